package kernel

import "math"

const (
	// Lanes is the width of a tile, in bearings.
	Lanes = 8
	// MaxRows is the height of a tile, at most.
	MaxRows = 64
	// MaxSpread is how far, in table steps, the distance of any lane may lie from
	// that of lane 3 for [Tile.Add] to use the vector kernel.
	MaxSpread = 2.9
)

// Row holds the complex sums of one range.
type Row struct{ Re, Im [Lanes]float32 }

// Fan holds the directions of a tile's bearings.
type Fan struct{ Cos, Sin [Lanes]float32 }

// View is the antenna at one chirp. Lengths are in table steps.
//
// The gain towards a pixel at range r in direction u, a distance d away, is
// (r·(H·u − Flare·|H×u|) − Ahead + Aside·sign(H×u)) / d, held between 0 and 1.
// A unit vector H with no flare gives the cosine beam, and a long H gives a
// wedge with hard edges.
type View struct {
	X, Y   float32
	Up2    float32 // the square of the height above the image plane; positive
	HX, HY float32
	Ahead  float32
	Flare  float32
	Aside  float32
}

// Tile is a part of the image under construction.
type Tile struct {
	Sums   []Row
	Ranges []float32 // of each row, in table steps
	Fan    *Fan
}

// Add adds views[i], with the profile in row first+i of tables, to the tile.
// spread bounds the difference in distance between lane 3 and any other.
// It panics if the tile is too tall or the tables are too few.
func (t Tile) Add(views []View, tables *Tables, first int, spread float32) {
	if len(t.Sums) > MaxRows || len(t.Ranges) != len(t.Sums) {
		panic("kernel: a tile has too many rows, or not one range for each")
	}
	data := tables.data[first*planes*tables.stride : (first+len(views))*planes*tables.stride]
	switch {
	case len(views) == 0 || len(t.Sums) == 0:
	case vectorised && spread <= MaxSpread:
		addVector(&t.Sums[0], &t.Ranges[0], len(t.Sums), t.Fan, &views[0], len(views), &data[0], tables.stride, tables.cycles, tables.bias)
	default:
		t.addPortable(views, data, tables.stride, tables.cycles, tables.bias)
	}
}

// SeenBy reports whether a corner of the tile lies in a view's beam.
func (t Tile) SeenBy(v *View) bool {
	near, far := t.Ranges[0], t.Ranges[len(t.Ranges)-1]
	for lane := 0; lane < Lanes; lane += Lanes - 1 {
		if slope, start := v.ahead(t.Fan.Cos[lane], t.Fan.Sin[lane]); far*slope+start > 0 || near*slope+start > 0 {
			return true
		}
	}
	return false
}

// ahead returns the gain's numerator along a bearing, as a line in range.
func (v *View) ahead(cos, sin float32) (slope, start float32) {
	slope, side := v.HX*cos+v.HY*sin, v.HX*sin-v.HY*cos
	if side < 0 {
		return slope + v.Flare*side, -v.Aside - v.Ahead
	}
	return slope - v.Flare*side, v.Aside - v.Ahead
}

// turn holds the coefficients of sin(2πf)/f and then of cos(2πf) in powers of
// f², fitted by least squares at the Chebyshev points of |f| ≤ ½. They are good
// to 0.0003 and 0.0015.
var turn = [8]float32{
	6.278552, -41.09104, 77.90866, -56.03648,
	0.9985661, -19.55267, 61.10643, -59.57752,
}

func (t Tile) addPortable(views []View, data []float32, stride int, cycles, bias float32) {
	for i, v := range views {
		table := data[i*planes*stride:]
		for lane := range Lanes {
			cos, sin := t.Fan.Cos[lane], t.Fan.Sin[lane]
			along, across := v.X*cos+v.Y*sin, v.X*sin-v.Y*cos
			off2 := across*across + v.Up2
			slope, start := v.ahead(cos, sin)
			for row, r := range t.Ranges {
				ahead := r*slope + start
				d := float32(math.Sqrt(float64((r-along)*(r-along) + off2)))
				gain := min(ahead/d, 1)
				d += bias
				if !(gain > 0 && d > -1 && d < float32(stride-2*Lanes)) {
					continue
				}
				f := d * cycles
				f -= float32(math.RoundToEven(float64(f)))
				f2 := f * f
				s := gain * f * (turn[0] + f2*(turn[1]+f2*(turn[2]+f2*turn[3])))
				c := gain * (turn[4] + f2*(turn[5]+f2*(turn[6]+f2*turn[7])))
				at := int(d) + lead
				re := table[at] + d*table[at+stride]
				im := table[at+2*stride] + d*table[at+3*stride]
				t.Sums[row].Re[lane] += re*c + im*s
				t.Sums[row].Im[lane] += im*c - re*s
			}
		}
	}
}
