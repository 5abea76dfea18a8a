package capture

import (
	"encoding/binary"
	"io"

	"rosar/internal/device/radar/dca1000"
	"rosar/internal/device/radar/iq"
)

// Whole chirps of zeros are data: no receiver is that quiet, but a noiseless
// simulation with nothing in view is. If they are whole packets too, that holds
// only from silentChirps on.
const silentChirps = 32

// plain is a file of samples alone, where the recorder wrote zeros in place of
// each packet that it missed.
type plain struct {
	file         io.ReaderAt
	size, stride int64
	from, to     int64 // the last run of zeros
	ahead        [4096]byte
}

func (p *plain) fill(dst []byte, at int64, lost func(from, to int64)) error {
	have := min(int64(len(dst)), p.size-at)
	clear(dst[have:])
	if _, err := p.file.ReadAt(dst[:have], at); err != nil {
		return err
	}
	for i := int64(0); i+iq.GroupBytes <= have; i += iq.GroupBytes {
		if binary.LittleEndian.Uint64(dst[i:]) != 0 {
			continue
		}
		if at+i >= p.to {
			p.from, p.to = at+i, at+i+zeros(dst[i:have])
			if p.to == at+have {
				p.followRun()
			}
		}
		if p.runIsGap() {
			lost(p.from, p.to)
		}
		i = p.to - at
	}
	return nil
}

// followRun finds the end of a run of zeros that goes on past what was read.
func (p *plain) followRun() {
	for more := int64(len(p.ahead)); more == int64(len(p.ahead)); p.to += more {
		n, _ := p.file.ReadAt(p.ahead[:], p.to) // an error shows when these bytes are due
		more = zeros(p.ahead[:n])
	}
}

func (p *plain) runIsGap() bool {
	const slack = 4 * iq.GroupBytes // a faint echo rounds to zero here and there
	between := func(at, size int64) bool { return (at+slack)%size <= 2*slack }
	length := p.to - p.from
	wholeChirps := between(p.from, p.stride) && between(p.to, p.stride)
	wholePackets := between(p.from, dca1000.PayloadBytes) && (between(p.to, dca1000.PayloadBytes) || p.to+iq.GroupBytes > p.size)
	silence := wholeChirps && (!wholePackets || length >= silentChirps*p.stride)
	return length >= dca1000.PayloadBytes-iq.GroupBytes && !silence
}

// zeros returns the length of the zero groups at the front of b.
func zeros(b []byte) int64 {
	n := 0
	for n+iq.GroupBytes <= len(b) && binary.LittleEndian.Uint64(b[n:]) == 0 {
		n += iq.GroupBytes
	}
	return int64(n)
}
