package motiontest

import (
	"bytes"
	"os"
	"sync"
	"time"

	"rosar/internal/link/serialport"
)

// Cable is a serial line in memory. Unlike a pseudo-terminal, it lets a driver
// and an emulator share the clock of a testing/synctest bubble. It is the
// device's end, for motion.Options; Dial gives the host's.
type Cable struct {
	// Tamper, if set, takes every write, and calls deliver for whatever is to
	// arrive. As on any wire, what is late holds up all that follows it.
	Tamper func(toDevice bool, data []byte, deliver func(data []byte, delay time.Duration))

	mu               sync.Mutex
	toDevice, toHost lane
	host             *hostEnd // nil unless the host has the port open
	unplugged        bool
	closed           bool
	opened           func()
}

// lane is one direction of a cable, with one reader.
type lane struct {
	parcels []parcel
	changed chan struct{}
}

type parcel struct {
	data []byte
	due  time.Time
}

func (l *lane) wake() {
	select {
	case l.changed <- struct{}{}:
	default:
	}
}

// NewCable returns a cable that is plugged in.
func NewCable() *Cable {
	return &Cable{toDevice: lane{changed: make(chan struct{}, 1)}, toHost: lane{changed: make(chan struct{}, 1)}}
}

func (c *Cable) change(apply func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	apply()
	c.toDevice.wake()
	c.toHost.wake()
}

func (c *Cable) send(l *lane, data []byte) {
	deliver := func(data []byte, delay time.Duration) {
		c.mu.Lock()
		defer c.mu.Unlock()
		l.parcels = append(l.parcels, parcel{bytes.Clone(data), time.Now().Add(delay)})
		l.wake()
	}
	if c.Tamper == nil {
		deliver(data, 0)
	} else {
		c.Tamper(l == &c.toDevice, data, deliver)
	}
}

// receive waits for bytes until the deadline, or until broken, which runs under the lock, has an error.
func (c *Cable) receive(l *lane, b []byte, deadline time.Time, broken func() error) (n int, err error) {
	for {
		now, until := time.Now(), deadline
		c.mu.Lock()
		err = broken()
		for err == nil && n < len(b) && len(l.parcels) > 0 && !l.parcels[0].due.After(now) {
			first := &l.parcels[0]
			taken := copy(b[n:], first.data)
			n, first.data = n+taken, first.data[taken:]
			if len(first.data) == 0 {
				l.parcels = l.parcels[1:]
			}
		}
		if len(l.parcels) > 0 && l.parcels[0].due.Before(until) {
			until = l.parcels[0].due
		}
		c.mu.Unlock()
		if n > 0 || err != nil {
			return n, err
		}
		if !now.Before(deadline) {
			return 0, os.ErrDeadlineExceeded
		}
		select {
		case <-l.changed:
		case <-time.After(until.Sub(now)):
		}
	}
}

// Read waits for bytes from the host.
func (c *Cable) Read(b []byte) (int, error) {
	return c.receive(&c.toDevice, b, time.Now().Add(24*time.Hour), func() error {
		if c.closed {
			return os.ErrClosed
		}
		return nil
	})
}

// Write sends bytes to the host.
func (c *Cable) Write(b []byte) (int, error) {
	c.send(&c.toHost, b)
	return len(b), nil
}

// Unplug hangs up on the host.
func (c *Cable) Unplug() { c.change(func() { c.unplugged, c.host = true, nil }) }

// Plug lets the host open the port again.
func (c *Cable) Plug() error {
	c.change(func() { c.unplugged = false })
	return nil
}

// Close unplugs the cable for good.
func (c *Cable) Close() error {
	c.change(func() { c.closed, c.host = true, nil })
	return nil
}

// OnOpen has opened called whenever the host opens the port.
func (c *Cable) OnOpen(opened func()) error {
	c.opened = opened
	return nil
}

// Dial is a serialport.Dialer.
func (c *Cable) Dial(string, int) (serialport.Conn, error) {
	end := &hostEnd{c}
	c.change(func() {
		if !c.unplugged && !c.closed {
			c.host = end
		}
	})
	if err := end.Discard(); err != nil {
		return nil, err
	}
	if c.opened != nil {
		c.opened()
	}
	return end, nil
}

type hostEnd struct{ cable *Cable }

func (h *hostEnd) broken() error {
	if h.cable.host != h {
		return serialport.ErrUnplugged
	}
	return nil
}

func (h *hostEnd) ReadBy(b []byte, deadline time.Time) (int, error) {
	return h.cable.receive(&h.cable.toHost, b, deadline, h.broken)
}

func (h *hostEnd) Write(b []byte) (int, error) {
	if _, err := h.ReadBy(nil, time.Time{}); !os.IsTimeout(err) {
		return 0, err
	}
	h.cable.send(&h.cable.toDevice, b)
	return len(b), nil
}

func (h *hostEnd) Discard() error {
	var waste [64]byte
	for {
		if _, err := h.ReadBy(waste[:], time.Time{}); os.IsTimeout(err) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func (h *hostEnd) Close() error { return nil }
