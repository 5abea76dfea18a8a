package egomotion

import (
	"math"
	"math/cmplx"

	"rosar/internal/polar"
	"rosar/internal/sweep"
)

const (
	sectors = 24
	// A landmark is a patch of pixels about the brightest one in a sector.
	patchRows, patchCols = 5, 9
	// nearest keeps the rover's own parts, which never move, out of it; in metres
	// beyond the arm.
	nearest = 0.6
	// prominence is how many times a landmark's peak power exceeds its sector's
	// noise. Noise alone reaches about 10.
	prominence = 60
	// A landmark has changed if less than this share of it is coherent.
	sameness = 0.75
	// Coverage is counted in this many arcs for each sector.
	arcsPerSector = 3
)

type landmark struct {
	valid    bool
	row, col int // of the patch's first pixel
	pixels   [patchRows * patchCols]complex64
}

// Watcher notices motion without odometry. A parked radar sees the same complex
// image on every turn, so the Watcher keeps a landmark in each direction and
// looks for it in the next image. People walk through a few directions; only
// the rover's own motion changes most of them.
//
// The zero value is ready. It is not safe for concurrent use.
type Watcher struct {
	grid      polar.Grid
	end       int64
	landmarks [sectors]landmark
	power     []float32
}

// Reset forgets the last image. Call it when the imaging settings change.
func (w *Watcher) Reset() { w.landmarks = [sectors]landmark{} }

// Moved reports whether the rover has moved since the last call. The image must
// be that of the rotation alone, not an average. It is false where the data
// cannot tell: on a first rotation, after a break, and in an empty scene.
func (w *Watcher) Moved(img *polar.Image, rot *sweep.Rotation) bool {
	if len(rot.Chirps) <= rot.Lent || img.Cols < sectors*patchCols {
		return false
	}
	if pause := rot.Start() - w.end; img.Grid != w.grid || pause < 0 || pause > rot.End()-rot.Start() {
		w.Reset()
	}
	w.grid, w.end = img.Grid, rot.End()
	covered := coverage(rot)
	var seen, changed int
	for s := range w.landmarks {
		if l := &w.landmarks[s]; l.valid && covered[s] {
			seen++
			if l.coherence(img) < sameness {
				changed++
			}
		}
		w.landmarks[s].valid = covered[s] && w.landmarks[s].choose(img, s, &w.power)
	}
	return changed >= 2 && 3*changed >= 2*seen
}

// coverage says which sectors have nearly all the chirps that face them.
func coverage(rot *sweep.Rotation) (covered [sectors]bool) {
	const arcs = sectors * arcsPerSector
	var hit [arcs]bool
	for _, c := range rot.Chirps {
		hit[int(sweep.Wrap(c.Angle)/(2*math.Pi)*arcs)%arcs] = true
	}
	for s := range covered {
		missing := 0
		for a := s*arcsPerSector - arcs/8; a < (s+1)*arcsPerSector+arcs/8; a++ {
			if !hit[(a+arcs)%arcs] {
				missing++
			}
		}
		covered[s] = missing <= 1
	}
	return covered
}

// choose takes the brightest patch of a sector, and reports whether it stands
// clear of the noise.
func (l *landmark) choose(img *polar.Image, sector int, scratch *[]float32) bool {
	first, end := sector*img.Cols/sectors, (sector+1)*img.Cols/sectors
	*scratch = append((*scratch)[:0], make([]float32, end-first)...)
	var peak, logSum float64
	var rows int
	for row := max(int(nearest/img.RangeStep), patchRows/2); row < img.Rows-patchRows/2; row += 2 {
		polar.Power(*scratch, img.Row(row)[first:end])
		var sum float32
		for i := 0; i < end-first; i += 2 {
			p := (*scratch)[i]
			if sum += p; float64(p) > peak {
				peak, l.row, l.col = float64(p), row-patchRows/2, first+i-patchCols/2
			}
		}
		logSum += math.Log(2*float64(sum)/float64(end-first) + math.SmallestNonzeroFloat32)
		rows++
	}
	// The geometric mean of the rows is hardly raised by the few with echoes.
	if rows == 0 || !(peak > prominence*math.Exp(logSum/float64(rows))) {
		return false
	}
	for i := range l.pixels {
		l.pixels[i] = l.pixel(img, i)
	}
	return true
}

func (l *landmark) pixel(img *polar.Image, i int) complex64 {
	return img.Row(l.row + i/patchCols)[(l.col+i%patchCols+img.Cols)%img.Cols]
}

// coherence compares the landmark with the same pixels of an image. It is 1 if
// they differ only by a phase.
func (l *landmark) coherence(img *polar.Image) float64 {
	var product, powers complex128
	for i, old := range l.pixels {
		a, b := complex128(old), complex128(l.pixel(img, i))
		product += b * cmplx.Conj(a)
		powers += a*cmplx.Conj(a) + b*cmplx.Conj(b)
	}
	return 2 * cmplx.Abs(product) / real(powers)
}
