package occupancy

import (
	"fmt"
	"image"
	"math"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// Point is a reflector, or a bright spot of a surface.
type Point struct {
	X, Y      float32 // metres
	Intensity float32 // dB on the image's own scale, compensated for range
}

// Result is what one rotation shows, in the frame of the image: about the
// rotation axis, with bearing 0 along x.
type Result struct {
	Map    Map
	Scan   Scan
	Points []Point // strongest first
	// Picture shows the same square as Map, in dB, with x to the right and y up.
	Picture *image.Gray
}

// Mapper turns polar images into results. It is not safe for concurrent use.
type Mapper struct {
	grid     polar.Grid
	plane    *plane
	coverage *coverage
	cfar     *cfar
	lobes    *lobes
	detector *detector
	horizon  *horizon
	shadow   *shadow // nil unless cautious
	cells    *cells
	painter  *painter
	result   Result
}

// New returns a mapper for the images that a rig gives on a grid. It needs the
// imaging options to know their sidelobes.
func New(rig sensor.Rig, grid polar.Grid, made imaging.Options, opts Options) (*Mapper, error) {
	if err := check(rig, grid, opts); err != nil {
		return nil, fmt.Errorf("occupancy: %w", err)
	}
	m := &Mapper{grid: grid, plane: newPlane(grid), coverage: newCoverage(rig, grid)}
	m.cfar = newCFAR(m.plane, m.coverage, rig, made.Window, opts)
	m.lobes = newLobes(m.plane, m.coverage, rig, made, opts)
	m.detector = newDetector(m.plane, rig, opts)
	m.horizon = newHorizon(grid, rig, opts)
	if opts.Cautious {
		m.shadow = newShadow(m.horizon, rig)
	}
	m.cells = newCells(grid, rig, opts)
	m.painter = newPainter(m.plane, -m.cells.Origin, rig, opts)
	m.result = Result{Map: m.cells.Map, Scan: m.horizon.scan, Points: make([]Point, 0, usualHits), Picture: m.painter.picture}
	return m, nil
}

func check(rig sensor.Rig, grid polar.Grid, opts Options) error {
	if err := rig.Validate(); err != nil {
		return err
	}
	if err := opts.Validate(); err != nil {
		return err
	}
	if grid.Rows < 1 || grid.Cols < 1 || !(grid.RangeStep > 0 && grid.RangeStart >= 0) {
		return fmt.Errorf("the polar grid %+v is empty", grid)
	}
	if reach := lastRange(grid); !(reach/opts.Resolution <= MaxMapSize/2) {
		return fmt.Errorf("a map of %g m cells out to %.1f m would be over %d cells wide; raise map.resolution or lower the maximum range",
			opts.Resolution, reach, MaxMapSize)
	}
	return nil
}

// Process maps one image. It reads rot only for the angles that have chirps;
// nil stands for a whole turn without gaps. The next call overwrites the
// result. It panics if the image is not on the mapper's grid.
func (m *Mapper) Process(img *polar.Image, rot *sweep.Rotation) *Result {
	if img.Grid != m.grid {
		panic("occupancy: the image is not on the mapper's grid")
	}
	m.plane.fill(img)
	if !m.plane.alive() {
		rot = &noChirps
	}
	m.coverage.measure(rot)
	m.cfar.estimate()
	m.lobes.collect(m.cfar)
	m.detector.find(m.cfar, m.lobes, m.coverage)
	m.detector.setAsideBlurred(img)
	m.horizon.trace(m.detector, m.coverage)
	m.detector.dropHidden(m.horizon)
	if m.shadow != nil {
		m.shadow.cast(m.cfar, m.detector)
	}
	m.cells.mark(m.horizon, m.detector.hits)
	m.result.Points = m.detector.points(m.result.Points[:0])
	m.painter.paint(m.detector.hits, m.result.Points)
	return &m.result
}

// noChirps stands in for the rotation of a dead receiver, which proves nothing free.
var noChirps sweep.Rotation

func lastRange(g polar.Grid) float64 { return g.Range(g.Rows - 1) }

// ratio converts decibels to a ratio of powers.
func ratio(dB float64) float32 { return float32(math.Pow(10, dB/10)) }

// wrap returns i modulo n, from 0 to n-1.
func wrap(i, n int) int {
	if uint(i) < uint(n) {
		return i
	}
	return (i%n + n) % n
}
