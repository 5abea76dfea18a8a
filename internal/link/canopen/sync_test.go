package canopen_test

import (
	"os"
	"testing"
	"testing/synctest"
	"time"

	"rosar/internal/diag"
	"rosar/internal/link/can"
	"rosar/internal/link/canopen"
)

// usbBus is SocketCAN through an adapter that echoes a frame when it is queued.
// The SYNC reaches the wire a USB frame later, and node 0x20 answers it.
type usbBus struct {
	can.Bus
	onWire  time.Time
	waiting []can.Received
}

func (b *usbBus) Send(f can.Frame) error {
	queued := time.Now().Add(20 * time.Microsecond)
	b.onWire = queued.Add(time.Millisecond)
	b.waiting = []can.Received{
		{Frame: f, Time: queued, Echo: true},
		{Frame: can.NewFrame(0x1A0, 1, 2, 3, 4), Time: b.onWire.Add(300 * time.Microsecond)},
	}
	return nil
}

func (b *usbBus) Receive(time.Time) (r can.Received, err error) {
	if len(b.waiting) == 0 {
		return r, os.ErrDeadlineExceeded
	}
	r, b.waiting = b.waiting[0], b.waiting[1:]
	return r, nil
}

func TestTheEchoOfSyncIsOnlyABound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		bus := new(usbBus)
		s, err := canopen.New(bus, 0x20, new(diag.Counters)).Sync(1, time.Second)
		before, after := bus.onWire.Sub(s.Earliest), s.Latest.Sub(bus.onWire)
		if err != nil || before != time.Millisecond || after != 300*time.Microsecond {
			t.Errorf("the sample is placed from %v before the SYNC to %v after it, %v", before, after, err)
		}
	})
}
