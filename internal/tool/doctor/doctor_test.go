package doctor_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"rosar/internal/link/serialport"
	"rosar/internal/sar/sensor"
	"rosar/internal/sim/dca"
	"rosar/internal/sim/iwr"
	"rosar/internal/sim/motion"
	"rosar/internal/sim/plate"
	"rosar/internal/tool/doctor"
)

// These tests spend their time waiting, so more can run at once than there are cores.
func TestMain(m *testing.M) {
	if err := flag.Set("test.parallel", "6"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

type hum struct{}

func (hum) Start(sensor.Setup) error { return nil }

func (hum) Chirp(dst []int16, _ time.Time, _ int) {
	for i := range dst {
		dst[i] = int16(rand.IntN(100))
	}
}

// rig is a whole emulated rig, with its settings as read from a parameter file.
type rig struct {
	doctor.Settings
	plate          *plate.Plate
	board          *iwr.Radar
	card           *dca.Card
	drive, encoder *motion.Device
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

const parameters = `/**/radar_driver:
  ros__parameters:
    cli_port: "%[1]s/cli"
    data_port: "%[1]s/data"
    card: {address: %s, command_port: %d}
    host: {address: %s, command_port: %d, data_port: %d}
    antenna_frame: tip
/**/motor_ctrl:
  ros__parameters: {port: "%[1]s/motor", autostart: true}
/**/encoder:
  ros__parameters: {port: "%[1]s/encoder", joint: plate}
`

func newRig(t *testing.T) *rig {
	dir := t.TempDir()
	r := &rig{plate: plate.New(plate.DefaultOptions())}
	network, err := dca.FreeNetwork()
	must(t, err)
	r.board, err = iwr.New(hum{}, iwr.Options{CLIPort: dir + "/cli", DataPort: dir + "/data"})
	must(t, err)
	t.Cleanup(func() { r.board.Close() })
	r.card, err = dca.New(network, r.board)
	must(t, err)
	t.Cleanup(func() { r.card.Close() })
	r.drive, err = motion.NewDrive("cia402", r.plate, dir+"/motor")
	must(t, err)
	t.Cleanup(func() { r.drive.Close() })
	r.encoder, err = motion.NewEncoder("cia406", r.plate, dir+"/encoder")
	must(t, err)
	t.Cleanup(func() { r.encoder.Close() })

	file := filepath.Join(dir, "rig.yaml")
	text := fmt.Sprintf(parameters, dir,
		network.CardAddress, network.CardCommandPort, network.HostAddress, network.HostCommandPort, network.HostDataPort)
	must(t, os.WriteFile(file, []byte(text), 0o644))
	var warnings []string
	r.Settings, warnings, err = doctor.Load([]string{file}, nil, "front")
	if err != nil || len(warnings) > 0 || r.Radar.Network != network {
		t.Fatalf("%+v, %q, %v", r.Radar.Network, warnings, err)
	}
	return r
}

func TestTheBrokenLinkIsNamed(t *testing.T) {
	tests := map[string]struct {
		spoil        func(*testing.T, *rig) error
		link, remedy string
	}{
		"nothing":            {spoil: func(*testing.T, *rig) error { return nil }},
		"nothing, on serial": {spoil: func(_ *testing.T, r *rig) error { r.Radar.Config = "serial"; return r.card.Inject(dca.Unplug) }},
		"no such file": {func(_ *testing.T, r *rig) error {
			r.Radar.Config = "none.cfg"
			return nil
		}, "radar configuration", "shipped names"},
		"USB cable":        {func(_ *testing.T, r *rig) error { return r.board.Inject(iwr.Unplug) }, "radar command port", "check the cable"},
		"crashed firmware": {func(_ *testing.T, r *rig) error { return r.board.Inject(iwr.Crash) }, "radar command port", "reset button"},
		"swapped ports": {func(_ *testing.T, r *rig) error {
			r.Radar.CLIPort, r.Radar.DataPort = r.Radar.DataPort, r.Radar.CLIPort
			return nil
		}, "radar command port", "swap cli_port and data_port"},
		"a node is running": {func(t *testing.T, r *rig) error {
			port, err := serialport.Open(r.Radar.CLIPort, 115200)
			t.Cleanup(func() { port.Close() })
			return err
		}, "radar command port", "another program"},
		"data port": {func(_ *testing.T, r *rig) error {
			r.Radar.Config = "serial"
			return r.board.Inject(iwr.UnplugData)
		}, "radar data port", "check the cable"},
		"Ethernet cable": {func(_ *testing.T, r *rig) error { return r.card.Inject(dca.Unplug) }, "capture card", "Ethernet cable"},
		"ribbon cable":   {func(_ *testing.T, r *rig) error { r.board.ConnectLVDS(nil); return nil }, "radar samples", "ribbon cable"},
		"lost packets":   {func(_ *testing.T, r *rig) error { return r.card.Inject(dca.LoseFirst) }, "radar samples", "slip ring"},
		"motor":          {func(_ *testing.T, r *rig) error { return r.drive.Close() }, "motor", "check the cable"},
		"encoder":        {func(_ *testing.T, r *rig) error { return r.encoder.Close() }, "encoder", "check the cable"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			before := r.plate.Angle(time.Now())
			must(t, tt.spoil(t, r))
			var broken []doctor.Finding
			sound := 0
			for f := range doctor.Examine(t.Context(), r.Settings) {
				t.Log(f)
				switch f.Verdict {
				case doctor.Broken:
					broken = append(broken, f)
				case doctor.Sound:
					sound++
				}
			}
			if tt.link == "" && (len(broken) != 0 || sound != 6) ||
				tt.link != "" && (len(broken) != 1 || broken[0].Link != tt.link || !strings.Contains(broken[0].Detail, tt.remedy)) {
				t.Errorf("%d links are sound, and these are broken: %v", sound, broken)
			}
			if r.plate.Angle(time.Now()) != before || r.board.Running() || r.card.Recording() {
				t.Error("the plate moved, or the radar or the card was left running")
			}
		})
	}
}

func TestAssignmentsNameTheirNode(t *testing.T) {
	s, _, err := doctor.Load(nil, []string{"encoder:port=/dev/a:b", "radar_driver:config:=serial"}, "")
	if err != nil || s.Encoder.Port != "/dev/a:b" || s.Motor.Port == s.Encoder.Port || s.Radar.Config != "serial" {
		t.Errorf("got %+v, %v", s, err)
	}
	for _, bad := range []string{"port=/dev/a", "encoder:cli_port=/dev/a"} {
		if _, _, err := doctor.Load(nil, []string{bad}, ""); err == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}
