package iwr

import (
	"fmt"
	"slices"
	"strings"
)

// state is numbered as queryDemoStatus prints it.
type state int

const (
	booted state = iota
	opened
	running
	stopped
	dead
)

// maxCommands bounds what is remembered of a host that never flushes.
const maxCommands = 1024

// firmware is what a reset clears.
type firmware struct {
	state    state
	settings settings  // in force for the next start
	fresh    settings  // the required ones that came since the last stop
	front    string    // the settings that the first start fixed
	path     *dataPath // of the last start
}

func (r *Radar) execute(line string) {
	f, c := &r.firmware, command(strings.FieldsFunc(line, func(c rune) bool { return c == ' ' }))
	if len(c) == 0 {
		return
	}
	syntax, known := commands[c[0]]
	// A chip with two transmitters takes fewer corrections. Here it also takes the longer form.
	short := r.chip.transmitters == 2 && c[0] == "compRangeBiasAndRxChanPhase" && len(c) == 18
	objection, refused := f.settings.objection(c)
	switch name := c[0]; {
	case name[0] == '%':
		r.print("Skipped")
	case name == "sensorStart":
		r.sensorStart(slices.Equal(c, command{name, "0"}))
	case name == "sensorStop":
		r.sensorStop()
	case name == "version":
		r.version()
	case name == "queryDemoStatus":
		r.print(fmt.Sprintf("Sensor State: %d", f.state), fmt.Sprintf("Data port baud rate: %d", f.settings.baud()), "Done")
	case name == "flushCfg":
		f.settings = slices.DeleteFunc(f.settings, func(c command) bool { return c.is(radio) })
		r.print("Done")
	case !known, name == "calibData" && r.faults[NoCalibData]:
		r.print("'" + name + "' is not recognized as a CLI command")
	case f.state == running && c.is(static):
		r.print("Ignored: This command is not allowed after sensor has started", "Done")
	case len(c)-1 != syntax.args && !short, len(f.settings) > maxCommands:
		r.refuse("Error: Invalid usage of the CLI command")
	case refused:
		r.refuse("Error: " + objection)
	case name == "configDataPort" && c.atoi(1) > maxBaud:
		r.print(fmt.Sprintf("Ignored: Invalid baud rate (%d) specified", c.atoi(1)), "Done")
	default:
		if name == "configDataPort" && c.atoi(1) != f.settings.baud() {
			r.print(fmt.Sprintf("Data port baud rate changed to %d", c.atoi(1)))
		}
		f.settings = f.settings.with(c)
		if c.is(required) {
			f.fresh = f.fresh.with(c)
		}
		r.print("Done")
	}
}

func (r *Radar) refuse(reasons ...string) { r.print(append(reasons, "Error -1")...) }

func (r *Radar) sensorStop() {
	switch {
	case r.firmware.state != running:
		r.print("Ignored: Sensor is already stopped")
	case !r.spend(IgnoreStop):
		r.stopChirping()
		r.firmware.state, r.firmware.fresh = stopped, nil
	}
	r.print("Done")
}

func (r *Radar) sensorStart(resume bool) {
	f := &r.firmware
	complete := f.fresh.complete()
	switch {
	case f.state == running:
		r.print("Ignored: Sensor is already started", "Done")
	case f.state != stopped && !complete:
		r.refuse("Error: Full configuration must be provided before sensor can be started the first time")
	case resume && len(f.fresh) == 0:
		r.launch(f.path)
	case resume || !complete:
		r.refuse("Error: Give either a full configuration and sensorStart, or none and sensorStart 0")
	case f.state != booted && f.front != f.settings.fixedPart():
		r.crash("Exception: ./mss/mmw_cli.c, line 274.")
	default:
		r.reconfigure()
	}
}

func (r *Radar) reconfigure() {
	f := &r.firmware
	if f.state == booted {
		f.state, f.front = opened, f.settings.fixedPart()
		r.print("Debug: Init Calibration Status = 0x1ffe")
	}
	path, accepted := newDataPath(slices.Clone(f.settings), r.chip)
	switch {
	case !accepted:
		r.refuse()
	case !path.configures(), r.spend(SilentStart):
		f.state = dead
	default:
		r.launch(path)
	}
}

const overrunException = "Obj Det DPC Exception: objectdetection.c, line 667."

func (r *Radar) launch(path *dataPath) {
	if err := r.startChirping(path); err != nil {
		r.refuse("Error: The emulator cannot run this: " + err.Error())
		return
	}
	r.print("Done")
}

func (r *Radar) crash(exception string) {
	r.stopChirping()
	r.firmware.state = dead
	r.print(exception)
}

func (r *Radar) sdk() string {
	if r.faults[NoCalibData] {
		return "03.04.00.03"
	}
	return "03.05.00.04"
}

func (r *Radar) version() {
	name := r.opts.Platform.Name
	for _, field := range [][2]string{
		{"Platform", name},
		{"mmWave SDK Version", r.sdk()},
		{"Device Info", "I" + strings.ToUpper(name[1:]) + " QM non-secure ES 02.00"},
		{"RF F/W Version", "06.03.02.06.20.08.11"},
		{"RF F/W Patch", "00.00.00.00.00.00.00"},
		{"mmWaveLink Version", "01.02.06.06"},
		{"Lot number", "0"},
		{"Wafer number", "0"},
		{"Die coordinates in wafer", "X = 0, Y = 0"},
	} {
		r.print(fmt.Sprintf("%-24s: %s", field[0], field[1]))
	}
	r.print("Done")
}
