package occupancy

import (
	"math"
	"slices"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	// gapSteps is the spacing, in usual steps between chirps, that counts as a gap.
	gapSteps = 1.6
	// blindGap is the narrowest gap, in radians, whose bearings are unknown. A
	// narrower one takes little from an aperture that is many times as wide.
	blindGap = 10 * math.Pi / 180
	// leastShare is the part of its aperture that a bearing needs to be known.
	leastShare = 0.3
)

// coverage knows which parts of a turn have chirps.
type coverage struct {
	grid     polar.Grid
	nyquist  float64   // the widest step between chirps that gives no ghosts
	span     float64   // of the receivers, which bridge as much of any step
	aperture []float32 // running sum of the squared gain, over columns -Cols/2 to Cols/2; ends at 1

	blind  []bool    // for each column
	share  []float32 // for each tile: the part of its aperture that has chirps
	holes  []float32 // for each tile: the summed squares of its gaps' shares of the aperture
	sparse bool      // too few chirps a turn

	angles, steps []float64
}

func newCoverage(rig sensor.Rig, grid polar.Grid, method imaging.Method) *coverage {
	// A flat beam is a cut through a wider real one, whose echoes alias all the same.
	open := rig
	open.Beam = sensor.Beam{}
	tiles := (grid.Cols + tileCols - 1) / tileCols
	c := &coverage{
		grid: grid, nyquist: 2 * math.Pi / float64(open.MinChirps()), aperture: make([]float32, grid.Cols+1),
		blind: make([]bool, grid.Cols), share: make([]float32, tiles), holes: make([]float32, tiles),
	}
	if method.WeighsArcs() {
		c.span = rig.Span() / rig.Radius
	}
	for i := range grid.Cols {
		_, gain := rig.Look(focusRange*rig.Radius, grid.Azimuth(i-grid.Cols/2))
		c.aperture[i+1] = c.aperture[i] + float32(gain*gain)
	}
	for i := range c.aperture {
		c.aperture[i] /= c.aperture[grid.Cols]
	}
	return c
}

func (c *coverage) measure(rot *sweep.Rotation) {
	clear(c.blind)
	clear(c.holes)
	for t := range c.share {
		c.share[t] = 1
	}
	c.sparse = false
	if rot == nil {
		return
	}
	c.angles, c.steps = c.angles[:0], c.steps[:0]
	for _, chirp := range rot.Chirps {
		if angle := sweep.Wrap(chirp.Angle); !math.IsNaN(angle) {
			c.angles = append(c.angles, angle)
		}
	}
	if len(c.angles) < 2 {
		c.addGap(0, 2*math.Pi)
		return
	}
	slices.Sort(c.angles)
	c.angles = append(c.angles, c.angles[0]+2*math.Pi)
	for i, to := range c.angles[1:] {
		c.steps = append(c.steps, to-c.angles[i])
	}
	slices.Sort(c.steps)
	// Transmit slots and filled chirps come in bunches, which a high quantile overlooks.
	usual := min(c.steps[len(c.steps)*4/5], blindGap)
	c.sparse = usual-c.span > 1.1*c.nyquist
	for i, to := range c.angles[1:] {
		if width := to - c.angles[i] - c.span; width > gapSteps*max(usual, 0.9*c.nyquist) {
			c.addGap(c.angles[i]+(usual+c.span)/2, width-usual)
		}
	}
	for col := range c.blind {
		c.blind[col] = c.blind[col] || c.share[col/tileCols] < leastShare
	}
}

// longGap is the part of an aperture beyond which a longer gap raises the
// sidelobes no further, because the missing chirps then cancel each other.
const longGap = 0.025

func (c *coverage) addGap(from, width float64) {
	step := c.grid.AzimuthStep()
	first, last := from/step, (from+width)/step
	if width >= blindGap {
		for col := int(math.Ceil(first)); float64(col) <= last; col++ {
			c.blind[wrap(col, len(c.blind))] = true
		}
	}
	for t := range c.share {
		centre := (float64(t) + 0.5) * tileCols
		missing := c.apertureUpTo(last-centre) - c.apertureUpTo(first-centre)
		c.share[t] = max(0, c.share[t]-missing)
		c.holes[t] += min(missing, longGap) * min(missing, longGap)
	}
}

// apertureUpTo returns the running sum at an offset in columns, which grows by
// 1 with each turn.
func (c *coverage) apertureUpTo(offset float64) float32 {
	cols := float64(c.grid.Cols)
	x := offset + float64(c.grid.Cols/2) + 0.5
	turns := math.Floor(x / cols)
	x -= turns * cols
	i := min(int(x), c.grid.Cols-1)
	return float32(turns) + c.aperture[i] + float32(x-float64(i))*(c.aperture[i+1]-c.aperture[i])
}
