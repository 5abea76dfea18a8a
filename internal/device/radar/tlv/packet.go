package tlv

import (
	"encoding/binary"
	"slices"
)

// Magic opens every packet.
const Magic = "\x02\x01\x04\x03\x06\x05\x08\x07"

// MaxPacketBytes is the length above which a header is taken for noise.
const MaxPacketBytes = 1 << 20

const (
	headerBytes     = 40
	itemHeaderBytes = 8
	alignment       = 32
	// The xWR14xx has no sub-frames, and before SDK 3 no field for them.
	shortHeaderPlatform = 0xA1443
)

// Type says what an [Item] holds.
type Type uint32

// ComplexProfiles is TI's "azimuth static heat map": for each range bin and
// each azimuth antenna, an int16 imaginary and an int16 real part.
const ComplexProfiles Type = 4

// Item is one type-length-value.
type Item struct {
	Type  Type
	Value []byte
}

// Packet is the output of one frame.
type Packet struct {
	Version  uint32 // of the SDK, a byte a part
	Platform uint32 // 0xA6843 for an IWR6843
	Frame    uint32 // from 1 at each start
	Cycles   uint32 // of the 200 MHz clock, at sending
	Points   uint32
	Items    []Item
}

// Find returns the value of the first item of a type, or nil.
func (p Packet) Find(t Type) []byte {
	if i := slices.IndexFunc(p.Items, func(item Item) bool { return item.Type == t }); i >= 0 {
		return p.Items[i].Value
	}
	return nil
}

// Append appends the packet to dst as SDK 3 sends it.
func (p Packet) Append(dst []byte) []byte {
	size := headerBytes
	for _, item := range p.Items {
		size += itemHeaderBytes + len(item.Value)
	}
	padding := -size & (alignment - 1)
	dst = append(dst, Magic...)
	for _, field := range [...]uint32{p.Version, uint32(size + padding), p.Platform, p.Frame, p.Cycles, p.Points, uint32(len(p.Items)), 0} {
		dst = binary.LittleEndian.AppendUint32(dst, field)
	}
	for _, item := range p.Items {
		dst = binary.LittleEndian.AppendUint32(dst, uint32(item.Type))
		dst = binary.LittleEndian.AppendUint32(dst, uint32(len(item.Value)))
		dst = append(dst, item.Value...)
	}
	return append(dst, make([]byte, padding)...)
}

// headerField returns the ith word after the magic.
func headerField(b []byte, i int) uint32 { return binary.LittleEndian.Uint32(b[len(Magic)+4*i:]) }

// parse decodes b, which is as long as its header says, and reports whether the
// items fill it.
func parse(b []byte) (Packet, bool) {
	p := Packet{
		Version: headerField(b, 0), Platform: headerField(b, 2), Frame: headerField(b, 3),
		Cycles: headerField(b, 4), Points: headerField(b, 5),
	}
	rest := b[headerBytes:]
	if p.Platform == shortHeaderPlatform && p.Version>>24 < 3 {
		rest = b[headerBytes-4:]
	}
	for range headerField(b, 6) {
		if len(rest) < itemHeaderBytes {
			return p, false
		}
		t, n := Type(binary.LittleEndian.Uint32(rest)), binary.LittleEndian.Uint32(rest[4:])
		rest = rest[itemHeaderBytes:]
		if uint64(n) > uint64(len(rest)) {
			return p, false
		}
		p.Items = append(p.Items, Item{t, rest[:n]})
		rest = rest[n:]
	}
	return p, len(rest) < alignment
}
