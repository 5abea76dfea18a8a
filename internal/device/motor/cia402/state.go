package cia402

import (
	"fmt"
	"slices"
	"time"
)

// Controlwords.
const (
	cmdDisableVoltage  = 0x0000
	cmdQuickStop       = 0x0002
	cmdShutdown        = 0x0006
	cmdSwitchOn        = 0x0007
	cmdEnableOperation = 0x000F
	cmdFaultReset      = 0x0080 // acts on its rising edge
)

// state is a pattern in the statusword.
type state struct {
	mask, bits uint32
	name       string
}

var (
	switchOnDisabled = state{0x4F, 0x40, "switch-on disabled"}
	ready            = state{0x6F, 0x21, "ready to switch on"}
	switchedOn       = state{0x6F, 0x23, "switched on"}
	enabled          = state{0x6F, 0x27, "operation enabled"}
	quickStopping    = state{0x6F, 0x07, "quick stop active"}
	faultReaction    = state{0x4F, 0x0F, "fault reaction active"}
	fault            = state{0x4F, 0x08, "fault"}
	notReady         = state{name: "not ready to switch on"}

	unpowered = []state{switchOnDisabled, ready, fault, notReady}
)

func (s state) faulted() bool { return s == fault || s == faultReaction }

const (
	transitionTimeout = time.Second
	// driveCycle is long enough for a drive to have acted on a controlword.
	driveCycle = 10 * time.Millisecond
)

func (d *Drive) state() (state, error) {
	word, err := d.node.Read(statusword)
	if err != nil {
		return notReady, err
	}
	for _, s := range []state{switchOnDisabled, ready, switchedOn, enabled, quickStopping, faultReaction, fault} {
		if word&s.mask == s.bits {
			return s, nil
		}
	}
	return notReady, nil
}

// command writes a controlword and waits for one of the states that it leads to.
func (d *Drive) command(word uint32, want ...state) error {
	if err := d.node.Write(controlword, word); err != nil {
		return err
	}
	for deadline := time.Now().Add(transitionTimeout); ; time.Sleep(driveCycle) {
		expired := time.Now().After(deadline)
		got, err := d.state()
		if err != nil || slices.Contains(want, got) {
			return err
		}
		if expired {
			return fmt.Errorf("the drive stays in %q instead of %q (check its motor supply, and its enable and limit inputs)",
				got.name, want[0].name)
		}
	}
}

// reset brings the drive to switch-on disabled from any state.
func (d *Drive) reset() error {
	s, err := d.state()
	if err != nil {
		return err
	}
	if !s.faulted() {
		return d.command(cmdDisableVoltage, switchOnDisabled)
	}
	// Bit 7 may be set already, and then setting it is no edge.
	if err := d.node.Write(controlword, cmdDisableVoltage); err != nil {
		return err
	}
	time.Sleep(driveCycle)
	return d.command(cmdFaultReset, switchOnDisabled)
}
