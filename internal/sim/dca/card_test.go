package dca_test

import (
	"encoding/hex"
	"io"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"rosar/internal/sim/dca"
)

type board struct{ lvds io.Writer }

func (*board) Reset()                    {}
func (b *board) ConnectLVDS(w io.Writer) { b.lvds = w }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func listen(t *testing.T, at netip.AddrPort) *net.UDPConn {
	t.Helper()
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(at))
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	must(t, conn.SetReadDeadline(time.Now().Add(30*time.Second)))
	return conn
}

// The bytes expected are those that a real card sent for 16384 bytes of samples.
func TestOnTheWire(t *testing.T) {
	network, err := dca.FreeNetwork()
	must(t, err)
	at, err := network.Endpoints()
	must(t, err)
	radar := new(board)
	card, err := dca.New(network, radar)
	must(t, err)
	defer card.Close()
	commands, data := listen(t, at.HostCommand), listen(t, at.HostData)

	expect := func(conn *net.UDPConn, size int, prefix string) {
		t.Helper()
		datagram := make([]byte, 2048)
		n, from, err := conn.ReadFromUDPAddrPort(datagram)
		must(t, err)
		if got := hex.EncodeToString(datagram[:n]); n != size || !strings.HasPrefix(got, prefix) || from.Addr() != at.Card.Addr() ||
			from == at.Card {
			t.Fatalf("%d bytes from %v: %.24s, want %s", n, from, got, prefix)
		}
	}
	ask := func(request, reply string) {
		t.Helper()
		datagram, err := hex.DecodeString(request)
		must(t, err)
		_, err = commands.WriteToUDPAddrPort(datagram, at.Card)
		must(t, err)
		expect(commands, 8, reply)
	}
	stream := func(n int) {
		_, err := radar.lvds.Write(make([]byte, n))
		must(t, err)
	}

	ask("5aa50e000000aaee", "5aa50e000204aaee")
	ask("5aa505000000aaee", "5aa505000100aaee") // not configured yet
	ask("5aa50300060001020102031eaaee", "5aa503000000aaee")
	ask("5aa50b000600be05350c0000aaee", "5aa50b000000aaee")
	ask("5aa505000000aaee", "5aa505000000aaee")
	sent := time.Now()
	stream(16384)
	expect(data, 1466, "01000000000000000000")
	expect(data, 1466, "02000000b00500000000")
	for range 9 {
		expect(data, 1466, "")
	}
	expect(data, 378, "0c000000903e00000000")
	if held := time.Since(sent); held < 2*time.Second {
		t.Errorf("the short packet came after only %v", held)
	}
	expect(commands, 8, "5aa50a000001aaee")

	// Without a reset the counters run on.
	ask("5aa506000000aaee", "5aa506000000aaee")
	ask("5aa505000000aaee", "5aa505000000aaee")
	stream(1456)
	expect(data, 1466, "0d000000004000000000")
}
