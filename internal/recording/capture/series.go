package capture

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"rosar/internal/device/radar/iq"
	"rosar/internal/sar/sweep"
)

// Settings is what the radar's configuration and the user say of a capture.
type Settings struct {
	Packing iq.Packing // without its Lanes
	Lanes   int        // 2, 4, or 0 to judge from the samples
	Chirps  int64      // after which the radar stops, or 0 if it does not
}

// Series reads the chirps of one capture, or of several in a row, as complex
// 16-bit samples. It has one capture open at a time.
type Series struct {
	Packing iq.Packing // as settled from the samples
	// Starts holds the index of each capture's first chirp, and Chirps their total,
	// lost ones included.
	Starts []int64
	Chirps int64
	// OpenEnded is [Reader.OpenEnded] of a lone capture.
	OpenEnded bool
	// Uneven, if not empty, says where the numbers in the files' names skip.
	Uneven string

	captures [][]string // the parts of each
	firsts   []int64    // see Reader.First
	layout   Layout
	unpacker *iq.Unpacker
	warn     func(string)
	next     int     // the capture to open next
	reader   *Reader // nil between captures
	words    sweep.Block
}

// Open opens captures. A path may be the first part of one. warn is told, once,
// of everything that is left out or assumed.
func Open(paths []string, settings Settings, warn func(string)) (*Series, error) {
	said := map[string]bool{}
	s := &Series{warn: func(warning string) {
		if !said[warning] {
			said[warning] = true
			warn(warning)
		}
	}}
	var err error
	if s.Packing, err = settle(paths, settings, s.warn); err != nil {
		return nil, err
	}
	s.layout = Layout{ChirpWords: s.Packing.Words(), Order: s.Packing.GroupOrder(), Chirps: settings.Chirps}
	s.unpacker = iq.NewUnpacker(s.Packing)
	if s.captures, s.Uneven, err = arrange(paths, s.layout, s.warn); err != nil {
		return nil, err
	}
	for _, names := range s.captures {
		r, err := openReader(names, s.layout, s.warn)
		if err != nil {
			return nil, err
		}
		s.Starts, s.firsts = append(s.Starts, s.Chirps), append(s.firsts, r.First)
		s.Chirps += r.Chirps
		s.OpenEnded = r.OpenEnded && len(s.captures) == 1
		if err := r.Close(); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Locate returns which capture holds a chirp, and how many chirps the radar had
// sent before it in that run.
func (s *Series) Locate(chirp int64) (capture int, sent int64) {
	capture, found := slices.BinarySearch(s.Starts, chirp)
	if !found {
		capture--
	}
	return capture, s.firsts[capture] + chirp - s.Starts[capture]
}

// Read replaces dst's content by the next few chirps, or returns io.EOF. Of a
// chirp it sets only the flaw.
func (s *Series) Read(dst *sweep.Block) (err error) {
	for {
		if s.reader == nil {
			if s.next == len(s.captures) {
				return io.EOF
			}
			if s.reader, err = openReader(s.captures[s.next], s.layout, s.warn); err != nil {
				return err
			}
			s.next++
			if end := cmp.Or(s.startOf(s.next), s.Chirps); s.reader.Chirps != end-s.Starts[s.next-1] {
				return errors.New(s.captures[s.next-1][0] + " changed while it was read; wait for the recording to end")
			}
		}
		if err = s.reader.Read(&s.words); !errors.Is(err, io.EOF) {
			break
		}
		if err := s.Close(); err != nil {
			return err
		}
	}
	if err != nil {
		return err
	}
	dst.Reset()
	dst.Chirps = append(dst.Chirps, s.words.Chirps...)
	for i := range s.words.Chirps {
		dst.IQ = s.unpacker.Append(dst.IQ, s.words.Samples(i))
	}
	return nil
}

// startOf returns 0 past the last capture.
func (s *Series) startOf(capture int) int64 {
	if capture == len(s.Starts) {
		return 0
	}
	return s.Starts[capture]
}

// Rewind makes Read start again.
func (s *Series) Rewind() error {
	s.next = 0
	return s.Close()
}

// Close closes the capture that is being read.
func (s *Series) Close() error {
	reader := s.reader
	if reader == nil {
		return nil
	}
	s.reader = nil
	return reader.Close()
}
