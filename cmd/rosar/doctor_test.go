package main

import (
	"path/filepath"
	"strings"
	"testing"

	"rosar/internal/sim/motion"
	"rosar/internal/sim/plate"
)

func TestDoctorProbesTheDevicesNamed(t *testing.T) {
	dir := t.TempDir()
	encoder, err := motion.NewEncoder("cia406", plate.New(plate.DefaultOptions()), filepath.Join(dir, "encoder"))
	if err != nil {
		t.Fatal(err)
	}
	defer encoder.Close()
	doctor := []string{
		"doctor", "--set", "encoder:port=" + filepath.Join(dir, "encoder"), "--set", "motor_ctrl:port=" + filepath.Join(dir, "absent"),
		// Should the selection fail, the radar's probes must still stay on this machine.
		"--set", "radar_driver:config=" + filepath.Join(dir, "absent"),
		"--set", "radar_driver:card.address=127.0.0.2", "--set", "radar_driver:host.address=127.0.0.3",
	}

	if out, _ := mustRosar(t, append(doctor, "encoder")...); !strings.HasPrefix(out, "ok       encoder") || strings.Count(out, "\n") != 1 {
		t.Errorf("printed:\n%s", out)
	}
	out, _, err := rosar(t, append(doctor, "motor", "encoder")...)
	if err == nil || err.Error() != "broken: motor" || !strings.Contains(out, "check the cable") {
		t.Errorf("got %v after:\n%s", err, out)
	}
	if _, _, err := rosar(t, append(doctor, "lidar")...); err == nil {
		t.Error("an unknown device was accepted")
	}
}
