package dca1000_test

import (
	"encoding/hex"
	"errors"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"rosar/internal/device/radar/dca1000"
	"rosar/internal/sim/dca"
)

func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func listen(t *testing.T, at netip.AddrPort) *net.UDPConn {
	t.Helper()
	conn := must(net.ListenUDP("udp4", net.UDPAddrFromAddrPort(at)))(t)
	t.Cleanup(func() { conn.Close() })
	return conn
}

func open(t *testing.T, counters *dca1000.Counters) (*dca1000.Card, dca1000.Network) {
	t.Helper()
	network := must(dca.FreeNetwork())(t)
	card := must(dca1000.Open(network, counters))(t)
	t.Cleanup(func() { card.Close() })
	return card, network
}

// The requests are those of TI's manual, and the replies those of a real card.
func TestRequestsOnTheWire(t *testing.T) {
	steps := [][]string{
		{"5aa5 0900 0000 aaee", "5aa5 0900 0000 aaee"},
		{"5aa5 0e00 0000 aaee", "5aa5 0a00 0001 aaee", "5aa5 0900 0000 aaee", "5aa5 0e00 0204 aaee"},
		{"5aa5 0600 0000 aaee", "5aa5 0600 0100 aaee"},
		{"5aa5 0100 0000 aaee", "5aa5 0100 0000 aaee"},
		{"5aa5 0900 0000 aaee"},
		{"5aa5 0900 0000 aaee", "5aa5 0900 0000 aaee"},
		{"5aa5 0300 0600 01 02 01 02 03 1e aaee", "5aa5 0300 0000 aaee"},
		{"5aa5 0900 0000 aaee", "5aa5 0900 0000 aaee"},
		{"5aa5 0b00 0600 be05 350c 0000 aaee", "5aa5 0b00 0000 aaee"},
		{"5aa5 0500 0000 aaee", "5aa5 0500 0000 aaee"},
		{"5aa5 0200 0000 aaee", "5aa5 0200 0100 aaee"},
	}
	card, network := open(t, newCounters())
	at := must(network.Endpoints())(t)
	in, out := listen(t, at.Card), listen(t, netip.AddrPortFrom(at.Card.Addr(), 0))
	done := make(chan struct{})
	go func() {
		defer close(done)
		if version, err := card.Version(t.Context()); version != "2.8" || err != nil {
			t.Errorf("version %q, %v", version, err)
		}
		if err := card.Start(t.Context()); err != nil {
			t.Error(err)
		}
		if err := card.ResetRadar(t.Context()); err == nil || !strings.Contains(err.Error(), `refused "reset radar"`) {
			t.Errorf("a failure status gave %v", err)
		}
	}()
	defer func() { <-done }()

	datagram, previous := make([]byte, 64), ""
	must(0, in.SetReadDeadline(time.Now().Add(30*time.Second)))(t)
	for _, step := range steps {
		want := strings.ReplaceAll(step[0], " ", "")
		got := hex.EncodeToString(datagram[:must(in.Read(datagram))(t)])
		for got != want && got == previous { // repeated because this test was slow
			got = hex.EncodeToString(datagram[:must(in.Read(datagram))(t)])
		}
		previous = got
		if got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
		for _, reply := range step[1:] {
			must(out.WriteToUDPAddrPort(must(hex.DecodeString(strings.ReplaceAll(reply, " ", "")))(t), at.HostCommand))(t)
		}
	}
}

func TestReceiveUsesTheKernelsStampAndSkipsStrangers(t *testing.T) {
	counters := newCounters()
	card, network := open(t, counters)
	at := must(network.Endpoints())(t)
	sender, stranger := listen(t, at.Card), listen(t, netip.AddrPortFrom(at.Card.Addr().Next(), 0))
	if _, _, err := card.Receive(); !errors.Is(err, dca1000.ErrNoPacket) {
		t.Errorf("with nothing sent: %v", err)
	}
	// The kernel turns stamping on a moment after it is asked, hence the attempts.
	for attempt := range int64(100) {
		must(stranger.WriteToUDPAddrPort(numbered(7).Append(nil), at.HostData))(t)
		before := time.Now()
		must(sender.WriteToUDPAddrPort(numbered(0).Append(nil), at.HostData))(t)
		time.Sleep(20 * time.Millisecond) // as if the host were busy
		reading := time.Now()
		p, arrival, err := card.Receive()
		if err != nil || p.Sequence != 1 || counters.Foreign.Load() != attempt+1 || arrival.Before(before.Add(-time.Millisecond)) {
			t.Fatalf("packet %d, %v after it was sent: %v", p.Sequence, arrival.Sub(before), err)
		}
		if reading.Sub(arrival) > 15*time.Millisecond {
			return
		}
	}
	t.Error("packets are stamped when they are read")
}

func TestABusyPortIsNamed(t *testing.T) {
	_, network := open(t, newCounters())
	if _, err := dca1000.Open(network, newCounters()); err == nil || errors.Is(err, dca1000.ErrSilent) ||
		!strings.Contains(err.Error(), "another program") {
		t.Errorf("got %v", err)
	}
}
