package dca1000

import (
	"bytes"
	"cmp"
	"slices"
)

const (
	// reorderDepth is how many packets may overtake one before it is given up.
	// They are delayed meanwhile: by 12 ms with the shipped configuration.
	reorderDepth = 6
	gapsKept     = 16
)

// Assembler cuts the card's byte stream into chirps. It places every packet by
// its byte count, so a lost packet costs only the chirps that it touches.
type Assembler struct {
	emit     func(index int64, chirp []byte, whole bool)
	counters *Counters

	next    int64 // offset of the first byte not yet placed or given up
	chirp   []byte
	damaged bool
	held    []Packet   // beyond a gap, by offset
	gaps    [][2]int64 // the latest that were given up
}

// NewAssembler returns an assembler for a stream whose first chirp starts at
// offset 0. It calls emit once for every chirp, in order. The bytes are valid
// during the call, and are all zero unless the chirp is whole.
func NewAssembler(chirpBytes int, counters *Counters, emit func(index int64, chirp []byte, whole bool)) *Assembler {
	return &Assembler{emit: emit, counters: counters, chirp: make([]byte, chirpBytes)}
}

// Add takes a packet and reports whether it held anything new. The caller must
// have checked that the offset is plausible: every chirp up to it is emitted.
func (a *Assembler) Add(p Packet) bool {
	at, held := slices.BinarySearchFunc(a.held, p.Offset, func(h Packet, offset int64) int { return cmp.Compare(h.Offset, offset) })
	if held || p.End() <= a.next {
		if slices.ContainsFunc(a.gaps, func(gap [2]int64) bool { return gap[0] <= p.Offset && p.Offset < gap[1] }) {
			a.counters.Late.Add()
		} else {
			a.counters.Duplicated.Add()
		}
		return false
	}
	if at < len(a.held) {
		a.counters.Reordered.Add()
	}
	if p.Offset <= a.next {
		a.place(p)
	} else {
		p.Payload = bytes.Clone(p.Payload)
		a.held = slices.Insert(a.held, at, p)
	}
	a.release(reorderDepth)
	return true
}

// Flush gives up on the packets still awaited, and emits the chirps behind them.
func (a *Assembler) Flush() { a.release(0) }

// release places the held packets that follow on, and gives up gaps until at
// most keep packets are held.
func (a *Assembler) release(keep int) {
	for len(a.held) > keep || len(a.held) > 0 && a.held[0].Offset <= a.next {
		p := a.held[0]
		a.held = slices.Delete(a.held, 0, 1)
		if missing := p.Offset - a.next; missing > 0 {
			a.counters.Lost.AddN((missing + PayloadBytes - 1) / PayloadBytes)
			a.gaps = append(a.gaps[max(0, len(a.gaps)-gapsKept+1):], [2]int64{a.next, p.Offset})
			for a.next < p.Offset {
				a.damaged = true
				a.advance(min(p.Offset-a.next, int64(len(a.room()))))
			}
		}
		a.place(p)
	}
}

func (a *Assembler) place(p Packet) {
	for a.next < p.End() {
		a.advance(int64(copy(a.room(), p.Payload[a.next-p.Offset:])))
	}
}

// room returns the part of the present chirp that is still to come.
func (a *Assembler) room() []byte { return a.chirp[a.next%int64(len(a.chirp)):] }

func (a *Assembler) advance(n int64) {
	size := int64(len(a.chirp))
	a.next += n
	if a.next%size != 0 {
		return
	}
	if a.damaged {
		clear(a.chirp)
	}
	a.emit(a.next/size-1, a.chirp, !a.damaged)
	a.damaged = false
}
