package dca

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"rosar/internal/device/radar/dca1000"
)

// The faults. A lasting one holds until it is cleared.
const (
	ReplyPort     = "reply-port"     // the card moves to yet another source port
	Deaf          = "deaf"           // lasting: requests go unheard for 20 ms after the FPGA is configured
	StatusPacket  = "status-packet"  // lasting: a status report now, and before every reply
	StaleCounters = "stale-counters" // the next reset leaves the counters of an earlier recording
	StuckCounters = "stuck-counters" // lasting: every reset does
	LoseFirst     = "lose-first"     // the first packet of the next recording is lost
	Loss          = "loss"           // lasting: 1% of packets are lost
	Duplicate     = "duplicate"      // lasting: 2% of packets come twice
	Reorder       = "reorder"        // lasting: 2% of packets are overtaken by the next
	Delay         = "delay"          // packets are held up for 80 ms, then come in a burst
	Overflow      = "overflow"       // a chirp is dropped before it is counted, and reported
	Unplug        = "unplug"         // lasting: the Ethernet cable is out
)

const (
	lossRate   = 0.01
	mishapRate = 0.02
	delayTime  = 80 * time.Millisecond
)

// Faults returns the names that Inject takes.
func (c *Card) Faults() []string {
	return []string{ReplyPort, Deaf, StatusPacket, StaleCounters, StuckCounters, LoseFirst, Loss, Duplicate, Reorder, Delay, Overflow, Unplug}
}

// Inject starts a fault.
func (c *Card) Inject(name string) error {
	if err := c.known(name); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.faults[name] = true
	switch name {
	case ReplyPort:
		out, err := listen(netip.AddrPortFrom(c.at.Card.Addr(), 0))
		if err != nil {
			return err
		}
		c.out.Close()
		c.out = out
	case StatusPacket:
		c.report(dca1000.NoLVDSData)
	case StaleCounters, StuckCounters:
		if c.sent == 0 {
			const earlierPackets = 50_000
			c.sequence, c.sent = earlierPackets, earlierPackets*dca1000.PayloadBytes
		}
	case Delay:
		c.heldUntil = time.Now().Add(delayTime)
	}
	return nil
}

// Clear ends a fault, or withdraws one that has not struck yet.
func (c *Card) Clear(name string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.faults, name)
	return c.known(name)
}

func (c *Card) known(name string) error {
	if !slices.Contains(c.Faults(), name) {
		return fmt.Errorf("the card has no fault %q; it has %s", name, strings.Join(c.Faults(), ", "))
	}
	return nil
}

// spend reports whether a fault that strikes once is due, and uses it up.
func (c *Card) spend(name string) bool {
	due := c.faults[name]
	delete(c.faults, name)
	return due
}

func (c *Card) strikes(name string, rate float64) bool {
	return c.faults[name] && c.random.Float64() < rate
}

// transmit sends a data packet through the faults of the network.
func (c *Card) transmit(datagram []byte) {
	switch {
	case c.first && c.spend(LoseFirst), c.strikes(Loss, lossRate):
		return
	case time.Now().Before(c.heldUntil), len(c.held) == 0 && c.strikes(Reorder, mishapRate):
		c.held = append(c.held, bytes.Clone(datagram))
		return
	case c.spend(Delay):
		c.release()
	case c.strikes(Duplicate, mishapRate):
		c.send(datagram, c.at.HostData)
	}
	c.send(datagram, c.at.HostData)
	c.release()
}

func (c *Card) release() {
	for _, datagram := range c.held {
		c.send(datagram, c.at.HostData)
	}
	c.held = nil
}
