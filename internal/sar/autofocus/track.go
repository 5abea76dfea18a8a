package autofocus

import (
	"math"
	"math/cmplx"

	"rosar/internal/dsp/stats"

	"gonum.org/v1/gonum/floats"
)

const (
	minBlocks = 6
	// Each pass is searched for the target at this many bearings to either side,
	// spaced by this much phase, root mean square. That makes about ±2°.
	searchSteps, searchPhase = 10, 0.6
	// misfitFloor, in rad², stands for what the model leaves out. It keeps one
	// clean target from silencing the rest.
	misfitFloor = 0.004
)

// pass is one sweep of the beam across a target.
type pass struct {
	first, end int     // its cells
	mean       int     // the row that predicts its distance
	weight     float64 // its share of the target's amplitude
}

// track is a target with its linearised measurements. The unknowns are the
// model's followed by the target's own x and y, all counted from where they
// stood when the chirps were summed.
type track struct {
	Target
	cells  []cell
	passes []pass

	// There is a row for each cell, of its phase by each unknown less the pass's
	// mean, and after those one for each pass, of its distance.
	width   int
	rows    []float64
	weights []float64 // of the cells; they sum to at most 1
	across  []float64 // each cell's phase by a step of the search
	steps   []complex128
	normal  []float64 // Σ weight·row·rowᵀ
	freedom float64

	flatness float64   // 1 to fit a mirror in place of a point
	state    []float64 // the unknowns
	gradient []float64 // Σ weight·row·residual
	misfit   float64   // the weighted mean square residual, in rad²
	phasors  []complex128
}

// newTrack returns a track with room for three passes, so that one target after
// another can use it without allocating.
func newTrack(unknowns int) track {
	const cells = 3 * (blocksPerPass + 2)
	t := track{cells: make([]cell, 0, cells), passes: make([]pass, 0, 3)}
	t.reset(unknowns, cells+cap(t.passes))
	return t
}

func (t *track) reset(unknowns, cells int) {
	t.width, t.freedom, t.passes = unknowns+2, 0, t.passes[:0]
	t.rows, t.normal = resize(t.rows, cells*t.width), resize(t.normal, t.width*t.width)
	t.weights, t.across = resize(t.weights, cells), resize(t.across, cells)
	t.steps, t.phasors = resize(t.steps, cells), resize(t.phasors, cells)
	t.state, t.gradient = resize(t.state, t.width), resize(t.gradient, t.width)
}

func (t *track) row(i int) []float64 { return t.rows[i*t.width : (i+1)*t.width] }

func (t *track) newRow() int {
	for range t.width {
		t.rows = append(t.rows, 0)
	}
	return len(t.rows)/t.width - 1
}

// addPass centres a pass's rows and adds them to the normal matrix. envelope is
// what a change of distance is worth in the range profile's shape, relative to
// its worth in the carrier's phase.
func (t *track) addPass(p pass, envelope float64) {
	mean, n := t.row(p.mean), t.width-2
	floats.Scale(1/p.weight, mean)
	var squares float64
	for i := p.first; i < p.end; i++ {
		row := t.row(i)
		floats.Sub(row, mean)
		t.addOuter(t.weights[i], row)
		t.across[i] = row[n+1]*mean[n] - row[n]*mean[n+1]
		squares += t.weights[i] * t.across[i] * t.across[i]
	}
	for i := p.first; i < p.end; i++ {
		t.across[i] *= searchPhase / math.Sqrt(squares/p.weight)
		t.steps[i] = cmplx.Rect(1, -t.across[i])
	}
	floats.Scale(envelope, mean)
	t.addOuter(p.weight, mean)
	t.passes = append(t.passes, p)
}

func (t *track) addOuter(weight float64, row []float64) {
	for j, v := range row {
		floats.AddScaled(t.normal[j*t.width:(j+1)*t.width], weight*v, row)
	}
}

