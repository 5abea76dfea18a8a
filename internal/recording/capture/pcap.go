package capture

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
)

const (
	maxFrame     = 1 << 20 // four times the largest snapshot that sniffers take
	sectionBlock = "\x0a\x0d\x0d\x0a"
)

// frames yields captured frames with their link types, then io.EOF.
type frames func() (frame []byte, link uint16, err error)

// orderOf returns the byte order in which b opens with one of the magic numbers.
func orderOf(b []byte, magics ...uint32) binary.ByteOrder {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if slices.Contains(magics, order.Uint32(b)) {
			return order
		}
	}
	return nil
}

func pcapOrder(b []byte) binary.ByteOrder   { return orderOf(b, 0xA1B2C3D4, 0xA1B23C4D) }
func pcapngOrder(b []byte) binary.ByteOrder { return orderOf(b, 0x1A2B3C4D) }

// pieces reads a file piece by piece into one buffer.
type pieces struct {
	in  *bufio.Reader
	buf []byte
}

func (p *pieces) next(n uint32) ([]byte, error) {
	if n > maxFrame {
		return nil, errBadRecord
	}
	p.buf = slices.Grow(p.buf[:0], int(n))[:n]
	_, err := io.ReadFull(p.in, p.buf)
	return p.buf, err
}

func readPcap(file io.Reader, warn func(string, ...any)) packets {
	in := pieces{in: bufio.NewReaderSize(file, 64<<10)}
	var order binary.ByteOrder
	var link uint16
	return dataPackets(warn, func() ([]byte, uint16, error) {
		if order == nil {
			header, err := in.next(24)
			if err != nil {
				return nil, 0, err
			}
			order = pcapOrder(header)
			if order == nil {
				return nil, 0, errBadRecord
			}
			link = uint16(order.Uint32(header[20:]))
		}
		header, err := in.next(16)
		if err != nil {
			return nil, 0, err
		}
		frame, err := in.next(order.Uint32(header[8:]))
		return frame, link, err
	})
}

// pcapng is the state of a section in a pcapng file.
type pcapng struct {
	pieces
	order binary.ByteOrder
	links []uint16 // by interface
}

func readPcapng(file io.Reader, warn func(string, ...any)) packets {
	ng := &pcapng{pieces: pieces{in: bufio.NewReaderSize(file, 64<<10)}}
	return dataPackets(warn, ng.frame)
}

func (ng *pcapng) frame() ([]byte, uint16, error) {
	const interfaceBlock, simplePacket, enhancedPacket = 1, 3, 6
	for {
		kind, body, err := ng.block()
		switch {
		case err != nil:
			return nil, 0, err
		case kind == interfaceBlock && len(body) >= 2:
			ng.links = append(ng.links, ng.order.Uint16(body))
		case kind == simplePacket && len(body) >= 4 && len(ng.links) > 0:
			return body[4:], ng.links[0], nil
		case kind == enhancedPacket && len(body) >= 20:
			id, length := ng.order.Uint32(body), ng.order.Uint32(body[12:])
			if id >= uint32(len(ng.links)) || length > uint32(len(body)-20) {
				return nil, 0, errBadRecord
			}
			return body[20 : 20+length], ng.links[id], nil
		}
	}
}

func (ng *pcapng) block() (kind uint32, body []byte, err error) {
	const framing = 12 // the type, and the length before and after the body
	if head, _ := ng.in.Peek(framing); len(head) == framing && string(head[:4]) == sectionBlock {
		ng.order, ng.links = pcapngOrder(head[8:]), nil
	}
	head, err := ng.next(8)
	if err != nil {
		return 0, nil, err
	}
	if ng.order == nil || ng.order.Uint32(head[4:]) < framing {
		return 0, nil, errBadRecord
	}
	kind = ng.order.Uint32(head)
	if body, err = ng.next(ng.order.Uint32(head[4:]) - 8); err != nil {
		return 0, nil, err
	}
	return kind, body[:len(body)-4], nil
}

// linkHeader returns the length of what precedes the IP header in a frame, or
// -1 if the frame holds no IPv4.
func linkHeader(frame []byte, link uint16) (int, error) {
	const ipv4, vlan = 0x0800, 0x8100
	is := func(at int, protocol uint16) bool {
		return len(frame) >= at+2 && binary.BigEndian.Uint16(frame[at:]) == protocol
	}
	var protocolAt, length int
	switch link {
	case 0, 108: // BSD loopback
		return 4, nil
	case 101, 228: // raw IP
		return 0, nil
	case 1: // Ethernet
		protocolAt, length = 12, 14
		if is(protocolAt, vlan) {
			protocolAt, length = 16, 18
		}
	case 113: // Linux "any"
		protocolAt, length = 14, 16
	case 276: // its second version
		protocolAt, length = 0, 20
	default:
		return -1, fmt.Errorf("link type %d is not supported; capture on the Ethernet interface", link)
	}
	if !is(protocolAt, ipv4) {
		return -1, nil
	}
	return length, nil
}
