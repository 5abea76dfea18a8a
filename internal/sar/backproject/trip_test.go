package backproject

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// fourReceivers is the shipped rig.
func fourReceivers() sensor.Rig {
	rig := sensor.Mono(sensor.Waveform{StartFrequency: 60e9, Slope: 68e12, ADCStart: 7e-6, SampleRate: 4.5e6, Samples: 224}, 0.145)
	rig.Receivers, rig.Channels = 4, nil
	for rx := range 4 {
		rig.Channels = append(rig.Channels, sensor.Channel{Left: 0.00125 * (float64(rx) - 1.5), Correction: 1})
	}
	return rig
}

// trip is a drive that ends at the origin, facing +x.
type trip struct {
	rig             sensor.Rig
	rpm, turns      float64
	speed, turnRate float64
	endAngle        float64
	lose            func(t float64) bool
	own             []complex128 // points that ride on the rover
	noise           float64
}

const (
	amplitude = 4000
	degree    = math.Pi / 180
)

// record returns the echoes of points, each of the same amplitude on boresight. Chirps come 1 ms apart, 32 in every 36.
// It shares no geometry with the imager.
func (tr trip) record(points ...complex128) (*sweep.Block, []pose.Pose) {
	rig, random := tr.rig, rand.New(rand.NewPCG(1, 2))
	block, samples := &sweep.Block{}, make([]complex128, rig.Waveform.Samples)
	var arms []pose.Pose
	for n := int(tr.turns * 60e3 / math.Abs(tr.rpm)); n >= 0; n-- {
		t := -float64(n) / 1e3
		if n%36 >= 32 || tr.lose != nil && tr.lose(t) {
			continue
		}
		axis, yaw := complex(tr.speed*t, 0), tr.turnRate*t
		if yaw != 0 {
			axis = complex(tr.speed/tr.turnRate, 0) * complex(math.Sin(yaw), 1-math.Cos(yaw))
		}
		angle := tr.endAngle + turn*tr.rpm/60*t
		heading, slot := cmplx.Rect(1, yaw+angle), n%rig.Slots()
		all := points[:len(points):len(points)]
		for _, p := range tr.own {
			all = append(all, axis+p*cmplx.Rect(1, yaw))
		}
		var iq []int16
		for _, c := range rig.Channels[slot*rig.Receivers:][:rig.Receivers] {
			for m := range samples {
				samples[m] = 0
				if tr.noise > 0 {
					samples[m] = complex(tr.noise*random.NormFloat64(), tr.noise*random.NormFloat64())
				}
			}
			for _, p := range all {
				addEcho(samples, rig, c, (p-axis)/heading-complex(rig.Radius, c.Left))
			}
			for _, z := range samples {
				iq = append(iq, int16(math.Round(real(z))), int16(math.Round(imag(z))))
			}
		}
		block.Append(sweep.Chirp{Time: -int64(n) * 1e6, Angle: angle, Slot: uint8(slot)}, iq)
		arms = append(arms, pose.Pose{X: real(axis), Y: imag(axis), Yaw: yaw + angle})
	}
	return block, arms
}

// addEcho adds that of a point, given in the antenna's frame.
func addEcho(samples []complex128, rig sensor.Rig, c sensor.Channel, p complex128) {
	if real(p) <= 0 {
		return
	}
	d, w := math.Hypot(cmplx.Abs(p), c.Up)+rig.RangeBias, rig.Waveform
	z := cmplx.Rect(amplitude*math.Pow(real(p)/cmplx.Abs(p), 2.3), 2*w.Wavenumber(0)*d) / c.Correction
	step := cmplx.Rect(1, 2*(w.Wavenumber(1)-w.Wavenumber(0))*d)
	for m := range samples {
		samples[m] += z
		z *= step
	}
}

func newImager(tb testing.TB, rig sensor.Rig, maxRange float64, opts Options) *Imager {
	tb.Helper()
	grid, err := imaging.GridFor(rig, maxRange)
	if err != nil {
		tb.Fatal(err)
	}
	im, err := NewImager(rig, grid, opts)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(im.Close)
	return im
}

func place(g polar.Grid, row, col int) complex128 { return cmplx.Rect(g.Range(row), g.Azimuth(col)) }

func nearest(g polar.Grid, p complex128) (row, col int) {
	return int(math.Round((cmplx.Abs(p) - g.RangeStart) / g.RangeStep)), wrap(int(math.Round(cmplx.Phase(p)/g.AzimuthStep())), g.Cols)
}

func level(z complex64) float64 { return 20 * math.Log10(cmplx.Abs(complex128(z))/amplitude) }

// errorDB compares some pixels about a point with the direct sum.
func errorDB(im *Imager, img *polar.Image, p complex128) float64 {
	random := rand.New(rand.NewPCG(3, 4))
	row, col := nearest(img.Grid, p)
	var wrong, all float64
	for range 24 {
		r, c := min(max(row+random.IntN(5)-2, 0), img.Rows-1), wrap(col+random.IntN(9)-4, img.Cols)
		want := im.Exact(r, c)
		wrong += math.Pow(cmplx.Abs(complex128(img.Row(r)[c])-want), 2)
		all += math.Pow(cmplx.Abs(want), 2)
	}
	return 10 * math.Log10(wrong/all)
}
