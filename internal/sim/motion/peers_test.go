package motion_test

import (
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"rosar/internal/sim/motion"
	"rosar/internal/sim/motion/motiontest"
	"rosar/internal/sim/plate"
	"rosar/internal/testenv"
)

func ExampleNewEncoder() {
	dir, err := os.MkdirTemp("", "rig")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	encoder, err := motion.NewEncoder("amt21", plate.New(plate.DefaultOptions()), filepath.Join(dir, "encoder"))
	if err != nil {
		fmt.Println(err)
		return
	}
	defer encoder.Close()
	fmt.Println(encoder.Inject("fire"))
	// Output: this device has no fault "fire": choose from bursts, echo, silence, torn-lines, unplug
}

func runPeer(t *testing.T, args ...string) {
	t.Helper()
	if out, err := exec.CommandContext(t.Context(), testenv.Python(t), args...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func TestAsDevicesOfPythonCanopen(t *testing.T) {
	t.Parallel()
	p := plate.New(plate.Options{})
	drive, encoder := motiontest.Start(t, "cia402", p, motion.Options{}), motiontest.Start(t, "cia406", p, motion.Options{})
	runPeer(t, "testdata/master.py", drive.Port, encoder.Port)
	if rpm := p.Speed(time.Now()) / plate.RPM; math.Abs(rpm-45) > 1e-6 {
		t.Errorf("the plate turns at %g RPM, want 45", rpm)
	}
}

func TestTicAgainstTiclib(t *testing.T) {
	t.Parallel()
	for name, crc := range map[string]bool{"plain": false, "crc": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p, began := plate.New(plate.Options{}), time.Now()
			runPeer(t, "testdata/tic.py", motiontest.Start(t, "tic", p, motion.Options{CRC: crc}).Port, name)
			fastest := 0.0
			for when := began; when.Before(time.Now()); when = when.Add(time.Millisecond) {
				fastest = min(fastest, p.Speed(when)/plate.RPM)
			}
			if math.Abs(fastest+30) > 1e-6 {
				t.Errorf("the plate reached %g RPM, want -30", fastest)
			}
		})
	}
}