// measure sets the gradient, the misfit and the coherence at the present state.
// probe is the distance between a cell's sums, on the scale of the distance rows.
func (t *track) measure(probe float64) {
	clear(t.gradient)
	t.misfit, t.Coherence = 0, 0
	var total float64
	for _, p := range t.passes {
		for i := p.first; i < p.end; i++ {
			t.phasors[i] = cmplx.Rect(1, -floats.Dot(t.row(i), t.state)-t.flatness*t.cells[i].flat)
		}
		offset := t.search(p)
		var sums [3]complex128
		for i := p.first; i < p.end; i++ {
			if offset != 0 {
				t.phasors[i] *= cmplx.Rect(1, -offset*t.across[i])
			}
			for k, z := range t.cells[i].sums {
				sums[k] += z * t.phasors[i]
			}
		}
		size := cmplx.Abs(sums[1])
		t.Coherence, total = t.Coherence+size, total+p.weight
		// Adding the search's offset back unwraps the residual, so that passes
		// which disagree by several beams still pull together.
		level := cmplx.Rect(1, -cmplx.Phase(sums[1]))
		for i := p.first; i < p.end; i++ {
			z, weight, slope := t.cells[i].sums[1]*t.phasors[i]*level, t.weights[i], offset*t.across[i]
			floats.AddScaled(t.gradient, imag(z)+weight*slope, t.row(i))
			t.misfit += 2*(weight-real(z)) + 2*imag(z)*slope + weight*slope*slope
		}
		miss := probe*vertex(stats.Power(sums[0]), size*size, stats.Power(sums[2])) - floats.Dot(t.row(p.mean), t.state)
		floats.AddScaled(t.gradient, p.weight*miss, t.row(p.mean))
		t.misfit += p.weight * miss * miss
	}
	n := t.width - 2
	x, y := t.place(t.gradient[n], t.gradient[n+1])
	t.misfit = max(0, t.misfit-x*t.gradient[n]-y*t.gradient[n+1])
	// Passes that are each coherent, but in different places, are not one point.
	t.Coherence = min(t.Coherence/total, 1-t.misfit/(2*total))
	x, y = t.place(t.X, t.Y)
	t.RangeSigma = math.Sqrt((x*t.X + y*t.Y) / (t.X*t.X + t.Y*t.Y) / t.weight())
}

// search returns the number of steps across at which a pass is brightest.
func (t *track) search(p pass) float64 {
	var sums [2*searchSteps + 1]complex128
	for i := p.first; i < p.end; i++ {
		left := t.cells[i].sums[1] * t.phasors[i]
		right, step := left, t.steps[i]
		sums[searchSteps] += left
		for k := 1; k <= searchSteps; k++ {
			left, right = left*step, right*cmplx.Conj(step)
			sums[searchSteps+k] += left
			sums[searchSteps-k] += right
		}
	}
	best := searchSteps
	for k, z := range sums {
		if stats.Power(z) > stats.Power(sums[best]) {
			best = k
		}
	}
	return float64(best - searchSteps)
}

// place solves the normal equations of the target's own x and y.
func (t *track) place(bx, by float64) (x, y float64) {
	n := t.width - 2
	xx, xy, yy := t.normal[n*t.width+n], t.normal[n*t.width+n+1], t.normal[(n+1)*t.width+n+1]
	det := xx*yy - xy*xy
	return (yy*bx - xy*by) / det, (xx*by - xy*bx) / det
}

// weight returns the inverse variance of the track's residuals.
func (t *track) weight() float64 { return t.freedom / (t.misfit + misfitFloor) }

// contribute adds scale times the track's normal equations for the model's
// unknowns, with its own place eliminated.
func (t *track) contribute(matrix, vector []float64, scale float64) {
	n := t.width - 2
	byX, byY := t.normal[n*t.width:][:n], t.normal[(n+1)*t.width:][:n]
	for j := range n {
		x, y := t.place(byX[j], byY[j])
		row := matrix[j*n : (j+1)*n]
		floats.AddScaled(row, scale, t.normal[j*t.width:][:n])
		floats.AddScaled(row, -scale*x, byX)
		floats.AddScaled(row, -scale*y, byY)
		vector[j] += scale * (t.gradient[j] - x*t.gradient[n] - y*t.gradient[n+1])
	}
}

// follow moves the model's unknowns by a step, and the target to suit.
func (t *track) follow(step []float64) {
	n := t.width - 2
	x, y := t.place(
		t.gradient[n]-floats.Dot(t.normal[n*t.width:][:n], step),
		t.gradient[n+1]-floats.Dot(t.normal[(n+1)*t.width:][:n], step))
	floats.Add(t.state[:n], step)
	t.state[n], t.state[n+1], t.X, t.Y = t.state[n]+x, t.state[n+1]+y, t.X+x, t.Y+y
}
