package can_test

import (
	"errors"
	"os"
	"testing"
	"testing/synctest"
	"time"

	"rosar/internal/diag"
	"rosar/internal/link/can"
	"rosar/internal/sim/motion"
	"rosar/internal/sim/motion/motiontest"
	"rosar/internal/sim/plate"
)

func TestOpeningDoesNotRepeatAPredecessorsFrame(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cable := motiontest.NewCable()
		drive := motiontest.StartOnCable(t, "cia402", plate.New(plate.Options{}), motion.Options{}, cable)
		open := func() can.Bus {
			bus, err := can.Open(can.Options{Port: drive.Port, Bitrate: 500_000, Dial: cable.Dial}, new(diag.Counters))
			if err != nil {
				t.Fatal(err)
			}
			return bus
		}
		killed := open()
		if err := killed.Send(can.NewFrame(0x601, 0x40, 0x00, 0x10, 0, 0, 0, 0, 0)); err != nil {
			t.Fatal(err)
		}
		if _, err := killed.Receive(time.Now().Add(time.Second)); err != nil {
			t.Fatal(err)
		}
		if r, err := open().Receive(time.Now().Add(time.Second)); !errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("the drive was asked again: %v, %v", r.Frame, err)
		}
	})
}
