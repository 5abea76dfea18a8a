package canopen

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"time"

	"rosar/internal/diag"
	"rosar/internal/link/can"
)

// Identifiers of the predefined connection set. All but the first two take the
// node's ID as an offset.
const (
	idNMT        = 0x000
	idSync       = 0x080
	idEmergency  = 0x080
	idSDOReply   = 0x580
	idSDORequest = 0x600
	idHeartbeat  = 0x700
)

// maxBacklog bounds the frames read after a deadline, on a bus that never falls silent.
const maxBacklog = 4096

// Client is a master's view of one node. It is not safe for concurrent use.
type Client struct {
	bus  can.Bus
	node uint32

	food       can.Frame     // of the node's watchdog
	feedPeriod time.Duration // 0 while it is not fed
	nextFeed   time.Time

	rebooted  bool
	emergency Emergency

	timeouts, reboots, emergencies *diag.Counter
}

// IDs returns the identifiers that a Client of node needs to receive for
// everything but SYNC and PDOs.
func IDs(node int) []uint32 {
	n := uint32(node)
	return []uint32{idEmergency + n, idSDOReply + n, idHeartbeat + n}
}

// New returns a client of the node with an ID from 1 to 127. It sends nothing.
func New(bus can.Bus, node int, counters *diag.Counters) *Client {
	return &Client{
		bus: bus, node: uint32(node),
		timeouts:    counters.Counter("sdo_timeouts", "the device is slow to answer (check the bus)"),
		reboots:     counters.Counter("device_reboots", "the device has restarted (check its power supply)"),
		emergencies: counters.Counter("emergencies", "the device has sent an emergency message"),
	}
}

// Close closes the bus.
func (c *Client) Close() error { return c.bus.Close() }

// Start makes the node operational: its PDOs flow.
func (c *Client) Start() error { return c.bus.Send(can.NewFrame(idNMT, 0x01, byte(c.node))) }

// Pause makes the node pre-operational: it serves SDOs only.
func (c *Client) Pause() error { return c.bus.Send(can.NewFrame(idNMT, 0x80, byte(c.node))) }

// Heartbeat returns the heartbeat of an operational node.
func Heartbeat(node int) can.Frame { return can.NewFrame(idHeartbeat+uint32(node), 0x05) }

// GuardRequest returns the remote frame by which a master guards a node.
func GuardRequest(node int) can.Frame {
	return can.Frame{ID: idHeartbeat + uint32(node), Length: 1, IsRemote: true}
}

// Guard sends guard requests until the node answers one.
func (c *Client) Guard() error {
	request := GuardRequest(int(c.node))
	_, err := c.request(request, func(r can.Received) bool { return r.ID == request.ID && r.Length == 1 })
	return err
}

// Feed sends a heartbeat or a guard request now, and again each period.
func (c *Client) Feed(food can.Frame, period time.Duration) error {
	c.food, c.feedPeriod, c.nextFeed = food, period, time.Time{}
	return c.feed()
}

// StopFeeding ends Feed.
func (c *Client) StopFeeding() { c.feedPeriod = 0 }

func (c *Client) feed() error {
	now := time.Now()
	if c.feedPeriod == 0 || now.Before(c.nextFeed) {
		return nil
	}
	if err := c.bus.Send(c.food); err != nil {
		return err
	}
	c.nextFeed = now.Add(c.feedPeriod)
	return nil
}

// Rebooted reports whether the node has sent a boot-up message since the last
// call. It has then lost its settings.
func (c *Client) Rebooted() bool {
	rebooted := c.rebooted
	c.rebooted = false
	return rebooted
}

// Emergency returns the last emergency since the last call, or 0.
func (c *Client) Emergency() Emergency {
	emergency := c.emergency
	c.emergency = 0
	return emergency
}

// drain reads all that is waiting, so that no old frame passes for a reply.
func (c *Client) drain() error {
	for range maxBacklog {
		_, err := c.await(time.Time{}, func(can.Received) bool { return false })
		if errors.Is(err, os.ErrDeadlineExceeded) {
			break
		}
		if !errors.Is(err, can.ErrCongested) {
			return err
		}
	}
	return nil
}

// await returns the first frame that match accepts.
func (c *Client) await(deadline time.Time, match func(can.Received) bool) (can.Received, error) {
	for late := 0; late < maxBacklog; {
		until := deadline
		if err := c.feed(); err == nil && c.feedPeriod != 0 && c.nextFeed.Before(until) {
			until = c.nextFeed
		} else if err != nil && !errors.Is(err, can.ErrCongested) {
			return can.Received{}, err
		}
		r, err := c.bus.Receive(until)
		switch {
		case errors.Is(err, os.ErrDeadlineExceeded) && until.Before(deadline):
			continue
		case errors.Is(err, can.ErrCongested):
			c.nextFeed = time.Time{} // It may be the frame that was refused.
			return r, err
		case err != nil:
			return r, err
		}
		if !r.IsExtended && !r.IsRemote {
			c.observe(r.Frame)
			if match(r) {
				return r, nil
			}
		}
		if time.Now().After(deadline) {
			late++
		}
	}
	return can.Received{}, os.ErrDeadlineExceeded
}

func (c *Client) observe(f can.Frame) {
	switch {
	case f.ID == idHeartbeat+c.node && f.Length == 1 && f.Data[0]&0x7F == 0:
		c.rebooted = true
		c.reboots.Add()
	case f.ID == idEmergency+c.node && f.Length >= 2:
		if code := Emergency(binary.LittleEndian.Uint16(f.Data[:])); code != 0 {
			c.emergency = code
			c.emergencies.Add()
		}
	}
}

// Emergency is the error code of an EMCY message, or of object 0x603F.
type Emergency uint16

func (e Emergency) String() string {
	meaning := "see the device's manual"
	switch {
	case e>>12 == 2:
		meaning = "current"
	case e>>12 == 3:
		meaning = "voltage"
	case e>>12 == 4:
		meaning = "temperature"
	case e>>12 == 5:
		meaning = "hardware"
	case e == 0x8130:
		meaning = "the host's heartbeat was lost"
	case e>>8 == 0x81:
		meaning = "CAN communication"
	}
	return fmt.Sprintf("error 0x%04X (%s)", uint16(e), meaning)
}
