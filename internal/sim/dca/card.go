package dca

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync"
	"time"

	"rosar/internal/device/radar/dca1000"
)

const (
	fpgaVersion = 0x0402 // 2.8
	deafTime    = 20 * time.Millisecond
	lockTime    = 50 * time.Millisecond // after a reset, until the LVDS PLL has locked
	holdTime    = 2 * time.Second
)

// Radar is the board at the other end of the ribbon cable.
type Radar interface {
	// Reset pulses its reset line.
	Reset()
	// ConnectLVDS makes it write each chirp to w.
	ConnectLVDS(w io.Writer)
}

// Card is an emulated capture card. It is safe for concurrent use.
type Card struct {
	at       dca1000.Endpoints
	radar    Radar
	requests *net.UDPConn
	served   chan struct{}

	mu         sync.Mutex
	out        *net.UDPConn
	resetAt    time.Time
	deafUntil  time.Time
	configured bool
	recording  bool
	sequence   uint32 // of the last packet
	sent       int64  // payload bytes
	first      bool   // no packet of this recording has been made yet
	partial    []byte
	flush      *time.Timer
	datagram   []byte

	faults    map[string]bool
	random    *rand.Rand
	held      [][]byte // datagrams that a fault keeps back
	heldUntil time.Time
}

// New starts a card with the given addresses, connected to radar. It refuses any
// address that is not a loopback one.
func New(network dca1000.Network, radar Radar) (*Card, error) {
	at, err := loopbackEndpoints(network)
	if err != nil {
		return nil, err
	}
	c := &Card{at: at, radar: radar, served: make(chan struct{}), faults: map[string]bool{}, random: rand.New(rand.NewPCG(1, 1))}
	c.requests, err = listen(at.Card)
	if err != nil {
		return nil, err
	}
	c.out, err = listen(netip.AddrPortFrom(at.Card.Addr(), 0))
	if err != nil {
		c.requests.Close()
		return nil, err
	}
	c.flush = time.AfterFunc(holdTime, c.endOfData)
	radar.ConnectLVDS(lvds{c})
	go c.serve()
	return c, nil
}

// Close releases the card's ports.
func (c *Card) Close() error {
	err := c.requests.Close()
	<-c.served
	c.mu.Lock()
	defer c.mu.Unlock()
	c.recording = false
	c.flush.Stop()
	return errors.Join(err, c.out.Close())
}

// Recording reports whether the card forwards samples.
func (c *Card) Recording() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.recording
}

func (c *Card) serve() {
	defer close(c.served)
	var datagram [512]byte
	for {
		n, err := c.requests.Read(datagram[:])
		if err != nil {
			return
		}
		request, err := dca1000.ParseRequest(datagram[:n])
		if err != nil || !c.hears() {
			continue
		}
		if request.Code == dca1000.ResetRadar {
			c.radar.Reset() // unlocked, since the radar may be writing a chirp
		}
		c.answer(request)
	}
}

func (c *Card) hears() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return !c.faults[Unplug] && time.Now().After(c.deafUntil)
}

func (c *Card) answer(request dca1000.Request) {
	c.mu.Lock()
	defer c.mu.Unlock()
	reply, ok := dca1000.Reply{Code: request.Code}, true
	switch request.Code {
	case dca1000.Connect, dca1000.ResetRadar:
	case dca1000.ReadVersion:
		reply.Status = fpgaVersion
	case dca1000.ResetFPGA:
		c.configured, c.recording, c.resetAt = false, false, time.Now()
		if !c.spend(StaleCounters) && !c.faults[StuckCounters] {
			c.sequence, c.sent = 0, 0
		}
	case dca1000.ConfigureFPGA:
		// Only raw 16-bit capture from two lanes to Ethernet is emulated.
		c.configured = len(request.Payload) == 6 && bytes.HasPrefix(request.Payload, []byte{1, 2, 1, 2, 3})
		ok = c.configured
		if c.faults[Deaf] {
			c.deafUntil = time.Now().Add(deafTime)
		}
	case dca1000.ConfigurePacket:
		ok = len(request.Payload) == 6
	case dca1000.StartRecording:
		c.recording, c.first, c.partial, c.held = c.configured, true, c.partial[:0], nil
		ok = c.configured
	case dca1000.StopRecording:
		c.recording = false
	default:
		ok = false
	}
	if !ok {
		reply.Status = 1
	}
	if c.faults[StatusPacket] {
		c.report(dca1000.NoLVDSData)
	}
	c.send(reply.Append(nil), c.at.HostCommand)
}

func (c *Card) report(event dca1000.Event) {
	c.send(dca1000.Reply{Code: dca1000.Report, Status: uint16(event)}.Append(nil), c.at.HostCommand)
}

func (c *Card) send(datagram []byte, to netip.AddrPort) {
	if !c.faults[Unplug] {
		_, _ = c.out.WriteToUDPAddrPort(datagram, to) // A card does not learn who listens.
	}
}

// lvds is the card's input.
type lvds struct{ *Card }

func (c lvds) Write(samples []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.recording || time.Since(c.resetAt) < lockTime {
		return len(samples), nil
	}
	if c.spend(Overflow) {
		c.report(dca1000.LVDSBufferFull)
		return len(samples), nil
	}
	c.partial = append(c.partial, samples...)
	rest := c.partial
	for ; len(rest) >= dca1000.PayloadBytes; rest = rest[dca1000.PayloadBytes:] {
		c.packet(rest[:dca1000.PayloadBytes])
	}
	c.partial = c.partial[:copy(c.partial, rest)]
	c.flush.Reset(holdTime)
	return len(samples), nil
}

func (c *Card) packet(payload []byte) {
	c.sequence++
	c.datagram = dca1000.Packet{Sequence: c.sequence, Offset: c.sent, Payload: payload}.Append(c.datagram[:0])
	c.sent += int64(len(payload))
	c.transmit(c.datagram)
	c.first = false
}

// endOfData sends the partial packet once the radar has gone quiet.
func (c *Card) endOfData() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.recording && len(c.partial) > 0 {
		c.packet(c.partial)
		c.partial = c.partial[:0]
		c.report(dca1000.RecordingEnded)
	}
}
