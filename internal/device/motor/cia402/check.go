package cia402

import (
	"errors"
	"fmt"
	"math"

	"rosar/internal/link/canopen"
)

var (
	vendorID       = canopen.U32(0x1018, 1)
	supportedModes = canopen.U32(0x6502, 0)
	// limitSwitches is Trinamic's. Its two low bits turn the left and the right switch off.
	limitSwitches = canopen.U32(0x2005, 0)
)

const (
	trinamic = 0x286

	noAbortOption = "the drive has no setting for a lost host (object 0x6007): pull its CAN cable once, and see that the plate stops"
)

// Check reports limits that the drive's units cannot express, and objects that it lacks.
func (d *Drive) Check() (warnings []string, err error) {
	speed := d.limits.MaxRPM * d.opts.VelocityScale
	ramp := max(d.limits.Acceleration, d.limits.StopDeceleration) * d.opts.AccelerationScale
	if !(speed >= 1 && max(speed, ramp) <= math.MaxInt32) {
		return nil, fmt.Errorf("max_rpm and the ramps come to %g and %g of the drive's units: check gear_ratio and the cia402 scales",
			speed, ramp)
	}
	for _, o := range []canopen.Object{mode, modeDisplay, velocity, acceleration, quickDeceleration, targetVelocity} {
		if err := d.node.Expect(o); err != nil {
			return nil, fmt.Errorf("the drive must have profile velocity mode and a quick stop: %w", err)
		}
	}
	for _, s := range d.objects {
		size, err := d.node.Size(s.Object)
		if err == nil && size != s.Object.Size {
			err = fmt.Errorf("%v is a u%d or an i%[2]d in this drive", s.Object, 8*size)
		}
		if err != nil {
			return nil, fmt.Errorf("correct cia402.objects: %w", err)
		}
	}
	if err := d.checkWatchdog(); err != nil {
		return nil, err
	}
	return d.warnings()
}

func (d *Drive) warnings() (warnings []string, err error) {
	if err := d.node.Expect(abortOption); canopen.Absent(err) {
		warnings = append(warnings, noAbortOption)
	} else if err != nil {
		return nil, err
	}
	modes, modesErr := d.node.ReadOr(supportedModes, math.MaxUint32)
	if modes&(1<<(profileVelocity-1)) == 0 {
		warnings = append(warnings, "the drive does not list profile velocity mode (object 0x6502): if it will not start, update its firmware")
	}
	vendor, vendorErr := d.node.ReadOr(vendorID, 0)
	if err := errors.Join(modesErr, vendorErr); err != nil || vendor != trinamic {
		return warnings, err
	}
	switches, ok := d.given(limitSwitches)
	if !ok {
		switches, err = d.node.ReadOr(limitSwitches, 0)
	}
	if switches&3 != 3 {
		warnings = append(warnings, `its limit switches are on, and may hold the motor still: set cia402.objects to "0x2005 0 u32 3"`)
	}
	return warnings, err
}
