package dca

import (
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"

	"rosar/internal/device/radar/dca1000"
)

// FreeNetwork returns settings for a card and its host that clash with no other
// rig on this machine: two random loopback addresses, and ports that are free.
func FreeNetwork() (dca1000.Network, error) {
	b, c := byte(1+rand.N(254)), byte(rand.N(256))
	card, host := netip.AddrFrom4([4]byte{127, b, c, 180}), netip.AddrFrom4([4]byte{127, b, c, 30})
	var ports []int
	for _, address := range []netip.Addr{card, host, host} {
		conn, err := listen(netip.AddrPortFrom(address, 0))
		if err != nil {
			return dca1000.Network{}, err
		}
		defer conn.Close()
		ports = append(ports, conn.LocalAddr().(*net.UDPAddr).Port)
	}
	return dca1000.Network{
		CardAddress: card.String(), CardCommandPort: ports[0],
		HostAddress: host.String(), HostCommandPort: ports[1], HostDataPort: ports[2],
	}, nil
}

func loopbackEndpoints(network dca1000.Network) (dca1000.Endpoints, error) {
	at, err := network.Endpoints()
	if err != nil {
		return at, err
	}
	for _, address := range []netip.Addr{at.Card.Addr(), at.HostCommand.Addr()} {
		if !address.IsLoopback() {
			return at, fmt.Errorf("the emulated card works on loopback only; use an address in 127.0.0.0/8 instead of %s", address)
		}
	}
	return at, nil
}

func listen(at netip.AddrPort) (*net.UDPConn, error) {
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(at))
	if err != nil {
		return nil, fmt.Errorf("emulated card: %w", err)
	}
	return conn, nil
}
