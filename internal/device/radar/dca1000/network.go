package dca1000

import (
	"errors"
	"fmt"
	"net/netip"
)

// Network says where a card and its host are. The card keeps all five values
// in its EEPROM.
type Network struct {
	CardAddress     string
	CardCommandPort int
	HostAddress     string
	HostCommandPort int
	HostDataPort    int
}

// FactoryNetwork returns the settings that a card is sold with.
func FactoryNetwork() Network {
	return Network{"192.168.33.180", CommandPort, "192.168.33.30", CommandPort, DataPort}
}

// Endpoints is a [Network] that has been checked.
type Endpoints struct{ Card, HostCommand, HostData netip.AddrPort }

// Endpoints checks the addresses and ports. It looks up no names.
func (n Network) Endpoints() (Endpoints, error) {
	card, cardErr := endpoint("card", n.CardAddress, n.CardCommandPort)
	command, commandErr := endpoint("host", n.HostAddress, n.HostCommandPort)
	data, dataErr := endpoint("host", n.HostAddress, n.HostDataPort)
	for _, err := range []error{cardErr, commandErr, dataErr} {
		if err != nil {
			return Endpoints{}, err
		}
	}
	if command == data || card == command || card == data {
		return Endpoints{}, errors.New("the card's command port and the host's two ports must all differ in address or number")
	}
	return Endpoints{card, command, data}, nil
}

func endpoint(owner, address string, port int) (netip.AddrPort, error) {
	ip, err := netip.ParseAddr(address)
	if err != nil || !ip.Is4() || ip.IsUnspecified() || ip.IsMulticast() {
		return netip.AddrPort{}, fmt.Errorf("the %s's address %q is not one machine's IPv4 address, as four numbers with dots", owner, address)
	}
	if port < 1 || port > 0xffff {
		return netip.AddrPort{}, fmt.Errorf("the %s's port %d is outside 1 to 65535", owner, port)
	}
	return netip.AddrPortFrom(ip, uint16(port)), nil
}
