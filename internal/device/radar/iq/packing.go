package iq

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
)

// AllLanes is the number of LVDS lanes of an xWR12xx, 14xx or 22xx. A file from
// one has words for all of them, with zeros for those that are off.
const AllLanes = 4

// Packing says how a chirp's samples lie in its words (SWRA581).
type Packing struct {
	Receivers int
	Samples   int   // from each receiver
	Bits      int   // 12, 14 or 16
	Real      bool  // one word a sample, and no Q
	Order     Order // on four lanes it says only whether I or Q is first
	// Lanes is nil where receivers follow one another within a chirp, as on two
	// lanes. Otherwise it holds each receiver's lane, and every sample is I of all
	// four lanes and then their Q.
	Lanes []int
}

// Words returns the number of words in a chirp.
func (p Packing) Words() int {
	rows := p.Receivers
	if p.Lanes != nil {
		rows = AllLanes
	}
	if p.Real {
		return rows * p.Samples
	}
	return 2 * rows * p.Samples
}

// GroupOrder returns the order to [Decode] the stream in, before it is unpacked.
func (p Packing) GroupOrder() Order {
	if p.Real || p.Lanes != nil {
		return IQIQ
	}
	return p.Order
}

// ComplexSamples returns how many samples of each receiver an [Unpacker] gives.
// Real ones become half as many, at half the rate.
func (p Packing) ComplexSamples() int {
	if p.Real {
		return p.Samples / 2
	}
	return p.Samples
}

// Unpacker turns chirps of any packing into the suite's own. It is not safe for
// concurrent use.
type Unpacker struct {
	packing  Packing
	forward  *fourier.FFT
	backward *fourier.CmplxFFT
	row      []float64
	spectrum []complex128
}

// NewUnpacker returns an Unpacker for a packing with at least two samples.
func NewUnpacker(p Packing) *Unpacker {
	u := &Unpacker{packing: p}
	if n := p.ComplexSamples(); p.Real {
		u.forward, u.backward = fourier.NewFFT(2*n), fourier.NewCmplxFFT(n)
		u.row, u.spectrum = make([]float64, 2*n), make([]complex128, n+1)
	}
	return u
}

// Append appends to dst the I, Q pairs of each receiver in turn, given a chirp's
// words as decoded in [Packing.GroupOrder].
func (u *Unpacker) Append(dst, words []int16) []int16 {
	p, start := u.packing, len(dst)
	switch {
	case p.Real:
		for rx := range p.Receivers {
			dst = u.appendAnalytic(dst, words, rx)
		}
		return dst
	case p.Lanes == nil:
		dst = append(dst, words...)
	}
	i, q := 0, AllLanes
	if p.Order == QQII || p.Order == QIQI {
		i, q = q, i
	}
	for _, lane := range p.Lanes {
		for at := lane; at < len(words); at += 2 * AllLanes {
			dst = append(dst, words[at+i], words[at+q])
		}
	}
	if p.Bits < 16 {
		for k, word := range dst[start:] {
			dst[start+k] = ExtendSign(word, p.Bits)
		}
	}
	return dst
}

// appendAnalytic keeps the positive frequencies of one receiver's real samples,
// at half their rate: the decimated analytic signal.
func (u *Unpacker) appendAnalytic(dst, words []int16, rx int) []int16 {
	first, stride := rx*u.packing.Samples, 1
	if u.packing.Lanes != nil {
		first, stride = u.packing.Lanes[rx], AllLanes
	}
	for m := range u.row {
		u.row[m] = float64(ExtendSign(words[first+m*stride], u.packing.Bits))
	}
	half := u.forward.Coefficients(u.spectrum, u.row)[:u.backward.Len()]
	half[0] /= 2 // it has no negative twin
	toWord := func(v float64) int16 {
		return int16(min(max(math.Round(v/float64(len(half))), math.MinInt16), math.MaxInt16))
	}
	for _, v := range u.backward.Sequence(half, half) {
		dst = append(dst, toWord(real(v)), toWord(imag(v)))
	}
	return dst
}

// ExtendSign returns the value of a sample that fills only the low bits of its
// word, as the card leaves it. One that already has its sign stays as it is.
func ExtendSign(word int16, bits int) int16 { return word << (16 - bits) >> (16 - bits) }
