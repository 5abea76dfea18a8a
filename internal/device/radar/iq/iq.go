package iq

import (
	"encoding/binary"
	"fmt"
	"strings"
)

// GroupBytes is the size of the two samples that an [Order] arranges.
const GroupBytes = 8

// Order is the sequence of the four little-endian words in a group.
type Order int

// The orders.
const (
	IIQQ Order = iota // mmWave Studio: sampleSwap 0
	QQII              // TI's demo firmware on the wire: sampleSwap 1
	QIQI              // the demo, as TI's command-line recorder saves it
	IQIQ              // the suite's own, and NumPy's
)

var orders = [...]struct {
	name    string
	offsets [4]int // in bytes, of I0, Q0, I1 and Q1
}{
	IIQQ: {"iiqq", [4]int{0, 4, 2, 6}},
	QQII: {"qqii", [4]int{4, 0, 6, 2}},
	QIQI: {"qiqi", [4]int{2, 0, 6, 4}},
	IQIQ: {"iqiq", [4]int{0, 2, 4, 6}},
}

// ParseOrder returns the order with a name, in either case.
func ParseOrder(name string) (Order, error) {
	for o := range orders {
		if strings.EqualFold(name, orders[o].name) {
			return Order(o), nil
		}
	}
	return 0, fmt.Errorf("unknown word order %q; use iiqq, qqii, qiqi or iqiq", name)
}

func (o Order) String() string { return orders[o].name }

// Decode writes the samples in src to dst as I, Q pairs. It panics unless src
// holds whole groups and dst has one value for every two bytes.
func Decode(dst []int16, src []byte, o Order) {
	mustFit(dst, src)
	at := orders[o].offsets
	for ; len(src) > 0; dst, src = dst[4:], src[GroupBytes:] {
		group := binary.LittleEndian.Uint64(src)
		for i, offset := range at {
			dst[i] = int16(group >> (8 * offset))
		}
	}
}

// Encode is the inverse of [Decode], and panics as it does.
func Encode(dst []byte, src []int16, o Order) {
	mustFit(src, dst)
	at := orders[o].offsets
	for ; len(src) > 0; dst, src = dst[GroupBytes:], src[4:] {
		var group uint64
		for i, offset := range at {
			group |= uint64(uint16(src[i])) << (8 * offset)
		}
		binary.LittleEndian.PutUint64(dst, group)
	}
}

func mustFit(words []int16, bytes []byte) {
	if len(bytes)%GroupBytes != 0 || len(bytes) != 2*len(words) {
		panic(fmt.Sprintf("iq: %d bytes and %d words are not the same whole number of groups", len(bytes), len(words)))
	}
}
