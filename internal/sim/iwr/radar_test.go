package iwr_test

import (
	"bytes"
	"io"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/link/serialport"
	"rosar/internal/sar/sensor"
	"rosar/internal/sim/iwr"
)

// ramp numbers the words of each chirp from 1.
type ramp struct{}

func (ramp) Start(sensor.Setup) error { return nil }

func (ramp) Chirp(dst []int16, _ time.Time, _ int) {
	for i := range dst {
		dst[i] = int16(i + 1)
	}
}

// terminal compares bytes, and uses none of the driver's parsing.
type terminal struct {
	*testing.T
	board *iwr.Radar
	port  *serialport.Port
	dir   string
}

func connect(t *testing.T) terminal { return connectTo(t, ramp{}) }

func connectTo(t *testing.T, source iwr.Source) terminal {
	t.Parallel()
	dir := t.TempDir()
	board, err := iwr.New(source, iwr.Options{CLIPort: filepath.Join(dir, "cli"), DataPort: filepath.Join(dir, "data")})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { board.Close() })
	port, err := serialport.Open(filepath.Join(dir, "cli"), 115200)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { port.Close() })
	if err := port.SetReadDeadline(time.Now().Add(30 * time.Second)); err != nil {
		t.Fatal(err)
	}
	return terminal{t, board, port, dir}
}

func (t terminal) exchange(sent, want string) {
	t.Helper()
	if _, err := io.WriteString(t.port, sent); err != nil {
		t.Fatal(err)
	}
	got := make([]byte, len(want))
	if _, err := io.ReadFull(t.port, got); err != nil || string(got) != want {
		t.Fatalf("sent %q\n got %q, %v\nwant %q", sent, got, err, want)
	}
}

func (t terminal) say(line, answer string) {
	t.Helper()
	t.exchange(line+"\n", line+"\n"+answer)
}

func (t terminal) configure(edits ...string) {
	t.Helper()
	config, err := cfg.Shipped(cfg.Default)
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range config.Script() {
		t.say(strings.NewReplacer(edits...).Replace(line), done)
	}
}

const (
	done        = "Done\n\rmmwDemo:/>"
	calibrating = "Debug: Init Calibration Status = 0x1ffe\n\r"
	stars       = "******************************************\n\r"
	banner      = stars + "xWR68xx MMW Demo 03.05.00.04\n\r" + stars + "mmwDemo:/>"
)

func TestCommandLine(t *testing.T) {
	term := connect(t)
	term.say("", "mmwDemo:/>")
	term.exchange("% note\r", "% note\r\nSkipped\n\rmmwDemo:/>")
	term.say("foo 1", "'foo' is not recognized as a CLI command\n\rmmwDemo:/>")
	term.say("adcCfg 2", "Error: Invalid usage of the CLI command\n\rError -1\n\rmmwDemo:/>")
	term.say("sensorStop", "Ignored: Sensor is already stopped\n\r"+done)
	term.say("sensorStart", "Error: Full configuration must be provided before sensor can be started the first time\n\rError -1\n\rmmwDemo:/>")
	term.say("queryDemoStatus", "Sensor State: 0\n\rData port baud rate: 921600\n\r"+done)
	term.say("version", "Platform                : xWR68xx\n\rmmWave SDK Version      : 03.05.00.04\n\rDevice Info             : "+
		"IWR68XX QM non-secure ES 02.00\n\r")
}

func TestRestarting(t *testing.T) {
	term := connect(t)
	term.configure()
	term.say("sensorStart", calibrating+done)
	term.say("sensorStart", "Ignored: Sensor is already started\n\r"+done)
	term.say("lvdsStreamCfg -1 0 0 0", "Ignored: This command is not allowed after sensor has started\n\r"+done)
	term.say("sensorStop", done)
	term.say("sensorStart 0", done)
	term.say("sensorStop", done)
	term.configure("channelCfg 1", "channelCfg 2")
	term.say("sensorStart", "Exception: ./mss/mmw_cli.c, line 274.\n\r")
	term.board.Reset()
	term.exchange("", banner)
}

func TestBadConfigurationsFailOnlyAtTheStart(t *testing.T) {
	tests := map[string]struct{ from, to, answer string }{
		"out of band":        {"68.01", "90", calibrating + "Error -1\n\rmmwDemo:/>"},
		"loops not in fours": {"200 0 255", "198 0 255", calibrating},
		"a short pause":      {"200 0 255", "200 0 251", calibrating + done + "Obj Det DPC Exception: objectdetection.c, line 667.\n\r"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			term := connect(t)
			term.configure(tt.from, tt.to)
			term.say("sensorStart", tt.answer)
			term.board.Reset()
			term.exchange("", banner) // so nothing else was said
		})
	}
}

type chirps chan []byte

func (c chirps) Write(b []byte) (int, error) {
	select {
	case c <- bytes.Clone(b):
	default:
	}
	return len(b), nil
}

func TestLVDSSendsQFirstAndCanStepItsPhase(t *testing.T) {
	term, lvds := connect(t), make(chirps)
	term.board.ConnectLVDS(lvds)
	term.configure()
	term.say("sensorStart", calibrating+done)
	before := <-lvds
	if len(before) != 896 || !bytes.HasPrefix(before, []byte{2, 0, 4, 0, 1, 0, 3, 0}) {
		t.Fatalf("%d bytes, from % x", len(before), before[:8])
	}
	if err := term.board.Inject(iwr.PhaseStep); err != nil {
		t.Fatal(err)
	}
	<-lvds // perhaps already on its way
	// Sample 50 is 101+102j, which turned by 30° is 36+139j.
	if group := (<-lvds)[200:208]; group[0] != 139 || group[4] != 36 {
		t.Errorf("after the step: % d", group)
	}
	if err := term.board.Inject("gremlins"); err == nil || !strings.Contains(err.Error(), iwr.Reboot) {
		t.Errorf("an unknown fault gave %v", err)
	}
}
