package occupancy

import (
	"cmp"
	"fmt"
	"image"
	"slices"

	"rosar/internal/dsp/workers"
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
	// Candidates are the returns and the peaks that were dropped, each with its reason.
	Candidates []Candidate
	// Empty says why the map has no free cell. It is "" if it has some.
	Empty string
}

// Conditions are what is known of an image besides its pixels. The zero value is
// a whole turn of a parked radar, with nothing moving.
type Conditions struct {
	// Rotation gives the angles that have chirps, while parked.
	Rotation *sweep.Rotation
	// Sight says how a driving radar saw each pixel. It is nil while parked.
	Sight *polar.Sight
	// Distrust, if not empty, says why the image cannot be relied on. It then
	// gives no return and no free cell, and every ray is NaN.
	Distrust string

	// Obstacles are occupied in the grid, the scan and the cloud.
	Obstacles []Disc
	// Withheld ground is never free, and no ray passes it but to end on an obstacle.
	Withheld []Region
	// Echoes are where returns are a mover's, displaced. They make no obstacles, and no free cells.
	Echoes []Region
}

// Mapper turns polar images into results. It is not safe for concurrent use.
type Mapper struct {
	view     *view
	response response
	exponent float64
	coverage *coverage
	detector *detector
	surfaces *surfaces
	context  *context
	outline  *outline
	horizon  *horizon
	cells    *cells
	scanner  *scanner
	painter  *painter
	known    Conditions
	result   Result

	paintOrDraw func(worker, task int) // bound once, because binding allocates
}

// New returns a mapper for the images that a rig gives on a grid, parked or
// driving. It needs the parked imager's options to know the image of a point, and shares their pool if they have one.
func New(rig sensor.Rig, grid polar.Grid, made imaging.Options, opts Options) (*Mapper, error) {
	if err := check(rig, grid, opts); err != nil {
		return nil, fmt.Errorf("occupancy: %w", err)
	}
	response, pool := newResponse(rig, grid, made), cmp.Or(made.Pool, workers.New(1))
	m := &Mapper{
		view: newView(rig, grid, pool), response: response, exponent: opts.RangeExponent, coverage: newCoverage(rig, grid, made.Method),
	}
	m.detector = newDetector(m.view, response, opts)
	m.surfaces = newSurfaces(m.detector, response, opts)
	m.context = newContext(m.surfaces)
	m.outline = newOutline(m.context, opts)
	m.horizon = newHorizon(m.outline, opts)
	m.cells = newCells(grid, rig, opts)
	m.scanner = newScanner(grid, rig, opts)
	m.painter = newPainter(m.view.image, grid, -m.cells.Origin, rig, opts)
	m.result = Result{
		Map: m.cells.Map, Scan: m.scanner.Scan, Picture: m.painter.picture,
		Points: make([]Point, 0, usualPeaks), Candidates: make([]Candidate, 0, usualPeaks),
	}
	m.paintOrDraw = func(_, task int) {
		if c := m.detector.cfar; task == 0 {
			m.painter.paint(m.view, m.result.Points, c.receiver*c.typical.noise)
		} else {
			m.draw(&m.known)
		}
	}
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

// Process maps one image. The next call overwrites the result. It panics if the
// image is not on the mapper's grid.
func (m *Mapper) Process(img *polar.Image, known Conditions) *Result {
	if img.Grid != m.view.grid {
		panic("occupancy: the image is not on the mapper's grid")
	}
	v, r := m.view, &m.result
	v.take(img)
	if known.Sight != nil {
		v.drive(known.Sight)
	} else {
		m.coverage.measure(known.Rotation)
		v.park(m.coverage, &m.response)
	}
	m.detector.find(known.Echoes)
	m.surfaces.find()
	m.context.weigh()
	m.outline.trace()
	m.list()
	m.known, r.Empty = known, m.refusal(known.Distrust)
	refused := r.Empty != ""
	v.pool.Each(2, m.paintOrDraw)
	if refused {
		r.Points, r.Candidates = r.Points[:0], r.Candidates[:0]
	}
	m.addObstacles(known.Obstacles)
	return r
}

// refusal returns why the image proves nothing, or "".
func (m *Mapper) refusal(distrust string) string {
	switch {
	case distrust != "":
		return distrust
	case !m.view.image.alive():
		return "the image is blank, without even noise; check that the radar is sending samples"
	case slices.ContainsFunc(m.view.rays, func(r ray) bool { return r.resolved }):
		return ""
	case m.view.sight != nil:
		return "no bearing is resolved at this speed; drive more slowly, or turn the plate faster"
	}
	return "no bearing has enough chirps; check that the plate turns, and that the angles are those of the chirps"
}

// list fills the points and the candidates.
func (m *Mapper) list() {
	r := &m.result
	r.Points, r.Candidates = r.Points[:0], r.Candidates[:0]
	for i := range m.detector.peaks {
		p := &m.detector.peaks[i]
		if p.foreign || !p.notable && !p.verdict.Kept() {
			continue
		}
		r.Candidates = append(r.Candidates, Candidate{p.place.x, p.place.y, p.verdict})
		if p.verdict.Kept() {
			r.Points = append(r.Points, Point{p.place.x, p.place.y, p.intensity(m.exponent)})
		}
	}
	slices.SortFunc(r.Points, func(a, b Point) int { return cmp.Compare(b.Intensity, a.Intensity) })
}

// draw fills the grid and the scan. They stay unknown if the image was refused.
func (m *Mapper) draw(known *Conditions) {
	m.cells.forget()
	m.scanner.forget()
	if m.result.Empty != "" {
		return
	}
	m.horizon.trace(known.Obstacles)
	if !m.cells.markFree(m.horizon, known) {
		m.result.Empty = "no bearing is clear beyond the rover; if nothing surrounds it, " +
			"check detect.footprint, detect.blind_zone and map.open_range"
	}
	m.cells.markPieces(m.horizon.pieces)
	m.scanner.fill(m.horizon, known)
}

// addObstacles puts discs into the grid and the cloud. Having no level of their own, they take the weakest point's.
func (m *Mapper) addObstacles(discs []Disc) {
	r := &m.result
	var level float32
	if len(r.Points) > 0 {
		level = r.Points[len(r.Points)-1].Intensity
	}
	for _, d := range discs {
		m.cells.markDisc(d)
		r.Points = append(r.Points, Point{float32(d.X), float32(d.Y), level})
	}
}

func lastRange(g polar.Grid) float64 { return g.Range(g.Rows - 1) }
