package msg

// ParameterValue is rcl_interfaces/ParameterValue.
type ParameterValue struct {
	Type     uint8
	Bool     bool
	Integer  int64
	Double   float64
	String   string
	Bytes    []uint8
	Bools    []bool
	Integers []int64
	Doubles  []float64
	Strings  []string
}

func (m *ParameterValue) code(c *coder) {
	scalars(c, &m.Type)
	codeBool(&m.Bool, c)
	scalars(c, &m.Integer)
	scalars(c, &m.Double)
	c.strings(&m.String)
	sequences(c, &m.Bytes)
	each(c, &m.Bools, codeBool)
	sequences(c, &m.Integers)
	sequences(c, &m.Doubles)
	each(c, &m.Strings, codeString)
}

// Parameter is rcl_interfaces/Parameter.
type Parameter struct {
	Name  string
	Value ParameterValue
}

func (m *Parameter) code(c *coder) {
	c.strings(&m.Name)
	m.Value.code(c)
}

// FloatingPointRange is rcl_interfaces/FloatingPointRange.
type FloatingPointRange struct {
	From, To, Step float64
}

func (m *FloatingPointRange) code(c *coder) { scalars(c, &m.From, &m.To, &m.Step) }

// IntegerRange is rcl_interfaces/IntegerRange.
type IntegerRange struct {
	From, To int64
	Step     uint64
}

func (m *IntegerRange) code(c *coder) {
	scalars(c, &m.From, &m.To)
	scalars(c, &m.Step)
}

// ParameterDescriptor is rcl_interfaces/ParameterDescriptor.
type ParameterDescriptor struct {
	Name                               string
	Type                               uint8
	Description, AdditionalConstraints string
	ReadOnly, DynamicTyping            bool
	FloatingPointRange                 []FloatingPointRange // at most one
	IntegerRange                       []IntegerRange       // at most one
}

func (m *ParameterDescriptor) code(c *coder) {
	c.strings(&m.Name)
	scalars(c, &m.Type)
	c.strings(&m.Description, &m.AdditionalConstraints)
	codeBool(&m.ReadOnly, c)
	codeBool(&m.DynamicTyping, c)
	each(c, &m.FloatingPointRange, (*FloatingPointRange).code)
	each(c, &m.IntegerRange, (*IntegerRange).code)
}

// SetParametersResult is rcl_interfaces/SetParametersResult.
type SetParametersResult struct {
	Successful bool
	Reason     string
}

func (m *SetParametersResult) code(c *coder) {
	codeBool(&m.Successful, c)
	c.strings(&m.Reason)
}

// ParameterEvent is rcl_interfaces/ParameterEvent.
type ParameterEvent struct {
	Stamp                 int64
	Node                  string
	New, Changed, Deleted []Parameter
}

// TypeName implements [Message].
func (*ParameterEvent) TypeName() string { return "rcl_interfaces/msg/ParameterEvent" }

func (m *ParameterEvent) code(c *coder) {
	c.time(&m.Stamp)
	c.strings(&m.Node)
	each(c, &m.New, (*Parameter).code)
	each(c, &m.Changed, (*Parameter).code)
	each(c, &m.Deleted, (*Parameter).code)
}
