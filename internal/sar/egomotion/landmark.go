package egomotion

import (
	"math"
	"math/cmplx"
	"slices"

	"rosar/internal/sar/polar"
)

const (
	sectors = 24
	// A landmark is a patch of pixels about a peak.
	patchRows, patchCols = 5, 9
	// nearest keeps out the rover's own parts, which never move. It is in metres
	// beyond the arm.
	nearest = 0.6
	// prominence is how many times a landmark's peak power exceeds the noise,
	// which by itself reaches about 12.
	prominence = 60
	// Lost chirps and frame gaps smear a reflector round its ring, differently on
	// each turn. So a landmark has at least this share of its ring's peak power.
	ringShare = 0.1
)

type landmark struct {
	valid    bool
	row, col int // of the patch's first pixel
	pixels   [patchRows * patchCols]complex64
}

func (l *landmark) pixel(img *polar.Image, i int) complex64 {
	return img.Row(l.row + i/patchCols)[(l.col+i%patchCols+img.Cols)%img.Cols]
}

// coherence compares the landmark with the same pixels of an image. It has
// magnitude 1 if they differ only by a phase.
func (l *landmark) coherence(img *polar.Image) complex128 {
	var product, powers complex128
	for i, old := range l.pixels {
		a, b := complex128(old), complex128(l.pixel(img, i))
		product += b * cmplx.Conj(a)
		powers += a*cmplx.Conj(a) + b*cmplx.Conj(b)
	}
	return 2 * product / powers
}

// ring is what a surveyor keeps of one row of an image.
type ring struct {
	row   int
	peaks [sectors]float32
	cols  [sectors]int
	peak  float32
}

// surveyor chooses landmarks. It reads every other row and column, which misses
// nothing in an image that is oversampled twice.
type surveyor struct {
	power []float32
	rings []ring
}

// survey sets each sector's landmark to its brightest real peak, if it has one.
func (s *surveyor) survey(landmarks *[sectors]landmark, img *polar.Image) {
	noise := s.scan(img)
	// A smear is as deep as the arm is long, and the image starts at its end.
	depth := int(img.RangeStart/img.RangeStep/2) + 1
	var best [sectors]float32
	*landmarks = [sectors]landmark{}
	for i := range s.rings {
		floor := float32(prominence * noise)
		for j := max(i-depth, 0); j <= min(i+depth, len(s.rings)-1); j++ {
			floor = max(floor, ringShare*s.rings[j].peak)
		}
		r := &s.rings[i]
		for sector, peak := range r.peaks {
			if l := &landmarks[sector]; peak > floor && peak > best[sector] {
				best[sector], l.valid, l.row, l.col = peak, true, r.row-patchRows/2, r.cols[sector]-patchCols/2
			}
		}
	}
	for sector := range landmarks {
		for l, i := &landmarks[sector], 0; l.valid && i < len(l.pixels); i++ {
			l.pixels[i] = l.pixel(img, i)
		}
	}
}

// scan fills the rings, and returns the power of the noise: the geometric mean
// of the rows, which the few with echoes hardly raise.
func (s *surveyor) scan(img *polar.Image) float64 {
	s.power, s.rings = slices.Grow(s.power[:0], img.Cols)[:img.Cols], s.rings[:0]
	var logSum float64
	for row := max(int(nearest/img.RangeStep), patchRows/2); row < img.Rows-patchRows/2; row += 2 {
		polar.Power(s.power, img.Row(row))
		r, sum := ring{row: row}, float32(0)
		for sector := range sectors {
			var peak float32
			for col, end := sector*img.Cols/sectors, (sector+1)*img.Cols/sectors; col < end; col += 2 {
				p := s.power[col]
				sum += p
				if p > peak {
					peak, r.cols[sector] = p, col
				}
			}
			r.peaks[sector], r.peak = peak, max(r.peak, peak)
		}
		s.rings = append(s.rings, r)
		logSum += math.Log(2*float64(sum)/float64(img.Cols) + math.SmallestNonzeroFloat32)
	}
	return math.Exp(logSum / float64(len(s.rings)))
}
