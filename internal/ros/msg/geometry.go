package msg

import "math"

// Header is std_msgs/Header.
type Header struct {
	Stamp   int64 // nanoseconds
	FrameID string
}

func (m *Header) code(c *coder) {
	c.time(&m.Stamp)
	c.strings(&m.FrameID)
}

// Vector3 is geometry_msgs/Vector3, and also Point.
type Vector3 struct {
	X, Y, Z float64
}

func (m *Vector3) code(c *coder) { scalars(c, &m.X, &m.Y, &m.Z) }

// Quaternion is geometry_msgs/Quaternion. Its zero value is no rotation
// at all: use [FromYaw](0) for the identity.
type Quaternion struct {
	X, Y, Z, W float64
}

func (m *Quaternion) code(c *coder) { scalars(c, &m.X, &m.Y, &m.Z, &m.W) }

// FromYaw returns a rotation about +z, in radians.
func FromYaw(yaw float64) Quaternion {
	sin, cos := math.Sincos(yaw / 2)
	return Quaternion{Z: sin, W: cos}
}

// Yaw returns the heading of the rotated x axis. It need not have unit length.
func (m Quaternion) Yaw() float64 {
	return math.Atan2(2*(m.W*m.Z+m.X*m.Y), m.W*m.W+m.X*m.X-m.Y*m.Y-m.Z*m.Z)
}

// Pose is geometry_msgs/Pose.
type Pose struct {
	Position    Vector3
	Orientation Quaternion
}

func (m *Pose) code(c *coder) {
	m.Position.code(c)
	m.Orientation.code(c)
}

// Twist is geometry_msgs/Twist.
type Twist struct {
	Linear, Angular Vector3
}

func (m *Twist) code(c *coder) {
	m.Linear.code(c)
	m.Angular.code(c)
}

// TransformStamped is geometry_msgs/TransformStamped: the child frame's pose
// in the header's frame.
type TransformStamped struct {
	Header       Header
	ChildFrameID string
	Translation  Vector3
	Rotation     Quaternion
}

func (m *TransformStamped) code(c *coder) {
	m.Header.code(c)
	c.strings(&m.ChildFrameID)
	m.Translation.code(c)
	m.Rotation.code(c)
}

// TFMessage is tf2_msgs/TFMessage.
type TFMessage struct {
	Transforms []TransformStamped
}

// TypeName implements [Message].
func (*TFMessage) TypeName() string { return "tf2_msgs/msg/TFMessage" }

func (m *TFMessage) code(c *coder) { each(c, &m.Transforms, (*TransformStamped).code) }

// Odometry is nav_msgs/Odometry.
type Odometry struct {
	Header          Header
	ChildFrameID    string
	Pose            Pose
	PoseCovariance  [36]float64
	Twist           Twist
	TwistCovariance [36]float64
}

// TypeName implements [Message].
func (*Odometry) TypeName() string { return "nav_msgs/msg/Odometry" }

func (m *Odometry) code(c *coder) {
	m.Header.code(c)
	c.strings(&m.ChildFrameID)
	m.Pose.code(c)
	array(c, m.PoseCovariance[:])
	m.Twist.code(c)
	array(c, m.TwistCovariance[:])
}

// PoseStamped is geometry_msgs/PoseStamped.
type PoseStamped struct {
	Header Header
	Pose   Pose
}

func (m *PoseStamped) code(c *coder) {
	m.Header.code(c)
	m.Pose.code(c)
}

// Path is nav_msgs/Path.
type Path struct {
	Header Header
	Poses  []PoseStamped
}

// TypeName implements [Message].
func (*Path) TypeName() string { return "nav_msgs/msg/Path" }

func (m *Path) code(c *coder) {
	m.Header.code(c)
	each(c, &m.Poses, (*PoseStamped).code)
}

// MapMetaData is nav_msgs/MapMetaData.
type MapMetaData struct {
	MapLoadTime   int64
	Resolution    float32 // metres
	Width, Height uint32
	Origin        Pose // the outer corner of cell (0, 0)
}

func (m *MapMetaData) code(c *coder) {
	c.time(&m.MapLoadTime)
	scalars(c, &m.Resolution)
	scalars(c, &m.Width, &m.Height)
	m.Origin.code(c)
}

// OccupancyGrid is nav_msgs/OccupancyGrid.
type OccupancyGrid struct {
	Header Header
	Info   MapMetaData
	Data   []int8 // cell (x, y) is Data[y*Width+x]
}

// TypeName implements [Message].
func (*OccupancyGrid) TypeName() string { return "nav_msgs/msg/OccupancyGrid" }

func (m *OccupancyGrid) code(c *coder) {
	m.Header.code(c)
	m.Info.code(c)
	sequences(c, &m.Data)
}
