package msg

// Image is sensor_msgs/Image.
type Image struct {
	Header        Header
	Height, Width uint32
	Encoding      string
	IsBigendian   uint8
	Step          uint32 // bytes in a row
	Data          []uint8
}

// TypeName implements [Message].
func (*Image) TypeName() string { return "sensor_msgs/msg/Image" }

func (m *Image) code(c *coder) {
	m.Header.code(c)
	scalars(c, &m.Height, &m.Width)
	c.strings(&m.Encoding)
	scalars(c, &m.IsBigendian)
	scalars(c, &m.Step)
	sequences(c, &m.Data)
}

// LaserScan is sensor_msgs/LaserScan.
type LaserScan struct {
	Header                             Header
	AngleMin, AngleMax, AngleIncrement float32
	TimeIncrement, ScanTime            float32
	RangeMin, RangeMax                 float32
	Ranges, Intensities                []float32
}

// TypeName implements [Message].
func (*LaserScan) TypeName() string { return "sensor_msgs/msg/LaserScan" }

func (m *LaserScan) code(c *coder) {
	m.Header.code(c)
	scalars(c, &m.AngleMin, &m.AngleMax, &m.AngleIncrement, &m.TimeIncrement, &m.ScanTime, &m.RangeMin, &m.RangeMax)
	sequences(c, &m.Ranges, &m.Intensities)
}

// PointFloat32 is the [PointField] datatype of a float32.
const PointFloat32 = 7

// PointField is sensor_msgs/PointField.
type PointField struct {
	Name     string
	Offset   uint32
	Datatype uint8
	Count    uint32
}

func (m *PointField) code(c *coder) {
	c.strings(&m.Name)
	scalars(c, &m.Offset)
	scalars(c, &m.Datatype)
	scalars(c, &m.Count)
}

// PointCloud2 is sensor_msgs/PointCloud2.
type PointCloud2 struct {
	Header             Header
	Height, Width      uint32
	Fields             []PointField
	IsBigendian        bool
	PointStep, RowStep uint32
	Data               []uint8
	IsDense            bool
}

// TypeName implements [Message].
func (*PointCloud2) TypeName() string { return "sensor_msgs/msg/PointCloud2" }

func (m *PointCloud2) code(c *coder) {
	m.Header.code(c)
	scalars(c, &m.Height, &m.Width)
	each(c, &m.Fields, (*PointField).code)
	codeBool(&m.IsBigendian, c)
	scalars(c, &m.PointStep, &m.RowStep)
	sequences(c, &m.Data)
	codeBool(&m.IsDense, c)
}

// JointState is sensor_msgs/JointState.
type JointState struct {
	Header                     Header
	Name                       []string
	Position, Velocity, Effort []float64
}

// TypeName implements [Message].
func (*JointState) TypeName() string { return "sensor_msgs/msg/JointState" }

func (m *JointState) code(c *coder) {
	m.Header.code(c)
	each(c, &m.Name, codeString)
	sequences(c, &m.Position, &m.Velocity, &m.Effort)
}
