package capture

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"

	"rosar/internal/device/radar/dca1000"
)

const (
	// window is how many packets one may arrive late and still find its place.
	window = 1024
	// maxGap is the longest loss that is bridged, in packets. A count further off
	// is taken for damage.
	maxGap = 1 << 15
	// maxFirstLoss is the most packets that are taken to be lost from the start of
	// a run. Beyond it, the capture began in mid-run.
	maxFirstLoss = 64
	// strays is how many packets in a row must be out of place to end the run.
	strays = 16
)

// packets yields the card's data packets as they were recorded, then io.EOF. A
// payload is valid until the next call.
type packets func() (dca1000.Packet, error)

// sorter puts packets in order and drops those that come twice.
type sorter struct {
	source packets
	warn   func(string, ...any)
	held   []dca1000.Packet // by offset
	spare  [][]byte
	opener []byte         // the payload at offset 0
	newest dca1000.Packet // the counters of the furthest packet
	done   int64          // the end of the last packet returned
	stray  int
	ended  bool
}

// next returns the next packet, valid until the following call, or io.EOF.
func (s *sorter) next() (dca1000.Packet, error) {
	for {
		for !s.ended && len(s.held) < window {
			p, err := s.source()
			s.ended = errors.Is(err, io.EOF)
			if err == nil {
				s.hold(p)
			} else if !s.ended {
				return p, err
			}
		}
		if len(s.held) == 0 {
			return dca1000.Packet{}, io.EOF
		}
		p := s.held[0]
		s.held, s.spare = s.held[1:], append(s.spare, p.Payload)
		if p.Offset >= s.done {
			s.done = p.End()
			return p, nil
		}
	}
}

func (s *sorter) hold(p dca1000.Packet) {
	if s.outOfPlace(p) {
		s.stray++
	} else {
		s.stray = 0
	}
	if s.stray == strays || p.Offset == 0 && s.opener != nil && !bytes.Equal(p.Payload, s.opener) {
		s.warn("the card's counters start again after packet %d; only the run up to there is read", s.newest.Sequence)
		s.ended = true
		return
	}
	i, twice := slices.BinarySearchFunc(s.held, p.Offset, func(h dca1000.Packet, at int64) int { return cmp.Compare(h.Offset, at) })
	if twice || s.stray > 0 {
		return
	}
	if p.Offset == 0 {
		s.opener = bytes.Clone(p.Payload)
	}
	if p.Offset >= s.newest.Offset {
		s.newest = dca1000.Packet{Sequence: p.Sequence, Offset: p.Offset}
	}
	var memory []byte
	if last := len(s.spare) - 1; last >= 0 {
		memory, s.spare = s.spare[last], s.spare[:last]
	}
	p.Payload = append(memory[:0], p.Payload...)
	s.held = slices.Insert(s.held, i, p)
}

// outOfPlace reports a packet that is far from the others, or whose two
// counters disagree.
func (s *sorter) outOfPlace(p dca1000.Packet) bool {
	if len(s.held) == 0 {
		return false
	}
	steps, distance := int64(int32(p.Sequence-s.newest.Sequence)), p.Offset-s.newest.Offset
	if steps < 0 {
		return steps < -window || distance > 0 || distance < steps*maxPayload
	}
	return steps > maxGap || distance < 0 || distance > steps*maxPayload
}

// joined is the stream that a run of packets carries.
type joined struct {
	sorter  sorter
	origin  int64 // the card's byte count at the start of the stream
	current dca1000.Packet
}

func (j *joined) fill(dst []byte, at int64, lost func(from, to int64)) error {
	clear(dst)
	start := at + j.origin
	for next, end := start, start+int64(len(dst)); next < end; {
		switch p := j.current; {
		case p.End() <= next:
			var err error
			if j.current, err = j.sorter.next(); errors.Is(err, io.EOF) {
				return nil // only the padding of the last group is left
			} else if err != nil {
				return err
			}
		case p.Offset > next:
			lost(next-j.origin, p.Offset-j.origin)
			next = p.Offset
		default:
			next += int64(copy(dst[next-start:], p.Payload[next-p.Offset:]))
		}
	}
	return nil
}

// startPackets reads through the packets once, to find where the chirps start
// and end, and returns the length of the stream.
func (r *Reader) startPackets(open func(warn func(string, ...any)) packets) (int64, error) {
	survey := sorter{source: open(r.warn), warn: r.warn}
	first, err := survey.next()
	if errors.Is(err, io.EOF) {
		return 0, errors.New("it holds no DCA1000 data packets; record the UDP traffic to the host's port 4098")
	}
	chirpBytes := 2 * r.layout.ChirpWords
	var piece []byte
	for p := first; !errors.Is(err, io.EOF); p, err = survey.next() {
		if err != nil {
			return 0, err
		}
		if p.Offset == first.Offset+int64(len(piece)) && len(piece) < 3*(chirpBytes+maxHSIHeader) {
			piece = append(piece, p.Payload...)
		}
	}
	if r.header, err = hsiHeader(piece, chirpBytes); err != nil {
		return 0, err
	}
	ignore := func(string, ...any) {}
	origin := r.origin(first, survey.done)
	r.stream = &joined{sorter: sorter{source: open(ignore), warn: ignore}, origin: origin}
	return survey.done - origin, nil
}

// origin returns the byte count at which the first chirp starts. The card keeps
// counting from one recording to the next, so a first count above 0 can mean
// lost packets, an earlier run or a capture begun in mid-run.
func (r *Reader) origin(first dca1000.Packet, end int64) int64 {
	stride := r.stride()
	// A run ends with a short packet, which puts the two counters out of step.
	earlierRun := first.Offset != int64(first.Sequence-1)*int64(len(first.Payload))
	switch {
	case first.Offset == 0:
		return 0
	case earlierRun || (end-first.Offset)%stride == 0 && end%stride != 0:
		r.warn("the card's counters start at packet %d, left over from an earlier run; that packet is taken to open the first chirp",
			first.Sequence)
		return first.Offset
	case first.Sequence <= maxFirstLoss+1:
		return 0
	}
	r.First = (first.Offset + stride - 1) / stride
	if r.First*stride%8 != 0 { // words are ordered in groups of 8 bytes
		r.First++
	}
	r.warn("the capture begins in mid-run, at packet %d; its first whole chirp is the run's chirp %d and takes the first angle",
		first.Sequence, r.First)
	return r.First * stride
}
