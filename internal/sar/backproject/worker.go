package backproject

import (
	"math"

	"rosar/internal/sar/backproject/kernel"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
)

const (
	// edge is the steepness of a flat beam's sides.
	edge = 1e4
	// maxLevelling limits the factor that refers a level to the origin, which has
	// no bound close to the arm.
	maxLevelling = 2.5
)

// pass is one sweep of the beam across one strip of the image.
type pass struct {
	strip  int
	centre float64 // the heading that points along the strip
	sums   []kernel.Row
}

// worker images a sector. It shares nothing that it writes with another.
type worker struct {
	*Projector
	first, end int // strips
	start      func()
	compressor *Compressor
	tables     *kernel.Tables
	sums       [][]kernel.Row // one for each pass, kept between images
	todo       []pass
	views      []kernel.View // of the batch in hand
}

func newWorker(p *Projector, window imaging.Window, first, end int) *worker {
	c := NewCompressor(p.rig, window)
	w := &worker{Projector: p, first: first, end: end, compressor: c}
	w.tables = kernel.NewTables(Batch, c.Len(), c.Wavenumber()*c.Step()/math.Pi, p.rig.RangeBias/c.Step())
	w.start = w.run // bound once, because binding allocates
	return w
}

func (w *worker) run() {
	defer w.done.Done()
	w.plan()
	// A batch of profiles stays in the second-level cache while every tile takes it.
	for first, rows := 0, len(w.arms)*w.rig.Receivers; first < rows; first += Batch {
		w.views = w.views[:0]
		for row := first; row < min(first+Batch, rows); row++ {
			w.views = append(w.views, w.view(w.arms[row/w.rig.Receivers], w.compressor.Channel(w.block, row)))
		}
		w.add(first)
	}
	w.write()
}

// plan lists the passes and gives each cleared sums.
func (w *worker) plan() {
	w.todo = w.todo[:0]
	for strip := w.first; strip < w.end; strip++ {
		centres, count := w.passes(w.bearing(strip))
		for _, centre := range centres[:count] {
			if len(w.sums) == len(w.todo) {
				w.sums = append(w.sums, make([]kernel.Row, w.grid.Rows))
			}
			sums := w.sums[len(w.todo)]
			clear(sums)
			w.todo = append(w.todo, pass{strip, centre, sums})
		}
	}
}

func (w *worker) view(arm pose.Pose, channel sensor.Channel) kernel.View {
	sin, cos := math.Sincos(arm.Yaw)
	x := (arm.X + w.rig.Radius*cos - channel.Left*sin) / w.step
	y := (arm.Y + w.rig.Radius*sin + channel.Left*cos) / w.step
	up := channel.Up / w.step
	v := kernel.View{X: float32(x), Y: float32(y), Up2: float32(up*up + 1e-6)}
	if w.rig.Beam.FlatWidth <= 0 {
		v.HX, v.HY, v.Ahead = float32(cos), float32(sin), float32(x*cos+y*sin)
		return v
	}
	// A flat beam is a wedge with its tip on the axis.
	flare := 1 / math.Tan(w.rig.Beam.FlatWidth/2)
	hx, hy := edge*cos, edge*sin
	v.HX, v.HY, v.Flare = float32(hx), float32(hy), float32(flare)
	v.Ahead, v.Aside = float32((arm.X*hx+arm.Y*hy)/w.step), float32(flare*(hx*arm.Y-hy*arm.X)/w.step)
	return v
}

// add adds the batch that begins at a row of samples to every tile that it sees.
func (w *worker) add(start int) {
	var reach float64
	for _, v := range w.views {
		reach = max(reach, float64(v.X*v.X+v.Y*v.Y))
	}
	// A pixel's distance changes with its bearing no faster than the antenna is
	// far from the origin.
	spread := float32(math.Sqrt(reach) * kernel.Lanes / 2 * w.grid.AzimuthStep())
	heading, compressed := w.arms[(start+len(w.views)/2)/w.rig.Receivers].Yaw, false
	for _, p := range w.todo {
		if !(math.Abs(heading-p.centre) < math.Pi) {
			continue
		}
		fan := &w.fans[p.strip]
		for row := 0; row < len(p.sums); row += kernel.MaxRows {
			end := min(row+kernel.MaxRows, len(p.sums))
			tile := kernel.Tile{Sums: p.sums[row:end], Ranges: w.ranges[row:end], Fan: fan}
			first, last := 0, len(w.views)-1
			for first <= last && !tile.SeenBy(&w.views[first]) {
				first++
			}
			for first < last && !tile.SeenBy(&w.views[last]) {
				last--
			}
			if first > last {
				continue
			}
			if !compressed {
				w.compress(start)
				compressed = true
			}
			tile.Add(w.views[first:last+1], w.tables, first, spread)
		}
	}
}

func (w *worker) compress(start int) {
	w.compressor.Compress(w.block, start, len(w.views))
	for i := range w.views {
		w.tables.Set(i, w.compressor.Profile(i))
	}
}

// write copies the sums into the image.
func (w *worker) write() {
	todo := w.todo
	for strip := w.first; strip < w.end; strip++ {
		count := 0
		for ; count < len(todo) && todo[count].strip == strip; count++ {
			w.writePass(todo[count], count > 0)
		}
		todo = todo[count:]
		if count == 0 {
			for row := range w.grid.Rows {
				clear(w.pixels(strip, row))
			}
		}
	}
}

func (w *worker) pixels(strip, row int) []complex64 {
	return w.dst.Row(row)[strip*kernel.Lanes : min((strip+1)*kernel.Lanes, w.grid.Cols)]
}

func (w *worker) writePass(p pass, second bool) {
	axis := w.axisAt(p.centre)
	along, across := pose.Pose{Yaw: -p.centre}.Apply(axis.X, axis.Y)
	for row := range p.sums {
		// An echo's amplitude falls with the square of the distance.
		rangeM := w.grid.Range(row)
		then, now := math.Sqrt((rangeM-along)*(rangeM-along)+across*across)-w.rig.Radius, max(rangeM-w.rig.Radius, 1e-6)
		scale := w.scale * float32(min(max(then*then/(now*now), 1/maxLevelling), maxLevelling))
		pixels, sums := w.pixels(p.strip, row), &p.sums[row]
		for lane := range pixels {
			z := complex(scale*sums.Re[lane], scale*sums.Im[lane])
			if second {
				z = addMagnitudes(pixels[lane], z)
			}
			pixels[lane] = z
		}
	}
}

// addMagnitudes returns |a| + |b| with the phase of the larger.
func addMagnitudes(a, b complex64) complex64 {
	power := func(z complex64) float64 { return float64(real(z)*real(z) + imag(z)*imag(z)) }
	if power(b) > power(a) {
		a, b = b, a
	}
	if a == 0 {
		return 0
	}
	scale := float32(1 + math.Sqrt(power(b)/power(a)))
	return complex(real(a)*scale, imag(a)*scale)
}
