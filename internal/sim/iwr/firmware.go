package iwr

import (
	"fmt"
	"slices"
	"strings"

	"rosar/internal/device/radar/cfg"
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
	settings []cfg.Command // in force for the next start
	fresh    []cfg.Command // the required ones that came since the last stop
	front    string        // the settings that the first start fixed
	config   *cfg.Config   // of the last start
}

var (
	// Forgotten by flushCfg.
	radioCommands = []string{"dfeDataOutputMode", "channelCfg", "adcCfg", "lowPower", "profileCfg", "chirpCfg", "frameCfg", "advFrameCfg",
		"subFrameCfg"}
	// Ignored while the sensor runs.
	staticCommands = []string{"adcbufCfg", "lvdsStreamCfg", "bpmCfg", "analogMonitor", "CQRxSatMonitor", "CQSigImgMonitor", "calibData",
		"configDataPort"}
	// Fixed by the first start.
	frontCommands = []string{"channelCfg", "adcCfg", "lowPower"}
)

func (r *Radar) execute(line string) {
	words := strings.FieldsFunc(line, func(c rune) bool { return c == ' ' })
	if len(words) == 0 {
		return
	}
	f, command := &r.firmware, cfg.Command{Name: words[0], Args: words[1:]}
	syntax, known := cfg.Lookup(command.Name)
	switch name := command.Name; {
	case name[0] == '%':
		r.print("Skipped")
	case !known, name == "calibData" && r.faults[NoCalibData]:
		r.print("'" + name + "' is not recognized as a CLI command")
	case name == "sensorStart":
		r.sensorStart(slices.Equal(command.Args, []string{"0"}))
	case name == "sensorStop":
		r.sensorStop()
	case name == "version":
		r.version()
	case name == "queryDemoStatus":
		r.print(fmt.Sprintf("Sensor State: %d", f.state), fmt.Sprintf("Data port baud rate: %d", f.baud()), "Done")
	case name == "flushCfg":
		f.settings = slices.DeleteFunc(f.settings, func(c cfg.Command) bool { return slices.Contains(radioCommands, c.Name) })
		r.print("Done")
	case f.state == running && slices.Contains(staticCommands, name):
		r.print("Ignored: This command is not allowed after sensor has started", "Done")
	case len(command.Args) != len(syntax.Args) && !r.shortCorrections(command), len(f.settings)+len(f.fresh) > maxCommands:
		r.refuse("Error: Invalid usage of the CLI command")
	default:
		f.set(command, syntax)
		r.print("Done")
	}
}

// shortCorrections reports whether command is right for a chip with only two
// transmitters. Such a chip here also takes the longer form.
func (r *Radar) shortCorrections(command cfg.Command) bool {
	return r.opts.Platform == cfg.XWR16xx && command.Name == "compRangeBiasAndRxChanPhase" && len(command.Args) == 17
}

// set keeps a command in place of the one that it overrides.
func (f *firmware) set(command cfg.Command, syntax cfg.Syntax) {
	overridden := func(old cfg.Command) bool {
		switch {
		case old.Name != command.Name, old.Name == "profileCfg", old.Name == "chirpCfg":
			return false
		case syntax.Required == 2:
			return old.Args[1] == command.Args[1] // one for each direction
		}
		return true
	}
	f.settings = append(slices.DeleteFunc(f.settings, overridden), command)
	if syntax.Required > 0 {
		f.fresh = append(slices.DeleteFunc(f.fresh, overridden), command)
	}
}

// text returns the settings with one of the names, or all if none is given.
func (f *firmware) text(names ...string) string {
	var lines []string
	for _, command := range f.settings {
		if names == nil || slices.Contains(names, command.Name) {
			lines = append(lines, command.String())
		}
	}
	if names != nil {
		slices.Sort(lines)
	}
	return strings.Join(lines, "\n")
}

func (f *firmware) baud() int {
	if f.config == nil {
		return 921600
	}
	return f.config.DataBaud()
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
	complete := len(cfg.Missing(f.fresh)) == 0
	switch {
	case f.state == running:
		r.print("Ignored: Sensor is already started", "Done")
	case f.state != stopped && !complete:
		r.refuse("Error: Full configuration must be provided before sensor can be started the first time")
	case resume && len(f.fresh) == 0:
		r.launch(f.config)
	case resume || !complete:
		r.refuse("Error: Give either a full configuration and sensorStart, or none and sensorStart 0")
	case f.state != booted && f.front != f.text(frontCommands...):
		r.crash("Exception: ./mss/mmw_cli.c, line 274.")
	default:
		r.reconfigure()
	}
}

func (r *Radar) reconfigure() {
	f := &r.firmware
	if f.state == booted {
		f.state, f.front = opened, f.text(frontCommands...)
		r.print("Debug: Init Calibration Status = 0x1ffe")
	}
	config, err := cfg.Parse(f.text())
	if err != nil {
		r.refuse()
		return
	}
	problems := config.CheckFor(r.opts.Platform)
	has := func(e cfg.Effect) bool {
		return slices.ContainsFunc(problems, func(p cfg.Problem) bool { return p.Effect == e })
	}
	switch {
	case has(cfg.Refused):
		r.refuse()
	case has(cfg.Hangs), r.spend(SilentStart):
		f.state = dead
	default:
		r.launch(config)
		if f.state == running && has(cfg.Overruns) {
			r.write(prompt)
			r.crash(overrunException)
		}
	}
}

const overrunException = "Obj Det DPC Exception: objectdetection.c, line 667."

func (r *Radar) launch(config *cfg.Config) {
	if err := r.startChirping(config); err != nil {
		r.refuse("Error: The emulator cannot run this: " + err.Error())
		return
	}
	r.firmware.state, r.firmware.config = running, config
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
