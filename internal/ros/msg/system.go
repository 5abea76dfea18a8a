package msg

// Clock is rosgraph_msgs/Clock.
type Clock struct {
	Clock int64 // nanoseconds
}

// TypeName implements [Message].
func (*Clock) TypeName() string { return "rosgraph_msgs/msg/Clock" }

func (m *Clock) code(c *coder) { c.time(&m.Clock) }

// KeyValue is diagnostic_msgs/KeyValue.
type KeyValue struct {
	Key, Value string
}

func (m *KeyValue) code(c *coder) { c.strings(&m.Key, &m.Value) }

// DiagnosticStatus is diagnostic_msgs/DiagnosticStatus.
type DiagnosticStatus struct {
	Level                     uint8
	Name, Message, HardwareID string
	Values                    []KeyValue
}

func (m *DiagnosticStatus) code(c *coder) {
	scalars(c, &m.Level)
	c.strings(&m.Name, &m.Message, &m.HardwareID)
	each(c, &m.Values, (*KeyValue).code)
}

// DiagnosticArray is diagnostic_msgs/DiagnosticArray.
type DiagnosticArray struct {
	Header Header
	Status []DiagnosticStatus
}

// TypeName implements [Message].
func (*DiagnosticArray) TypeName() string { return "diagnostic_msgs/msg/DiagnosticArray" }

func (m *DiagnosticArray) code(c *coder) {
	m.Header.code(c)
	each(c, &m.Status, (*DiagnosticStatus).code)
}

// Log is rcl_interfaces/Log.
type Log struct {
	Stamp                     int64
	Level                     uint8 // 10 debug, 20 info, 30 warn, 40 error, 50 fatal
	Name, Msg, File, Function string
	Line                      uint32
}

// TypeName implements [Message].
func (*Log) TypeName() string { return "rcl_interfaces/msg/Log" }

func (m *Log) code(c *coder) {
	c.time(&m.Stamp)
	scalars(c, &m.Level)
	c.strings(&m.Name, &m.Msg, &m.File, &m.Function)
	scalars(c, &m.Line)
}

// TriggerRequest is the request of std_srvs/Trigger.
type TriggerRequest struct {
	Unused uint8 // a structure on the wire cannot be empty
}

// TypeName implements [Message].
func (*TriggerRequest) TypeName() string { return "std_srvs/srv/Trigger_Request" }

func (m *TriggerRequest) code(c *coder) { scalars(c, &m.Unused) }

// TriggerResponse is the response of std_srvs/Trigger.
type TriggerResponse struct {
	Success bool
	Message string
}

// TypeName implements [Message].
func (*TriggerResponse) TypeName() string { return "std_srvs/srv/Trigger_Response" }

func (m *TriggerResponse) code(c *coder) {
	codeBool(&m.Success, c)
	c.strings(&m.Message)
}
