package dca1000

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// Sizes in a data packet, in bytes.
const (
	HeaderBytes  = 10
	PayloadBytes = 1456 // of all packets but the last of a recording
)

// The ports of a card with its factory settings.
const (
	CommandPort = 4096 // on the card for requests, and on the host for replies
	DataPort    = 4098 // on the host
)

// ErrMalformed is returned for bytes that are not in the card's formats.
var ErrMalformed = errors.New("not a DCA1000 message")

// Packet is one datagram of samples. Its bounds are unrelated to chirps.
type Packet struct {
	Sequence uint32 // from 1
	Offset   int64  // payload bytes sent before this packet; 48 bits
	Payload  []byte
}

// ParsePacket decodes a datagram from the data port. The payload aliases b.
func ParsePacket(b []byte) (Packet, error) {
	if len(b) <= HeaderBytes {
		return Packet{}, fmt.Errorf("%w: %d bytes are too few for a data packet", ErrMalformed, len(b))
	}
	return Packet{
		Sequence: binary.LittleEndian.Uint32(b),
		Offset:   int64(binary.LittleEndian.Uint64(b[2:]) >> 16),
		Payload:  b[HeaderBytes:],
	}, nil
}

// End returns the number of payload bytes sent up to the end of the packet.
func (p Packet) End() int64 { return p.Offset + int64(len(p.Payload)) }

// Append appends the packet's datagram to dst.
func (p Packet) Append(dst []byte) []byte {
	dst = binary.LittleEndian.AppendUint32(dst, p.Sequence)
	dst = binary.LittleEndian.AppendUint32(dst, uint32(p.Offset))
	dst = binary.LittleEndian.AppendUint16(dst, uint16(p.Offset>>32))
	return append(dst, p.Payload...)
}
