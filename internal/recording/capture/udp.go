package capture

import (
	"encoding/binary"
	"errors"
	"io"
	"net/netip"

	"rosar/internal/device/radar/dca1000"
)

// flow tells one card's data from all other traffic. The source port is no
// help: the card sends its replies from the same one.
type flow struct {
	card netip.Addr
	port uint16
}

// dataPackets picks the packets of the first card out of captured frames.
func dataPackets(warn func(string, ...any), next frames) packets {
	var chosen flow
	var snapped, second bool
	var obstacle error // why the file may seem to hold no packets
	return func() (dca1000.Packet, error) {
		for {
			frame, link, err := next()
			if err != nil {
				if err = endOfPackets(err, warn); errors.Is(err, io.EOF) && chosen == (flow{}) && obstacle != nil {
					err = obstacle
				}
				return dca1000.Packet{}, err
			}
			skip, err := linkHeader(frame, link)
			if err != nil {
				obstacle = err
			}
			if skip < 0 || skip > len(frame) {
				continue
			}
			from, datagram, whole := parseUDP(frame[skip:])
			p, err := dca1000.ParsePacket(datagram)
			switch {
			case err != nil || len(p.Payload) > maxPayload || from != chosen && !looksLikeData(from, p):
			case !whole:
				obstacle = errors.New("the sniffer cut the packets short; capture whole ones, as tcpdump -s 0 does")
				if !snapped {
					warn("%v", obstacle)
				}
				snapped = true
			case chosen == flow{} || from == chosen:
				chosen = from
				return p, nil
			case !second:
				second = true
				warn("only the card at %s is read, not the one at %s; filter the file to choose", chosen.card, from.card)
			}
		}
	}
}

// looksLikeData accepts the factory's port, or on any other a full packet whose
// counters agree.
func looksLikeData(from flow, p dca1000.Packet) bool {
	return from.port == dca1000.DataPort ||
		len(p.Payload) == dca1000.PayloadBytes && p.Offset == (int64(p.Sequence)-1)*dca1000.PayloadBytes
}

// parseUDP returns the datagram in an IPv4 packet, nil if there is none.
func parseUDP(ip []byte) (from flow, datagram []byte, whole bool) {
	const protocolUDP, udpHeader = 17, 8
	if len(ip) < 20 || ip[0]>>4 != 4 || ip[9] != protocolUDP {
		return from, nil, false
	}
	start, laterFragment := int(ip[0]&0x0F)*4, binary.BigEndian.Uint16(ip[6:])&0x1FFF != 0
	if laterFragment || len(ip) < start+udpHeader {
		return from, nil, false
	}
	udp := ip[start:]
	from = flow{netip.AddrFrom4([4]byte(ip[12:])), binary.BigEndian.Uint16(udp[2:])}
	length := max(int(binary.BigEndian.Uint16(udp[4:])), udpHeader)
	return from, udp[udpHeader:min(length, len(udp))], length <= len(udp)
}
