package msg

// AngleSamples is rosar_msgs/AngleSamples: see msgs/msg/AngleSamples.msg.
type AngleSamples struct {
	Header     Header
	TimeOffset []int64
	Angle      []float64
	Measured   bool
}

// TypeName implements [Message].
func (*AngleSamples) TypeName() string { return "rosar_msgs/msg/AngleSamples" }

func (m *AngleSamples) code(c *coder) {
	m.Header.code(c)
	sequences(c, &m.TimeOffset)
	sequences(c, &m.Angle)
	codeBool(&m.Measured, c)
}

// ChirpFrame is rosar_msgs/ChirpFrame: see msgs/msg/ChirpFrame.msg.
type ChirpFrame struct {
	Header      Header
	FirstIndex  uint64
	TimeOffset  []int64
	Angle       []float64
	Slot, Flaws []uint8
	IQ          []int16
}

// TypeName implements [Message].
func (*ChirpFrame) TypeName() string { return "rosar_msgs/msg/ChirpFrame" }

func (m *ChirpFrame) code(c *coder) {
	m.Header.code(c)
	scalars(c, &m.FirstIndex)
	sequences(c, &m.TimeOffset)
	sequences(c, &m.Angle)
	sequences(c, &m.Slot, &m.Flaws)
	sequences(c, &m.IQ)
}

// RadarInfo is rosar_msgs/RadarInfo: see msgs/msg/RadarInfo.msg.
type RadarInfo struct {
	Header                                              Header
	StartFrequency, Slope, ADCStartTime, SampleRate     float64
	Samples                                             uint32
	Windowed                                            bool
	ChirpPeriod, FramePeriod                            float64
	ChirpsPerFrame                                      uint32
	ArmRadius, RangeBias, BeamWidth                     float64
	EncoderTimeOffset, EccentricityCos, EccentricitySin float64
	Receivers                                           uint32
	ChannelLeft, ChannelUp                              []float64
	CorrectionReal, CorrectionImag                      []float64
	Config                                              string
}

// TypeName implements [Message].
func (*RadarInfo) TypeName() string { return "rosar_msgs/msg/RadarInfo" }

func (m *RadarInfo) code(c *coder) {
	m.Header.code(c)
	scalars(c, &m.StartFrequency, &m.Slope, &m.ADCStartTime, &m.SampleRate)
	scalars(c, &m.Samples)
	codeBool(&m.Windowed, c)
	scalars(c, &m.ChirpPeriod, &m.FramePeriod)
	scalars(c, &m.ChirpsPerFrame)
	scalars(c, &m.ArmRadius, &m.RangeBias, &m.BeamWidth, &m.EncoderTimeOffset, &m.EccentricityCos, &m.EccentricitySin)
	scalars(c, &m.Receivers)
	sequences(c, &m.ChannelLeft, &m.ChannelUp, &m.CorrectionReal, &m.CorrectionImag)
	c.strings(&m.Config)
}

// The values of [ImagingStats.Motion].
const (
	MotionUnknown uint8 = iota
	MotionParked
	MotionCompensated
	MotionUncompensated
)

// ImagingStats is rosar_msgs/ImagingStats: see msgs/msg/ImagingStats.msg.
type ImagingStats struct {
	Header                           Header
	Rotation                         uint64
	Method                           string
	Motion                           uint8
	RPM                              float64
	Chirps, ChirpsLost, ChirpsFilled uint32
	Coverage                         float64
	OccupiedCells                    uint32
	Entropy, ImagingMs, TotalMs      float64
	Warnings                         []string
}

// TypeName implements [Message].
func (*ImagingStats) TypeName() string { return "rosar_msgs/msg/ImagingStats" }

func (m *ImagingStats) code(c *coder) {
	m.Header.code(c)
	scalars(c, &m.Rotation)
	c.strings(&m.Method)
	scalars(c, &m.Motion)
	scalars(c, &m.RPM)
	scalars(c, &m.Chirps, &m.ChirpsLost, &m.ChirpsFilled)
	scalars(c, &m.Coverage)
	scalars(c, &m.OccupiedCells)
	scalars(c, &m.Entropy, &m.ImagingMs, &m.TotalMs)
	each(c, &m.Warnings, codeString)
}

// The values of [MotorState.State].
const (
	MotorDisconnected uint8 = iota
	MotorStopped
	MotorRamping
	MotorRunning
	MotorStopping
	MotorFault
)

// MotorState is rosar_msgs/MotorState: see msgs/msg/MotorState.msg.
type MotorState struct {
	Header                           Header
	State                            uint8
	TargetRPM, DriveRPM, MeasuredRPM float64
	Fault                            string
	Position                         AngleSamples
}

// TypeName implements [Message].
func (*MotorState) TypeName() string { return "rosar_msgs/msg/MotorState" }

func (m *MotorState) code(c *coder) {
	m.Header.code(c)
	scalars(c, &m.State)
	scalars(c, &m.TargetRPM, &m.DriveRPM, &m.MeasuredRPM)
	c.strings(&m.Fault)
	m.Position.code(c)
}
