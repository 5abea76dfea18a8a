package rig

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

// device is what every emulator offers.
type device interface {
	io.Closer
	Faults() []string
	Inject(name string) error
	Clear(name string) error
}

// Faults returns the names of all faults, as device:fault, sorted.
func (r *Rig) Faults() []string {
	var names []string
	for prefix, d := range r.devices {
		for _, fault := range d.Faults() {
			names = append(names, prefix+":"+fault)
		}
	}
	slices.Sort(names)
	return names
}

// Check reports a name that is not one of [Rig.Faults].
func (r *Rig) Check(name string) error {
	if known := r.Faults(); !slices.Contains(known, name) {
		return fmt.Errorf("this rig has no fault %q; it has %s", name, strings.Join(known, ", "))
	}
	return nil
}

// Inject starts a fault.
func (r *Rig) Inject(name string) error { return r.apply(name, device.Inject) }

// Clear ends a fault that lasts.
func (r *Rig) Clear(name string) error { return r.apply(name, device.Clear) }

func (r *Rig) apply(name string, action func(device, string) error) error {
	if err := r.Check(name); err != nil {
		return err
	}
	prefix, fault, _ := strings.Cut(name, ":")
	return action(r.devices[prefix], fault)
}
