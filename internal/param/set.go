package param

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
)

// ErrUnknown is returned for a name that has not been declared.
var ErrUnknown = errors.New("unknown parameter")

// Set is a collection of parameters. The zero value is empty and ready.
//
// Its methods are safe for concurrent use, but they write the bound variables.
// While a node runs, read those of [Live] parameters only inside
// [Set.OnChange] or [Set.View].
type Set struct {
	mu       sync.Mutex
	params   map[string]*parameter
	onChange []func() error
}

type parameter struct {
	Descriptor
	get   func() Value
	put   func(Value)
	check func(Value) error // may be nil
	given bool
}

// Change gives one parameter a value.
type Change struct {
	Name  string
	Value Value
}

// declare panics on a name declared twice, which is a caller's bug.
func (s *Set) declare(name, description string, opts []Option, get func() Value, put func(Value)) *parameter {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.params[name] != nil {
		panic("param: " + name + " is declared twice")
	}
	p := &parameter{Descriptor: Descriptor{Name: name, Description: description, Default: get()}, get: get, put: put}
	for _, opt := range opts {
		opt(&p.Descriptor)
	}
	if s.params == nil {
		s.params = map[string]*parameter{}
	}
	s.params[name] = p
	return p
}

// List returns every declaration, sorted by name.
func (s *Set) List() []Descriptor {
	s.mu.Lock()
	defer s.mu.Unlock()
	var list []Descriptor
	for _, name := range slices.Sorted(maps.Keys(s.params)) {
		list = append(list, s.params[name].Descriptor)
	}
	return list
}

// Describe returns one declaration.
func (s *Set) Describe(name string) (Descriptor, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if p := s.params[name]; p != nil {
		return p.Descriptor, true
	}
	return Descriptor{}, false
}

// Get returns a parameter's present value.
func (s *Set) Get(name string) (Value, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if p := s.params[name]; p != nil {
		return p.get(), true
	}
	return Value{}, false
}

// Given reports whether a parameter has been set, even if to its default.
func (s *Set) Given(name string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.params[name] != nil && s.params[name].given
}

// View calls read, which must not use s, while no parameter can change.
func (s *Set) View(read func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	read()
}

// Set gives any parameter a value, as before a node starts. It calls no
// [Set.OnChange] function.
func (s *Set) Set(name string, v Value) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	p, v, err := s.admit(Change{name, v})
	if err == nil {
		p.put(v)
		p.given = true
	}
	return err
}

// SetLiteral is [Set.Set] for a value as somebody typed it.
func (s *Set) SetLiteral(name string, l Literal) error {
	d, ok := s.Describe(name)
	if !ok {
		return s.Set(name, Value{}) // for its error
	}
	v, err := l.as(d.Default.Type)
	if err != nil {
		return fmt.Errorf("parameter %s: %w", name, err)
	}
	return s.Set(name, v)
}

// OnChange adds a function that [Set.Update] calls once the bound variables
// hold their new values. It should check them together and hand a copy to
// whoever uses them, or return the reason for refusing. It must not use s.
// After a refusal, the functions that had accepted are called again with the
// old values.
func (s *Set) OnChange(accept func() error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.onChange = append(s.onChange, accept)
}

// Update changes [Live] parameters while a node runs: all of them, or none.
// Giving a read-only parameter its present value is no error, so that a dump
// can be loaded again.
func (s *Set) Update(changes ...Change) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	var before []Change
	undo := func() {
		for _, c := range slices.Backward(before) {
			s.params[c.Name].put(c.Value)
		}
	}
	for _, c := range changes {
		p, v, err := s.admit(c)
		if err == nil && v.Equal(p.get()) {
			continue
		}
		if p != nil && !p.Live {
			err = fmt.Errorf("parameter %s is read-only: set it in the parameter file and restart the node", c.Name)
		}
		if err != nil {
			undo()
			return err
		}
		before = append(before, Change{c.Name, p.get()})
		p.put(v)
	}
	if len(before) == 0 {
		return nil
	}
	for i, accept := range s.onChange {
		if err := accept(); err != nil {
			undo()
			for _, again := range s.onChange[:i] {
				err = errors.Join(err, again())
			}
			return err
		}
	}
	for _, c := range before {
		s.params[c.Name].given = true
	}
	return nil
}

func (s *Set) admit(c Change) (*parameter, Value, error) {
	p := s.params[c.Name]
	if p == nil {
		if near := s.nearest(c.Name); near != "" {
			return nil, Value{}, fmt.Errorf("%w %q (did you mean %s?)", ErrUnknown, c.Name, near)
		}
		return nil, Value{}, fmt.Errorf("%w %q", ErrUnknown, c.Name)
	}
	v, err := p.admit(c.Value)
	if err == nil && p.check != nil {
		err = p.check(v)
	}
	if err != nil {
		return p, Value{}, fmt.Errorf("parameter %s: %w", c.Name, err)
	}
	return p, v, nil
}

// nearest returns the declared name that name is most likely a slip for, or "".
func (s *Set) nearest(name string) string {
	const maxName = 100
	if len(name) > maxName {
		return ""
	}
	name = strings.ToLower(name)
	best, least := "", min(3, len(name)/2+1)
	for _, declared := range slices.Sorted(maps.Keys(s.params)) {
		d := editDistance(name, declared)
		if strings.HasSuffix(declared, "."+name) {
			d = 1
		}
		if d < least {
			best, least = declared, d
		}
	}
	return best
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// IsSlip reports whether an undeclared name is more likely a slip for a declared
// one than the name of another node's parameter.
func (s *Set) IsSlip(name string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	near := s.nearest(name)
	// Short words differ by two letters by chance, and single words recur in any group.
	const shortWord = 4
	groupLeftOut := strings.HasSuffix(near, "."+name) && strings.Contains(name, "_")
	distance := editDistance(strings.ToLower(name), near)
	return near != "" && (distance <= 1 || distance == 2 && len(name) > shortWord || groupLeftOut)
}
