package imaging

import (
	"math"
	"math/cmplx"

	"rosar/internal/imaging/nufft"
	"rosar/internal/imaging/profile"
	"rosar/internal/imaging/vec"
	"rosar/internal/polar"
	"rosar/internal/sensor"
)

// The hard edges of a flat beam have harmonics that fall only as 1/ν: it would
// take some six thousand to come within -40 dB. So the convolver gets the beam
// with its edges rounded, and an edger adds what the rounding took away, which
// for each chirp is a few pixels of each row.
const (
	// edgeBeta is the product of a rounded edge's half-width and its bandwidth.
	edgeBeta = 6.5
	// edgePhases is the number of positions between two columns that an edge is
	// tabulated for.
	edgePhases = 128
	// tieBreak keeps a chirp that lies exactly on the edge out of the beam.
	tieBreak = 1e-9
)

// edger holds the edges of a flat beam for every row.
type edger struct {
	rig   sensor.Rig
	grid  polar.Grid
	axis  rangeAxis
	band  int
	turn  *turn
	rows  []edge
	round []float64 // the rounded step, at even intervals from -1 to 1

	compressors []*profile.Compressor
	bins        int
	profiles    []complex64 // by echo and bin
}

type edge struct {
	angle, halfWidth float64 // radians
	reach            int     // columns on either side
	// patches holds 2·reach pixels for each phase, from outside the beam inward.
	patches []complex64
	reads   []edgeRead // by channel
}

// edgeRead gives an echo's value at the distance of the edge.
type edgeRead struct {
	first   int
	weights [nufft.Width]float32
	carrier complex64
}

func newEdger(rig sensor.Rig, grid polar.Grid, opts Options, t *turn) *edger {
	e := &edger{rig: rig, grid: grid, axis: newRangeAxis(rig.Waveform), turn: t, round: roundedStep()}
	e.band = min(int(beamBand(rig)+0.6*echoBand(rig)), grid.Cols/2/vec.Lanes*vec.Lanes-1)
	e.bins = vec.Cells(e.axis.size+nufft.Width) * vec.Lanes
	weights := e.axis.boosted(opts.Window.Weights(rig.Waveform))
	for range opts.Threads {
		e.compressors = append(e.compressors, profile.New(weights, e.axis.size, 0, e.bins))
	}
	for row := range grid.Rows {
		e.rows = append(e.rows, e.newEdge(grid.Range(row)))
	}
	return e
}

// roundedStep returns the running integral of a Kaiser window.
func roundedStep() []float64 {
	const intervals = 256
	step := make([]float64, intervals+1)
	for i := range intervals {
		x := (float64(i)+0.5)*2/intervals - 1
		step[i+1] = step[i] + nufft.Bessel(edgeBeta*math.Sqrt(1-x*x))
	}
	for i := range step {
		step[i] /= step[intervals]
	}
	return step
}

// rounded returns the rounded step at x half-widths inside the edge.
func (e *edger) rounded(x float64) float64 {
	if math.Abs(x) >= 1 {
		return max(0, math.Copysign(1, x))
	}
	whole, frac := math.Modf((x + 1) / 2 * float64(len(e.round)-1))
	i := int(whole)
	return e.round[i] + frac*(e.round[min(i+1, len(e.round)-1)]-e.round[i])
}

