package iwr

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sim/ptyport"
)

// The faults. A lasting one holds until it is cleared. Those that strike at a
// start wait for the next one.
const (
	Junk           = "junk"            // stray bytes lie in the line buffer before the next command
	AlreadyRunning = "already-running" // the sensor runs, as another program left it
	IgnoreStop     = "ignore-stop"     // it also outlasts a sensorStop, so settings get "Ignored" and "Done"
	NoCalibData    = "no-calib-data"   // lasting: the firmware is from before calibData
	SilentStart    = "silent-start"    // the next sensorStart hangs the firmware
	Reboot         = "reboot"          // the board browns out
	Crash          = "crash"           // an assertion fails between frames
	Drift          = "drift"           // lasting: the crystal is 100 ppm fast
	PhaseStep      = "phase-step"      // a recalibration turns the phase by 30°
	LoseBytes      = "lose-bytes"      // lasting: the data port drops bytes from every 20th frame
	Unplug         = "unplug"          // lasting: the USB cable, which also powers the board, is out
	UnplugCLI      = "unplug-cli"      // lasting: the command port is gone, and the board runs on
	UnplugData     = "unplug-data"     // lasting: the same for the data port
)

const (
	driftRate = 100e-6
	phaseStep = 30 * math.Pi / 180
)

// Faults returns the names that Inject takes.
func (r *Radar) Faults() []string {
	return []string{Junk, AlreadyRunning, IgnoreStop, NoCalibData, SilentStart, Reboot, Crash, Drift, PhaseStep, LoseBytes, Unplug,
		UnplugCLI, UnplugData}
}

// Inject starts a fault.
func (r *Radar) Inject(name string) error {
	if err := r.known(name); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.faults[name] = true
	switch name {
	case Junk:
		r.line = []byte("\xf8\x80AT\xfe")
	case AlreadyRunning, IgnoreStop:
		return r.leaveRunning()
	case Reboot:
		if !r.faults[Unplug] {
			r.reboot()
		}
	case Crash:
		r.crash(overrunException)
	case Unplug:
		r.powerOff()
	}
	return r.applyFaults()
}

// Clear ends a fault, or withdraws one that has not struck yet.
func (r *Radar) Clear(name string) error {
	if err := r.known(name); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.spend(name) && name == Unplug {
		r.reboot()
	}
	return r.applyFaults()
}

func (r *Radar) known(name string) error {
	if !slices.Contains(r.Faults(), name) {
		return fmt.Errorf("the radar has no fault %q; it has %s", name, strings.Join(r.Faults(), ", "))
	}
	return nil
}

// spend reports whether a fault is on, and turns it off.
func (r *Radar) spend(name string) bool {
	on := r.faults[name]
	delete(r.faults, name)
	return on
}

// applyFaults brings the front end and the cables into line with the faults.
func (r *Radar) applyFaults() error {
	front := &r.frontEnd
	front.mu.Lock()
	defer front.mu.Unlock()
	front.drift, front.loseBytes = 0, r.faults[LoseBytes]
	if r.faults[Drift] {
		front.drift = driftRate
	}
	if r.spend(PhaseStep) {
		front.phase += phaseStep
	}
	var err error
	for fault, port := range map[string]*ptyport.Port{UnplugCLI: r.cli, UnplugData: r.data} {
		if r.faults[Unplug] || r.faults[fault] {
			port.Unplug()
		} else {
			err = errors.Join(err, port.Plug())
		}
	}
	return err
}

// leaveRunning starts an idle sensor with the configuration it last had, or else
// with the shipped one.
func (r *Radar) leaveRunning() error {
	f := &r.firmware
	if f.state == running || f.state == dead {
		return nil
	}
	if f.path == nil {
		config, err := cfg.Shipped(cfg.Default)
		if err != nil {
			return err
		}
		for _, line := range config.Script()[1:] {
			f.settings = f.settings.with(strings.Fields(line))
		}
		path, accepted := newDataPath(slices.Clone(f.settings), r.chip)
		if !accepted {
			return fmt.Errorf("an %s cannot run %s", r.opts.Platform.Name, config.Name)
		}
		f.path, f.front = path, f.settings.fixedPart()
	}
	return r.startChirping(f.path)
}
