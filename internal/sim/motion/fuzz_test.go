package motion

import (
	"math"
	"testing"
	"time"

	"rosar/internal/link/can"
	"rosar/internal/sim/cannode"
	"rosar/internal/sim/plate"
)

// FuzzFirmware gives the same bytes to the Tic's parser, and as frames to a
// CANopen drive. No input may break either, or the plate.
func FuzzFirmware(f *testing.F) {
	f.Add([]byte("\x85\x83\xE3\x04\x00\x48\x68\x01\xAA\x0E\x21\x22\x04"))
	f.Add([]byte("\x06\x01\x2F\x60\x60\x00\x03\x00\x00\x00\x06\x01\x23\x00\x18\x01\x81\x01\x00\xC0\x00\x00\x01\x01"))
	f.Fuzz(func(t *testing.T, input []byte) {
		d := &Device{plate: plate.New(plate.DefaultOptions())}
		controller := &tic{Device: d, line: &line{device: d, silent: true}}
		controller.reset()
		for _, b := range input {
			controller.receive(b, time.Now())
		}
		drive := cia402On(d, cannode.New(1, 402, func(can.Frame) {}))
		for len(input) >= 2 {
			frame := can.NewFrame(uint32(input[0]&7)<<8|uint32(input[1]), input[2:]...)
			if frame.ID == 0 {
				frame.Length = min(frame.Length, 2)
			}
			drive.node.Receive(frame, time.Now())
			drive.node.Tick(time.Now(), 0)
			input = input[2+frame.Length:]
		}
		if angle := d.plate.Angle(time.Now().Add(time.Second)); math.IsNaN(angle) || math.IsInf(angle, 0) {
			t.Fatalf("the plate is at %g", angle)
		}
	})
}
