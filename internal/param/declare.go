package param

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"
)

// Descriptor says what a parameter means and which values it takes.
type Descriptor struct {
	Name        string
	Description string
	Default     Value // its Type is the parameter's
	Live        bool  // it may change while a node runs

	Ranged   bool
	Min, Max float64  // inclusive, if Ranged; for a list, of each entry
	Choices  []string // if not empty, the only strings allowed
}

// Option refines a declaration.
type Option func(*Descriptor)

// Range limits a number, or each entry of a list, to lo through hi.
func Range(lo, hi float64) Option {
	return func(d *Descriptor) { d.Ranged, d.Min, d.Max = true, lo, hi }
}

// OneOf limits a string to the given choices.
func OneOf(choices ...string) Option {
	return func(d *Descriptor) { d.Choices = choices }
}

// Live lets a parameter change while a node runs: see [Set.OnChange]. Any
// other is read-only once the node has started.
func Live() Option { return func(d *Descriptor) { d.Live = true } }

// Constraint returns the range or the choices in words, or "" for neither.
func (d Descriptor) Constraint() string {
	switch {
	case d.Ranged:
		return fmt.Sprintf("%.10g to %.10g", d.Min, d.Max)
	case len(d.Choices) > 0:
		return "one of " + strings.Join(d.Choices, ", ")
	}
	return ""
}

// admit returns v in the parameter's type, or why it is not allowed.
func (d Descriptor) admit(v Value) (Value, error) {
	v, err := v.convert(d.Default.Type)
	if err != nil {
		return v, err
	}
	numbers := v.Floats
	switch v.Type {
	case TypeInt:
		numbers = []float64{float64(v.Int)}
	case TypeFloat:
		numbers = []float64{v.Float}
	case TypeString:
		if !utf8.ValidString(v.Text) || strings.ContainsRune(v.Text, 0) {
			return v, fmt.Errorf("%v is not UTF-8 text", v)
		}
		if len(d.Choices) > 0 && !slices.Contains(d.Choices, v.Text) {
			return v, fmt.Errorf("%v is not %s", v, d.Constraint())
		}
	}
	for _, n := range numbers {
		if math.IsNaN(n) || math.IsInf(n, 0) {
			return v, fmt.Errorf("%g is not a finite number", n)
		}
		if d.Ranged && (n < d.Min || n > d.Max) {
			return v, fmt.Errorf("%.10g is outside %s (%s)", n, d.Constraint(), strings.TrimSuffix(d.Description, "."))
		}
	}
	return v, nil
}

// Bool declares a bool.
func (s *Set) Bool(p *bool, name, description string, opts ...Option) {
	s.declare(name, description, opts,
		func() Value { return Value{Type: TypeBool, Bool: *p} },
		func(v Value) { *p = v.Bool })
}

// Int declares an integer.
func (s *Set) Int(p *int, name, description string, opts ...Option) {
	s.declare(name, description, opts,
		func() Value { return Value{Type: TypeInt, Int: int64(*p)} },
		func(v Value) { *p = int(v.Int) })
}

// Float declares a double. NaN and infinities are always refused.
func (s *Set) Float(p *float64, name, description string, opts ...Option) {
	s.declare(name, description, opts,
		func() Value { return Value{Type: TypeFloat, Float: *p} },
		func(v Value) { *p = v.Float })
}

// OptionalFloat declares a double whose variable is nil until it is set. Until then it reads as 0.
func (s *Set) OptionalFloat(p **float64, name, description string, opts ...Option) {
	s.declare(name, description, opts,
		func() Value { return Value{Type: TypeFloat, Float: *cmp.Or(*p, new(float64))} },
		func(v Value) { *p = &v.Float })
}

// Duration declares a double in seconds: from 0 to a day, unless a [Range]
// says otherwise.
func (s *Set) Duration(p *time.Duration, name, description string, opts ...Option) {
	s.declare(name, description, append([]Option{Range(0, 86400)}, opts...),
		func() Value { return Value{Type: TypeFloat, Float: float64(*p) / 1e9} },
		func(v Value) { *p = time.Duration(math.Round(v.Float * 1e9)) })
}

// String declares a string.
func (s *Set) String(p *string, name, description string, opts ...Option) {
	s.declare(name, description, opts,
		func() Value { return Value{Type: TypeString, Text: *p} },
		func(v Value) { *p = v.Text })
}

// Floats declares a list of doubles. A change replaces the slice and leaves
// the old one's content alone.
func (s *Set) Floats(p *[]float64, name, description string, opts ...Option) {
	s.declare(name, description, opts,
		func() Value { return Value{Type: TypeFloats, Floats: slices.Clone(*p)} },
		func(v Value) { *p = slices.Clone(v.Floats) })
}

// Check reports the first variable bound by declare whose present value its own
// declaration would refuse. It serves options that were filled in by code.
func Check(declare func(*Set)) error {
	var s Set
	declare(&s)
	for _, d := range s.List() {
		if err := s.Set(d.Name, d.Default); err != nil {
			return err
		}
	}
	return nil
}
