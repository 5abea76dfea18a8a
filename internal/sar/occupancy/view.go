package occupancy

import (
	"math"
	"slices"

	"rosar/internal/dsp/workers"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// ray is the line of sight of one column of a view.
type ray struct {
	origin, along vector  // the axis when the arm pointed this way
	known         bool    // it has chirps, so a surface may be followed across it
	resolved      bool    // they also place a return, and prove it clear
	hard          bool    // its aperture ends abruptly
	width         float32 // of a point, in columns
	noise         float32 // power, relative to other rays'
	holes         float32 // power of the image of its missing chirps, over a point's peak
	pedestal      float32 // the same for ghosts and sidelobes at any bearing
	blind         float32 // range within which there is no image or, when driving, echoes may be the rover's own
	reach         float32 // range at which the image ends
	age           float32 // seconds before the image's stamp
}

func (r *ray) at(rangeM float32) vector { return r.origin.plus(r.along.times(rangeM)) }

// view is an image in the radar's own terms: each column is a line of sight, and
// each row a range along it. So sidelobes lie along rows and shadows along columns,
// whether the rover stands or drives. A parked image is its own view.
type view struct {
	*plane
	rays []ray

	grid                   polar.Grid
	rig                    sensor.Rig
	start, rowStep, perRow float32 // the grid's ranges, and rows a metre
	step                   float32 // radians a column
	source                 *polar.Image
	image                  *plane
	sight                  *polar.Sight // nil while parked
	resampled              *plane       // made when first driving
	directions             []vector     // of the image's columns
	knots                  []vector     // the image's pixels at the corners of the resampled plane's squares

	pool                          *workers.Pool
	fillRow, placeKnots, fillBand func(worker, task int) // bound once, because binding allocates
}

// A driving view spans at most maxTurns, since near the rover its start and end do not meet.
const maxTurns = 1.5

func newView(rig sensor.Rig, grid polar.Grid, pool *workers.Pool) *view {
	v := &view{grid: grid, rig: rig, step: float32(grid.AzimuthStep()), image: newPlane(grid.Rows, grid.Cols), pool: pool}
	v.fillRow = func(_, r int) { v.image.fillRow(r, v.source.Row(r)) }
	v.placeKnots, v.fillBand = func(_, band int) { v.knotRow(band) }, func(_, band int) { v.resample(band) }
	v.start, v.rowStep, v.perRow = float32(grid.RangeStart), float32(grid.RangeStep), float32(1/grid.RangeStep)
	v.rays = make([]ray, 0, v.maxCols())
	for col := range grid.Cols {
		v.directions = append(v.directions, direction(grid.Azimuth(col)))
	}
	return v
}

// maxCols is the most columns that a view has. The last sector of a driving one parts its ends.
func (v *view) maxCols() int { return (int(maxTurns*float64(v.grid.Cols))/sectorCols + 2) * sectorCols }

func (v *view) rangeOf(row int) float32 { return v.start + float32(row)*v.rowStep }

// rowOf returns the row nearest to a range.
func (v *view) rowOf(rangeM float32) int {
	return min(max(int((rangeM-v.start)*v.perRow+0.5), 0), v.rows-1)
}

func (v *view) ray(col int) *ray { return &v.rays[wrap(col, len(v.rays))] }

// travel returns how far from the axis the farthest ray began.
func (v *view) travel() (metres float32) {
	for i := range v.rays {
		metres = max(metres, v.rays[i].origin.length())
	}
	return metres
}

// take measures the power of an image.
func (v *view) take(img *polar.Image) {
	v.source = img
	v.pool.Each(img.Rows, v.fillRow)
}

// park takes the image as it is.
func (v *view) park(c *coverage, r *response) {
	width, pedestal := r.width(), r.pedestal
	if c.sparse {
		pedestal = max(pedestal, ratio(ghostDB))
	}
	v.plane, v.sight, v.rays = v.image, nil, v.rays[:0]
	for col, along := range v.directions {
		share := max(c.share[col/tileCols], leastShare)
		v.rays = append(v.rays, ray{
			along: along, known: !c.blind[col], resolved: !c.blind[col], hard: v.rig.Beam.FlatWidth > 0 || share < 1,
			width: width / sqrt(share), noise: share, holes: c.holes[col/tileCols] / (share * share), pedestal: pedestal,
			blind: max(v.start, v.rowStep), reach: v.rangeOf(v.grid.Rows - 1),
		})
	}
}

// drive resamples the image along the looks that made it.
func (v *view) drive(s *polar.Sight) {
	bands := (v.grid.Rows + tileCols - 1) / tileCols
	if v.resampled == nil {
		v.resampled = newPlane(v.grid.Rows, v.maxCols())
		v.knots = make([]vector, (bands+1)*(v.maxCols()/tileCols+1))
	}
	v.plane, v.sight = v.resampled, s
	v.followLooks(usedLooks(s))
	v.narrow(len(v.rays))
	v.pool.Each(bands+1, v.placeKnots)
	v.pool.Each(bands, v.fillBand)
}

// usedLooks returns the run of looks that the image's pixels came from.
func usedLooks(s *polar.Sight) []polar.Look {
	first, last := len(s.Looks), 0
	for i := 0; i < len(s.Index); i += tileCols - 1 {
		if n := int(s.Index[i]); n > 0 {
			first, last = min(first, n), max(last, n)
		}
	}
	return s.Looks[min(first, last+1) : last+1]
}

// followLooks makes evenly spaced rays, counter-clockwise. It goes back from the newest look.
func (v *view) followLooks(looks []polar.Look) {
	v.rays = v.rays[:0]
	step, turned := v.grid.AzimuthStep(), 0.0
	for i := 1; i < len(looks); i++ {
		turned += sweep.Diff(looks[i].Direction, looks[i-1].Direction)
	}
	back := -math.Copysign(1, turned)
	passed := 0.0 // the angle from the newest look to look i
	for i := len(looks) - 1; i > 0; i-- {
		newer, older := &looks[i], &looks[i-1]
		span := back * sweep.Diff(older.Direction, newer.Direction)
		for len(v.rays) < v.maxCols()-2*sectorCols && float64(len(v.rays))*step < passed+span {
			share := (float64(len(v.rays))*step - passed) / span
			v.rays = append(v.rays, v.between(newer, older, share, newer.Direction+back*share*span))
		}
		passed += span
	}
	// Where the turn just closes, its oldest look goes on, so that the view's ends overlap.
	turn := v.grid.Cols
	for n := len(v.rays); n > max(turn-sectorCols, 0) && n < min(turn+2*sectorCols, v.maxCols()-2*sectorCols); n++ {
		v.rays = append(v.rays, v.between(&looks[0], &looks[0], 0, looks[len(looks)-1].Direction+back*float64(n)*step))
	}
	if back < 0 {
		slices.Reverse(v.rays)
	}
	gap := ray{width: 1, noise: 1}
	if len(v.rays) > 0 {
		gap = v.rays[len(v.rays)-1]
		gap.known, gap.resolved = false, false
	}
	for n := (len(v.rays)/sectorCols + 2) * sectorCols; len(v.rays) < n; {
		v.rays = append(v.rays, gap)
	}
	// The outline of what the rays swept then closes along the rover's way.
	v.rays[len(v.rays)-1].origin = v.rays[0].origin
}

// between returns the ray a share of the way from one look to the next.
func (v *view) between(a, b *polar.Look, share, angle float64) ray {
	mix := func(p, q float64) float32 { return float32(p + share*(q-p)) }
	r := ray{along: direction(angle), width: 1, noise: 1, age: mix(a.Age, b.Age)}
	r.known, r.resolved = a.Width > 0 && b.Width > 0, a.Resolved() && b.Resolved()
	r.origin = vector{mix(a.X, b.X), mix(a.Y, b.Y)}.minus(r.along.times(float32(v.rig.Radius)))
	if r.known {
		r.width = max(min(mix(a.Width, b.Width), polar.MaxWidth)/v.step, 1)
		r.noise, r.pedestal = mix(a.Noise, b.Noise), mix(a.Pedestal, b.Pedestal)
	}
	r.blind = float32(max(a.Blind, b.Blind) + v.rig.Radius)
	edge, aside := v.rangeOf(v.grid.Rows-1), r.along.cross(r.origin)
	r.reach = min(edge, sqrt(max(edge*edge-aside*aside, 0))-r.along.dot(r.origin))
	return r
}

// pixel returns the image's column, as x, and row, as y, at a place.
func (v *view) pixel(p vector) vector {
	return vector{float32(p.bearing()) / v.step, (p.length() - v.start) * v.perRow}
}

// knotsOf returns those along the inner edge of a band of tileCols rows.
func (v *view) knotsOf(band int) []vector { return v.knots[band*(v.tiles+1):][:v.tiles+1] }

func (v *view) knotRow(band int) {
	knots := v.knotsOf(band)
	for t := range knots {
		knots[t] = v.pixel(v.rays[min(t*tileCols, v.cols-1)].at(v.rangeOf(band * tileCols)))
	}
}

// resample fills a band of the plane with the nearest pixels of the image. Their places are
// exact at the corners of squares of tileCols, and interpolated between.
func (v *view) resample(band int) {
	turn := float32(v.grid.Cols)
	nearTo := func(p, q vector) vector { return vector{p.x - turn*float32(round((p.x-q.x)/turn)), p.y} }
	inner, outer, first := v.knotsOf(band), v.knotsOf(band+1), band*tileCols
	rows := min(tileCols, v.rows-first)
	for t := range v.tiles {
		corner := inner[t].plus(vector{2*turn + 0.5, 0.5}) // positive, and rounded by truncation
		across := nearTo(inner[t+1], inner[t]).minus(inner[t]).times(1.0 / tileCols)
		down := nearTo(outer[t], inner[t]).minus(inner[t]).times(1.0 / tileCols)
		twist := nearTo(outer[t+1], outer[t]).minus(outer[t]).times(1.0 / tileCols).minus(across).times(1.0 / tileCols)
		corner.x -= turn * float32(int(corner.x/turn))
		for r := range rows {
			v.image.sample((*[tileCols]float32)(v.padded(first + r)[t*tileCols:]), corner, across)
			corner, across = corner.plus(down), across.plus(twist)
		}
	}
	for r := range rows {
		v.summariseRow(first + r)
	}
}

// sample reads evenly spaced pixels, given as column and row.
func (p *plane) sample(dst *[tileCols]float32, at, step vector) {
	end, stride := at.plus(step.times(tileCols)), p.tiles*tileCols
	if at.x >= 0 && end.x >= 0 && at.y >= 0 && end.y >= 0 &&
		int(at.x) < p.cols-1 && int(end.x) < p.cols-1 && int(at.y) < p.rows-1 && int(end.y) < p.rows-1 {
		// Fixed point spares sixteen conversions.
		const one = 1 << 16
		x, y, dx, dy := int(at.x*one), int(at.y*one), int(step.x*one), int(step.y*one)
		for i := range dst {
			dst[i] = p.power[y>>16*stride+x>>16]
			x, y = x+dx, y+dy
		}
		return
	}
	for i := range dst {
		dst[i] = p.at(int(at.y), int(at.x+float32(p.cols)))
		at = at.plus(step)
	}
}

// locate returns the place and the power of the image's peak at a pixel of the view.
func (v *view) locate(row, col int) (place vector, power float32, imaged pixel) {
	if v.sight != nil {
		at := v.pixel(v.rays[col].at(v.rangeOf(row)))
		row, col = round(at.y), round(at.x)
	}
	row, col = min(max(row, 0), v.rows-1), wrap(col, v.grid.Cols)
	r, c, power := v.image.summit(row, col)
	// The top lies within two columns, where the angle stands in for its sine.
	along, aside := v.directions[col], (float32(c)-float32(col))*v.step
	along = along.times(1 - aside*aside/2).plus(along.left().times(aside))
	return along.times(float32(v.grid.RangeStart + r*v.grid.RangeStep)), power, pixel{int32(row), int32(col)}
}

// coherence returns the correlation between pixels a beam apart, within two beams of a peak. A path that
// bounced on one leg only fits no place in the image, and is drawn as a smooth streak. So is
// an echo that only a few chirps hold.
func (v *view) coherence(p *peak) float32 {
	width := v.rays[p.col].width * min(p.rangeM/max(p.place.length(), v.rangeOf(0)), tileCols)
	lag, reach := max(round(width), 1), round(2*width)
	first := int(p.imaged.col) - reach - lag/2
	var re, im, before, after float32
	for row := max(int(p.imaged.row)-1, 0); row <= min(int(p.imaged.row)+1, v.rows-1); row++ {
		pixels := v.source.Row(row)
		for c := first; c <= first+2*reach; c++ {
			a, b := pixels[wrap(c, len(pixels))], pixels[wrap(c+lag, len(pixels))]
			re += real(a)*real(b) + imag(a)*imag(b)
			im += real(a)*imag(b) - imag(a)*real(b)
			before += real(a)*real(a) + imag(a)*imag(a)
			after += real(b)*real(b) + imag(b)*imag(b)
		}
	}
	return sqrt((re/before)*(re/after) + (im/before)*(im/after))
}

// owns reports whether a place was imaged along a column's ray, and not a turn before or after.
func (v *view) owns(col int, place vector) bool {
	if v.sight == nil {
		return true
	}
	at := v.pixel(place)
	look := v.sight.At(min(max(round(at.y), 0), v.rows-1), wrap(round(at.x), v.grid.Cols))
	// Half a turn is far more than any two neighbours differ by.
	halfTurn := abs(v.ray(col+v.grid.Cols/2).age-v.rays[col].age) + abs(v.ray(col-v.grid.Cols/2).age-v.rays[col].age)
	return look.Width > 0 && abs(float32(look.Age)-v.rays[col].age) <= halfTurn/4
}