func (e *edger) newEdge(rangeM float64) edge {
	rig, arm, step := e.rig, armPlace(e.rig), e.grid.AzimuthStep()
	angle := horizon(rig.Beam, rig.Radius, rangeM) - tieBreak
	// The rounding may use the harmonics that the echo's own phase leaves free.
	planar, _ := rig.Look(rangeM, angle)
	used := echoBand(rig) * rangeM * math.Sin(angle) / planar
	ed := edge{angle: angle, halfWidth: edgeBeta / (float64(e.band) - used)}
	ed.reach = int(math.Ceil(ed.halfWidth / step))

	atEdge, _ := arm.look(rig, rangeM, angle)
	ed.patches = make([]complex64, 0, edgePhases*2*ed.reach)
	for phase := range edgePhases {
		for col := 1 - ed.reach; col <= ed.reach; col++ {
			inside := (float64(col) - (float64(phase)+0.5)/edgePhases) * step
			missing := -e.rounded(inside / ed.halfWidth)
			if inside > 0 {
				missing++
			}
			d, _ := arm.look(rig, rangeM, angle-inside)
			ed.patches = append(ed.patches, complex64(cmplx.Rect(missing/beamGain(rig), -e.axis.carrier*(d-atEdge))))
		}
	}
	for _, c := range rig.Channels {
		d, _ := placeOf(rig, c).look(rig, rangeM, angle)
		first, weights := e.axis.taps(d)
		ed.reads = append(ed.reads, edgeRead{wrapIndex(first, e.axis.size), weights, complex64(cmplx.Rect(1, -e.axis.carrier*d))})
	}
	return ed
}

// aperture returns the flat beam with rounded edges.
func (e *edger) aperture() aperture {
	step := e.grid.AzimuthStep()
	return aperture{
		elements: e.grid.Cols, band: e.band, symmetric: true,
		row: func(dst []element, row int) []element {
			ed := &e.rows[row]
			half := int((ed.angle + ed.halfWidth) / step)
			for i := -half; i <= half; i++ {
				offset := float64(i) * step
				gain := e.rounded((ed.angle-offset)/ed.halfWidth) + e.rounded((ed.angle+offset)/ed.halfWidth) - 1
				dst = append(dst, element{i, complex(gain*step/beamGain(e.rig), 0)})
			}
			return dst
		},
	}
}

func (e *edger) stages() []stage {
	prepare := func() int {
		e.profiles = resize(e.profiles, len(e.turn.echoes)*e.bins)
		return (len(e.turn.echoes) + batch - 1) / batch
	}
	return []stage{
		{name: "profiles", tasks: prepare, do: e.compress},
		{name: "edges", tasks: fixed(vec.Cells(e.grid.Rows)), do: e.patchRows},
	}
}

func (e *edger) compress(member, task int) {
	from, to := task*batch, min((task+1)*batch, len(e.turn.echoes))
	e.compressors[member].Compress(e.profiles[from*e.bins:], e.turn.iq[from*e.turn.words:to*e.turn.words])
}

// patchRows adds both edges of every echo to eight rows, which read neighbouring
// bins.
func (e *edger) patchRows(_, cell int) {
	perRadian := 1 / e.grid.AzimuthStep()
	for i, echo := range e.turn.echoes {
		bins := e.profiles[i*e.bins:]
		for row := cell * vec.Lanes; row < min((cell+1)*vec.Lanes, e.grid.Rows); row++ {
			ed := &e.rows[row]
			read := &ed.reads[echo.channel]
			var re, im float32
			for k, v := range (*[nufft.Width]complex64)(bins[read.first:]) {
				re += read.weights[k] * real(v)
				im += read.weights[k] * imag(v)
			}
			value := vec.Mul(complex(re, im), vec.Mul(read.carrier, echo.gain))
			pixels := e.turn.image.Row(row)
			ed.patch(pixels, (echo.angle-ed.angle)*perRadian, 1, value)
			ed.patch(pixels, -(echo.angle+ed.angle)*perRadian, -1, value)
		}
	}
}

// patch adds one edge, which lies at column at·inward.
func (ed *edge) patch(pixels []complex64, at float64, inward int, value complex64) {
	floor := math.Floor(at)
	phase := min(int((at-floor)*edgePhases), edgePhases-1)
	col := wrapIndex((int(floor)+1-ed.reach)*inward, len(pixels))
	for _, p := range ed.patches[phase*2*ed.reach : (phase+1)*2*ed.reach] {
		if uint(col) >= uint(len(pixels)) {
			col -= inward * len(pixels)
		}
		pixels[col] += vec.Mul(p, value)
		col += inward
	}
}

// wrapIndex returns i modulo n, from 0 to n-1.
func wrapIndex(i, n int) int {
	if uint(i) < uint(n) {
		return i
	}
	return (i%n + n) % n
}
