package msg

// DescribeParametersRequest is the request of rcl_interfaces/DescribeParameters.
type DescribeParametersRequest struct {
	Names []string
}

// TypeName implements [Message].
func (*DescribeParametersRequest) TypeName() string {
	return "rcl_interfaces/srv/DescribeParameters_Request"
}

func (m *DescribeParametersRequest) code(c *coder) { each(c, &m.Names, codeString) }

// DescribeParametersResponse is the response of rcl_interfaces/DescribeParameters.
type DescribeParametersResponse struct {
	Descriptors []ParameterDescriptor
}

// TypeName implements [Message].
func (*DescribeParametersResponse) TypeName() string {
	return "rcl_interfaces/srv/DescribeParameters_Response"
}

func (m *DescribeParametersResponse) code(c *coder) {
	each(c, &m.Descriptors, (*ParameterDescriptor).code)
}

// GetParameterTypesRequest is the request of rcl_interfaces/GetParameterTypes.
type GetParameterTypesRequest struct {
	Names []string
}

// TypeName implements [Message].
func (*GetParameterTypesRequest) TypeName() string {
	return "rcl_interfaces/srv/GetParameterTypes_Request"
}

func (m *GetParameterTypesRequest) code(c *coder) { each(c, &m.Names, codeString) }

// GetParameterTypesResponse is the response of rcl_interfaces/GetParameterTypes.
type GetParameterTypesResponse struct {
	Types []uint8
}

// TypeName implements [Message].
func (*GetParameterTypesResponse) TypeName() string {
	return "rcl_interfaces/srv/GetParameterTypes_Response"
}

func (m *GetParameterTypesResponse) code(c *coder) { sequences(c, &m.Types) }

// GetParametersRequest is the request of rcl_interfaces/GetParameters.
type GetParametersRequest struct {
	Names []string
}

// TypeName implements [Message].
func (*GetParametersRequest) TypeName() string { return "rcl_interfaces/srv/GetParameters_Request" }

func (m *GetParametersRequest) code(c *coder) { each(c, &m.Names, codeString) }

// GetParametersResponse is the response of rcl_interfaces/GetParameters.
type GetParametersResponse struct {
	Values []ParameterValue
}

// TypeName implements [Message].
func (*GetParametersResponse) TypeName() string { return "rcl_interfaces/srv/GetParameters_Response" }

func (m *GetParametersResponse) code(c *coder) { each(c, &m.Values, (*ParameterValue).code) }

// ListParametersRequest is the request of rcl_interfaces/ListParameters.
type ListParametersRequest struct {
	Prefixes []string
	Depth    uint64 // 0 for any
}

// TypeName implements [Message].
func (*ListParametersRequest) TypeName() string { return "rcl_interfaces/srv/ListParameters_Request" }

func (m *ListParametersRequest) code(c *coder) {
	each(c, &m.Prefixes, codeString)
	scalars(c, &m.Depth)
}

// ListParametersResponse is the response of rcl_interfaces/ListParameters.
type ListParametersResponse struct {
	Names, Prefixes []string
}

// TypeName implements [Message].
func (*ListParametersResponse) TypeName() string { return "rcl_interfaces/srv/ListParameters_Response" }

func (m *ListParametersResponse) code(c *coder) {
	each(c, &m.Names, codeString)
	each(c, &m.Prefixes, codeString)
}

// SetParametersRequest is the request of rcl_interfaces/SetParameters.
type SetParametersRequest struct {
	Parameters []Parameter
}

// TypeName implements [Message].
func (*SetParametersRequest) TypeName() string { return "rcl_interfaces/srv/SetParameters_Request" }

func (m *SetParametersRequest) code(c *coder) { each(c, &m.Parameters, (*Parameter).code) }

// SetParametersResponse is the response of rcl_interfaces/SetParameters.
type SetParametersResponse struct {
	Results []SetParametersResult
}

// TypeName implements [Message].
func (*SetParametersResponse) TypeName() string { return "rcl_interfaces/srv/SetParameters_Response" }

func (m *SetParametersResponse) code(c *coder) { each(c, &m.Results, (*SetParametersResult).code) }

// SetParametersAtomicallyRequest is the request of rcl_interfaces/SetParametersAtomically.
type SetParametersAtomicallyRequest struct {
	Parameters []Parameter
}

// TypeName implements [Message].
func (*SetParametersAtomicallyRequest) TypeName() string {
	return "rcl_interfaces/srv/SetParametersAtomically_Request"
}

func (m *SetParametersAtomicallyRequest) code(c *coder) { each(c, &m.Parameters, (*Parameter).code) }

// SetParametersAtomicallyResponse is the response of rcl_interfaces/SetParametersAtomically.
type SetParametersAtomicallyResponse struct {
	Result SetParametersResult
}

// TypeName implements [Message].
func (*SetParametersAtomicallyResponse) TypeName() string {
	return "rcl_interfaces/srv/SetParametersAtomically_Response"
}

func (m *SetParametersAtomicallyResponse) code(c *coder) { m.Result.code(c) }
