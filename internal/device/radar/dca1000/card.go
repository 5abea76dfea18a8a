package dca1000

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync/atomic"
	"time"
)

var (
	// ErrSilent means that a request got no reply.
	ErrSilent = errors.New("the capture card does not answer")
	// ErrOverflow means that the card dropped samples before it counted them, so
	// that its byte count no longer locates chirps.
	ErrOverflow = errors.New("the capture card's buffer overflowed")
	// ErrNoPacket means that no data packet is waiting.
	ErrNoPacket = errors.New("no packet is waiting")
)

// A card replies within a millisecond, but is deaf for a moment after its settings.
const (
	resendEvery = 250 * time.Millisecond
	sendings    = 6
	// lockTime lets the LVDS PLL lock after a reset. Samples that come sooner are lost
	// uncounted. The user guide's section 10 asks for at least 12 ms.
	lockTime = 50 * time.Millisecond
)

var (
	// Raw mode, two lanes, capture, to Ethernet, 16 bits, 30 s timer.
	fpgaSettings = []byte{1, 2, 1, 2, 3, 30}
	// 1470 bytes, 3125 ticks of 8 ns between packets, and a reserved word.
	packetSettings = []byte{0xBE, 0x05, 0x35, 0x0C, 0, 0}
)

// Card is the host's end of a capture card. It is not safe for concurrent use.
type Card struct {
	address  netip.AddrPort
	command  *net.UDPConn
	data     *dataSocket
	counters *Counters

	replies  chan Reply
	events   atomic.Uint32 // reported since the recording started
	listened chan struct{}
}

// Open binds the host's two ports. It sends nothing.
func Open(network Network, counters *Counters) (*Card, error) {
	at, err := network.Endpoints()
	if err != nil {
		return nil, err
	}
	// Not a connected socket: the card replies from a port of its own choice.
	command, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(at.HostCommand))
	if err != nil {
		return nil, explainBind(at.HostCommand, err)
	}
	data, err := openData(at.HostData)
	if err != nil {
		command.Close()
		return nil, err
	}
	c := &Card{
		address: at.Card, command: command, data: data, counters: counters,
		replies: make(chan Reply, 2*sendings), listened: make(chan struct{}),
	}
	go c.listen()
	return c, nil
}

// Close releases the ports. It does not stop a recording.
func (c *Card) Close() error {
	err := errors.Join(c.command.Close(), c.data.close())
	<-c.listened
	return err
}

// Capacity returns about how many data packets can wait for Receive.
func (c *Card) Capacity() int { return c.data.capacity }

func (c *Card) listen() {
	defer close(c.listened)
	var datagram [64]byte
	for {
		n, from, err := c.command.ReadFromUDPAddrPort(datagram[:])
		if err != nil {
			return
		}
		switch reply, err := ParseReply(datagram[:n]); {
		case err != nil || from.Addr() != c.address.Addr():
			c.counters.Foreign.Add()
		case reply.Code == Report:
			c.events.Or(uint32(reply.Status))
			c.counters.Reports.Add()
		default:
			if from.Port() != c.address.Port() {
				c.counters.OtherPort.Add()
			}
			select {
			case c.replies <- reply:
			default:
				c.counters.Foreign.Add() // far more replies than requests
			}
		}
	}
}

// ask sends a request until it is answered, and returns the reply's status.
func (c *Card) ask(ctx context.Context, request Request) (uint16, error) {
	for len(c.replies) > 0 {
		<-c.replies
	}
	resend := time.NewTicker(resendEvery)
	defer resend.Stop()
	for sent := range sendings {
		if sent > 0 {
			c.counters.Resent.Add()
		}
		if _, err := c.command.WriteToUDPAddrPort(request.Append(nil), c.address); err != nil {
			return 0, fmt.Errorf("cannot reach the capture card at %s (check its Ethernet cable): %w", c.address, err)
		}
		for waiting := true; waiting; {
			select {
			case reply := <-c.replies:
				if reply.Code == request.Code {
					return reply.Status, nil
				}
			case <-resend.C:
				waiting = len(c.replies) > 0
			case <-ctx.Done():
				return 0, ctx.Err()
			}
		}
	}
	return 0, fmt.Errorf("%w %q at %s; check its 5 V supply, its Ethernet cable, that switch SW2.5 selects software configuration, "+
		"and that no firewall blocks UDP port %d (it never answers ping)",
		ErrSilent, request.Code, c.address, c.command.LocalAddr().(*net.UDPAddr).Port)
}

// do sends requests in turn, each of which must succeed.
func (c *Card) do(ctx context.Context, requests ...Request) error {
	for _, request := range requests {
		status, err := c.ask(ctx, request)
		if err != nil {
			return err
		}
		if status != 0 {
			return fmt.Errorf("the capture card refused %q with status %d; "+
				"check that switch SW2.5 selects software configuration, and power-cycle it", request.Code, status)
		}
	}
	return nil
}

// Version checks that the card is there and returns its FPGA's version. It
// changes nothing.
func (c *Card) Version(ctx context.Context) (string, error) {
	if err := c.do(ctx, Request{Code: Connect}); err != nil {
		return "", err
	}
	v, err := c.ask(ctx, Request{Code: ReadVersion})
	if err != nil {
		return "", err
	}
	const field, playbackImage = 0x7f, 1 << 14
	if v&playbackImage != 0 {
		return "", errors.New("the capture card's FPGA holds the playback image; flash the record image")
	}
	return fmt.Sprintf("%d.%d", v&field, v>>7&field), nil
}

// ResetRadar pulses the radar's reset line.
func (c *Card) ResetRadar(ctx context.Context) error { return c.do(ctx, Request{Code: ResetRadar}) }

// Start ends any recording, zeroes the card's counters and starts a new one.
// The radar must be stopped, and be started afterwards.
func (c *Card) Start(ctx context.Context) error {
	if err := c.Stop(ctx); err != nil {
		return err
	}
	if err := c.do(ctx, Request{Code: ResetFPGA}); err != nil {
		return err
	}
	time.Sleep(lockTime)
	err := c.do(ctx, Request{Code: Connect}, Request{ConfigureFPGA, fpgaSettings}, Request{Code: Connect},
		Request{ConfigurePacket, packetSettings})
	if err != nil {
		return err
	}
	if err := c.data.drain(); err != nil {
		return err
	}
	c.events.Store(0)
	return c.do(ctx, Request{Code: StartRecording})
}

// Stop ends the recording, if there is one.
func (c *Card) Stop(ctx context.Context) error {
	_, err := c.ask(ctx, Request{Code: StopRecording})
	return err
}

// Receive returns the next data packet, which is valid until the next call, and
// the monotonic instant at which it reached the host. It never waits: if there
// is none it returns ErrNoPacket.
func (c *Card) Receive() (Packet, time.Time, error) {
	for {
		datagram, from, arrival, err := c.data.receive()
		if err != nil {
			return Packet{}, arrival, err
		}
		if lost := Event(c.events.Load()) & (MemoryFull | LVDSBufferFull); lost != 0 {
			return Packet{}, arrival, fmt.Errorf("%w (%v); check that its link runs at 1 Gbit/s, or chirp less often", ErrOverflow, lost)
		}
		if p, err := ParsePacket(datagram); err == nil && from == c.address.Addr() {
			c.counters.Packets.Add()
			return p, arrival, nil
		}
		c.counters.Foreign.Add()
	}
}
