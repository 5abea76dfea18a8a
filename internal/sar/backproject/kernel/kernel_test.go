package kernel

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

const (
	testLength = 900
	testCycles = 4.56
	testBias   = 2.3
)

// job is a tile with views scattered about the axis, and a tone for each.
type job struct {
	Tile
	views  []View
	tables *Tables
	tones  []float64 // radians a step
}

func newJob(seed uint64, rows, count int, firstRange float64, flat bool) job {
	rng := rand.New(rand.NewPCG(seed, 1))
	j := job{Tile: Tile{Sums: make([]Row, rows), Fan: new(Fan)}, tables: NewTables(count, testLength, testCycles, testBias)}
	bearing := rng.Float64() * 2 * math.Pi
	for lane := range Lanes {
		sin, cos := math.Sincos(bearing + float64(lane)*0.004)
		j.Fan.Cos[lane], j.Fan.Sin[lane] = float32(cos), float32(sin)
	}
	for row := range rows {
		j.Ranges = append(j.Ranges, float32(firstRange+2*float64(row)))
	}
	profile := make([]complex64, testLength)
	for i := range count {
		sin, cos := math.Sincos(bearing + 4*(rng.Float64()-0.5))
		v := View{X: float32(240*rng.Float64() - 120), Y: float32(240*rng.Float64() - 120), Up2: 0.5, HX: float32(cos), HY: float32(sin)}
		if flat {
			v.HX, v.HY, v.Flare = 50*v.HX, 50*v.HY, 1.7
			v.Aside = v.Flare * (v.HX*v.Y - v.HY*v.X)
		}
		v.Ahead = v.X*v.HX + v.Y*v.HY
		tone := 0.4 * (rng.Float64() - 0.5)
		for k := range profile {
			profile[k] = complex64(cmplx.Rect(1, tone*float64(k)))
		}
		j.tables.Set(i, profile)
		j.views, j.tones = append(j.views, v), append(j.tones, tone)
	}
	return j
}

// exact is the sum for one pixel in double precision, from the tones themselves.
func (j job) exact(row, lane int) (sum complex128) {
	r, cos, sin := float64(j.Ranges[row]), float64(j.Fan.Cos[lane]), float64(j.Fan.Sin[lane])
	for i, v := range j.views {
		x, y := r*cos-float64(v.X), r*sin-float64(v.Y)
		d := math.Sqrt(x*x + y*y + float64(v.Up2))
		if ahead := x*float64(v.HX) + y*float64(v.HY); ahead > 0 && d+testBias < testLength-1 {
			sum += cmplx.Rect(ahead/d, (j.tones[i]-2*math.Pi*testCycles)*(d+testBias))
		}
	}
	return sum
}

func (j job) at(row, lane int) complex128 {
	return complex(float64(j.Sums[row].Re[lane]), float64(j.Sums[row].Im[lane]))
}

func (j job) errorAgainst(want func(row, lane int) complex128) float64 {
	var wrong, all float64
	for row := range j.Sums {
		for lane := range Lanes {
			wrong += math.Pow(cmplx.Abs(j.at(row, lane)-want(row, lane)), 2)
			all += math.Pow(cmplx.Abs(want(row, lane)), 2)
		}
	}
	return math.Sqrt(wrong / all)
}

func TestPortableMatchesTheDefinition(t *testing.T) {
	j := newJob(1, MaxRows, 20, 300, false)
	j.Add(j.views, j.tables, 0, 2*MaxSpread)
	if e := j.errorAgainst(j.exact); !(e < 0.005) {
		t.Errorf("relative error %g", e)
	}
}

func TestVectorMatchesPortable(t *testing.T) {
	t.Log("kernel:", vectorName, "in use:", vectorised)
	for name, c := range map[string]struct {
		rows, count int
		firstRange  float64
		flat        bool
	}{
		"full tile":          {MaxRows, 32, 300, false},
		"one row":            {1, 9, 300, false},
		"around the antenna": {MaxRows, 32, 0, false},
		"off the table":      {37, 32, testLength, false},
		"flat beam":          {MaxRows, 32, 200, true},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(10) {
				vector, portable := newJob(seed, c.rows, c.count, c.firstRange, c.flat), newJob(seed, c.rows, c.count, c.firstRange, c.flat)
				vector.Add(vector.views[:4], vector.tables, 0, MaxSpread)
				vector.Add(vector.views[4:], vector.tables, 4, MaxSpread)
				portable.Add(portable.views, portable.tables, 0, 2*MaxSpread)
				if e := vector.errorAgainst(portable.at); !(e < 0.004) {
					t.Errorf("seed %d: relative difference %g", seed, e)
				}
			}
		})
	}
}

func TestWildViewsStayInsideTheTables(t *testing.T) {
	for _, x := range []float64{1e9, -1e30, math.Inf(1), math.NaN()} {
		j := newJob(1, MaxRows, 2, 300, false)
		want := newJob(1, MaxRows, 2, 300, false)
		j.views[1].X = float32(x)
		j.Add(j.views, j.tables, 0, 0)
		want.Add(want.views[:1], want.tables, 0, 0)
		if x == 1e9 && j.Sums[5] != want.Sums[5] {
			t.Error("a view beyond the end of its table added something")
		}
	}
}

func BenchmarkAdd(b *testing.B) {
	j := newJob(1, MaxRows, 32, 300, false)
	for b.Loop() {
		j.Add(j.views, j.tables, 0, 0)
	}
	b.ReportMetric(float64(b.N)*MaxRows*Lanes*32/float64(b.Elapsed().Nanoseconds()), "Gpixel-chirps/s")
}
