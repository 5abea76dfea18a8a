package param

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Type is a parameter's type, numbered as in rcl_interfaces/ParameterType.
type Type uint8

// The types that can be declared.
const (
	TypeBool   Type = 1
	TypeInt    Type = 2
	TypeFloat  Type = 3
	TypeString Type = 4
	TypeFloats Type = 8
)

var typeNames = []string{
	"unset", "bool", "integer", "double", "string",
	"byte array", "bool array", "integer array", "double array", "string array",
}

// String returns the name that ROS uses for the type.
func (t Type) String() string {
	if int(t) < len(typeNames) {
		return typeNames[t]
	}
	return "type " + strconv.Itoa(int(t))
}

// Value is a typed value. Only the field that Type selects has meaning.
type Value struct {
	Type   Type
	Bool   bool
	Int    int64
	Float  float64
	Text   string
	Floats []float64
}

// Equal reports whether two values have the same type and content.
func (v Value) Equal(o Value) bool {
	return v.Type == o.Type && v.Bool == o.Bool && v.Int == o.Int && v.Float == o.Float &&
		v.Text == o.Text && slices.Equal(v.Floats, o.Floats)
}

// String returns the value as YAML that ROS reads back with the same type.
func (v Value) String() string {
	switch v.Type {
	case TypeBool:
		return strconv.FormatBool(v.Bool)
	case TypeInt:
		return strconv.FormatInt(v.Int, 10)
	case TypeFloat:
		return formatFloat(v.Float)
	case TypeString:
		return strconv.Quote(v.Text) // Go's escapes are all valid in YAML
	case TypeFloats:
		items := make([]string, len(v.Floats))
		for i, f := range v.Floats {
			items[i] = formatFloat(f)
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	return "(" + v.Type.String() + ")"
}

// formatFloat always includes a point, without which YAML 1.1 sees an integer
// or a string.
func formatFloat(f float64) string {
	text := strconv.FormatFloat(f, 'g', -1, 64)
	if strings.ContainsAny(text, ".NI") {
		return text
	}
	if mantissa, exponent, ok := strings.Cut(text, "e"); ok {
		return mantissa + ".0e" + exponent
	}
	return text + ".0"
}

// convert returns v as type t, if no information is lost.
func (v Value) convert(t Type) (Value, error) {
	switch {
	case v.Type == t:
		return v, nil
	case v.Type == TypeInt && t == TypeFloat:
		return Value{Type: t, Float: float64(v.Int)}, nil
	case v.Type == TypeFloat && t == TypeInt && v.Float == math.Trunc(v.Float) && math.Abs(v.Float) < 1<<53:
		return Value{Type: t, Int: int64(v.Float)}, nil
	}
	return Value{}, fmt.Errorf("its type is %v, not %v", t, v.Type)
}

// Literal is a scalar or a list as somebody typed it, not yet given a type.
type Literal struct {
	Items  []string
	IsList bool
}

func (l Literal) as(t Type) (Value, error) {
	if t == TypeFloats {
		if !l.IsList {
			return Value{}, fmt.Errorf("%q is not a list; write it as [1.0, 2.0]", l.Items[0])
		}
		v := Value{Type: t, Floats: make([]float64, len(l.Items))}
		for i, item := range l.Items {
			var err error
			if v.Floats[i], err = parseFloat(item); err != nil {
				return Value{}, err
			}
		}
		return v, nil
	}
	if l.IsList {
		return Value{}, fmt.Errorf("it takes one %v, not a list", t)
	}
	v, text := Value{Type: t}, l.Items[0]
	var err error
	switch t {
	case TypeBool:
		v.Bool, err = parseBool(text)
	case TypeInt:
		v.Int, err = parseInt(text)
	case TypeFloat:
		v.Float, err = parseFloat(text)
	default:
		v.Text = text
	}
	return v, err
}

func parseBool(text string) (bool, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "true", "yes", "y", "on":
		return true, nil
	case "false", "no", "n", "off":
		return false, nil
	}
	return false, fmt.Errorf("%q is neither true nor false", text)
}

func parseInt(text string) (int64, error) {
	text = strings.TrimSpace(text)
	if n, err := strconv.ParseInt(text, 0, 64); err == nil {
		if decimal, err := strconv.ParseInt(text, 10, 64); err == nil && decimal != n {
			return 0, fmt.Errorf("%s may be octal or decimal; leave out the leading zero", text)
		}
		return n, nil
	}
	f, err := parseFloat(text)
	if err != nil {
		return 0, err
	}
	v, err := Value{Type: TypeFloat, Float: f}.convert(TypeInt)
	if err != nil {
		return 0, fmt.Errorf("%s is not a whole number of usable size", text)
	}
	return v.Int, nil
}

func parseFloat(text string) (float64, error) {
	f, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	switch {
	case err == nil:
		return f, nil
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%s is too large", text)
	}
	return 0, fmt.Errorf("%q is not a number; write it like -1234.5, with a decimal point and no unit", text)
}
