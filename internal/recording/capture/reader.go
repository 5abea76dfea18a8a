package capture

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"rosar/internal/device/radar/iq"
	"rosar/internal/sar/sweep"
)

// blockChirps is the most that one Read returns. It is even, so that a block is
// whole groups of words even where a chirp has an odd number of samples.
const blockChirps = 32

// headBytes, and two chirps, are read to tell what kind of file a capture is.
const headBytes = 64 << 10

// Layout is what a capture does not say of itself.
type Layout struct {
	ChirpWords int // int16 values in a chirp, over all receivers
	Order      iq.Order
	Chirps     int64 // after which the radar stops, or 0 if it does not
}

// stream is the byte stream that the card sent, without its packaging.
type stream interface {
	// fill reads the bytes from at on, and calls lost for each range of them that
	// never arrived. Calls go forward through the stream, without gaps.
	fill(dst []byte, at int64, lost func(from, to int64)) error
}

// Reader reads the words of one capture's chirps in order.
type Reader struct {
	// Chirps is the number of whole chirps, lost ones included.
	Chirps int64
	// First is the number of chirps that the radar sent before the capture began.
	First int64
	// OpenEnded says that chirps may be missing at the end: the capture stops in
	// mid-chirp, or is of packets, whose last ones can be lost without a trace.
	OpenEnded bool

	layout Layout
	files  *parts
	stream stream
	warn   func(format string, args ...any)
	header int   // bytes before each chirp
	next   int64 // the chirp that Read returns next
	lost   int64
	signal bool // some sample was not zero
	raw    []byte
}

// openReader opens the parts of one capture. warn is told of everything that is
// left out or assumed.
func openReader(names []string, layout Layout, warn func(string)) (*Reader, error) {
	path := names[0]
	r := &Reader{layout: layout}
	r.warn = func(format string, args ...any) { warn(path + ": " + fmt.Sprintf(format, args...)) }
	var err error
	if r.files, err = openParts(names); err != nil {
		return nil, err
	}
	if err := r.start(r.files, r.files.size); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), r.Close())
	}
	return r, nil
}

func (r *Reader) start(file io.ReaderAt, size int64) error {
	if size == 0 {
		return errors.New("the file is empty")
	}
	head := make([]byte, min(size, int64(4*r.layout.ChirpWords+headBytes)))
	if _, err := file.ReadAt(head, 0); err != nil {
		return err
	}
	var err error
	if open := packetFormat(head); open != nil {
		size, err = r.startPackets(func(warn func(string, ...any)) packets {
			return open(io.NewSectionReader(file, 0, size), warn)
		})
		r.OpenEnded = true
	} else if err = foreign(head); err == nil {
		r.header, err = hsiHeader(head, 2*r.layout.ChirpWords)
		r.stream = &plain{file: file, size: size, stride: r.stride()}
	}
	if err != nil {
		return err
	}
	r.Chirps = size / r.stride()
	if r.Chirps <= 0 {
		return fmt.Errorf("its %d bytes of samples are less than one chirp of %d; is the .cfg the one it was recorded with?", max(size, 0),
			r.stride())
	}
	if extra := size % r.stride(); extra >= iq.GroupBytes || size%iq.GroupBytes != 0 && extra > 0 {
		r.OpenEnded = true
		r.warn("the last %d bytes are not a whole chirp of %d and are left out; the capture is truncated, "+
			"or the .cfg is not the one it was recorded with",
			extra, r.stride())
	}
	return nil
}

func (r *Reader) stride() int64 { return int64(r.header + 2*r.layout.ChirpWords) }

// Read replaces dst's content by the next few chirps, or returns io.EOF. Of a
// chirp it sets only the flaw.
func (r *Reader) Read(dst *sweep.Block) error {
	count, stride := min(blockChirps, r.Chirps-r.next), r.stride()
	if count == 0 {
		return io.EOF
	}
	dst.Chirps = append(dst.Chirps[:0], make([]sweep.Chirp, count)...)
	size := int(count*stride+iq.GroupBytes-1) / iq.GroupBytes * iq.GroupBytes
	r.raw = slices.Grow(r.raw[:0], size)[:size]
	at := r.next * stride
	err := r.stream.fill(r.raw, at, func(from, to int64) {
		for i := max(from-at, 0) / stride; i < count && at+i*stride < to; i++ {
			dst.Chirps[i].Flaw = sweep.SamplesLost
		}
	})
	if err != nil {
		return err
	}
	dst.IQ = slices.Grow(dst.IQ[:0], size/2)[:size/2]
	iq.Decode(dst.IQ, r.raw, r.layout.Order)
	words := r.layout.ChirpWords
	for i, chirp := range dst.Chirps {
		copy(dst.IQ[i*words:(i+1)*words], dst.IQ[(i*int(stride)+r.header)/2:])
		if chirp.Flaw != 0 {
			r.lost++
		}
	}
	dst.IQ = dst.IQ[:int(count)*words]
	r.signal = r.signal || slices.ContainsFunc(dst.IQ, func(v int16) bool { return v != 0 })
	r.next += count
	if r.next == r.Chirps {
		r.finish()
	}
	return nil
}

func (r *Reader) finish() {
	switch {
	case !r.signal:
		r.warn("every sample is zero; check that the radar was streaming")
	case r.lost > 0:
		r.warn("%d of %d chirps lost samples with missing packets and are left out; the others keep their angles", r.lost, r.Chirps)
	}
}

// Close closes the files.
func (r *Reader) Close() error { return r.files.close() }
