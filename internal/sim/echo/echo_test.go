package echo

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"rosar/internal/sar/sensor"
)

var (
	pattern = Pattern{
		Gain:  func(cos float64) float64 { return math.Pow(cos, 2.3) },
		Phase: func(sin float64) float64 { return 0.2 * math.Sin(9*sin) },
	}
	stance = Stance{X: 0.01, Y: -0.005, Z: 0.002, Cos: 0.8, Sin: 0.6, Bias: 0.03}
	row    = []float64{-0.00187, -0.00062, 0.00062, 0.00187}
)

// someClusters lie all round and out of reach too, and are about equally loud.
func someClusters(n int) []Cluster {
	rng := rand.New(rand.NewPCG(1, 1))
	clusters := make([]Cluster, n)
	for i := range clusters {
		c := &clusters[i]
		at := cmplx.Rect(0.5+12*rng.Float64(), 7*rng.Float64())
		for k := range ClusterSize {
			c.X[k], c.Y[k], c.Z[k] = float32(real(at)+rng.Float64()/20), float32(imag(at)+rng.Float64()/20), rng.Float32()-0.5
			loud := real(at * cmplx.Conj(at))
			c.Re[k], c.Im[k] = float32(loud*rng.NormFloat64()), float32(loud*rng.NormFloat64())
		}
	}
	return clusters
}

// plain sums the signal model sample by sample, for a receiver at its own place.
func plain(w sensor.Waveform, reach, left float64, clusters []Cluster) []complex128 {
	samples := make([]complex128, w.Samples)
	cos, sin := float64(stance.Cos), float64(stance.Sin)
	for _, c := range clusters {
		for k := range ClusterSize {
			x, y, z := float64(c.X[k]-stance.X), float64(c.Y[k]-stance.Y), float64(c.Z[k]-stance.Z)
			ahead, aside := x*cos+y*sin, y*cos-x*sin-left
			d := math.Sqrt(ahead*ahead + aside*aside + z*z)
			path := d + float64(stance.Bias)
			if ahead <= 0 || path >= reach {
				continue
			}
			gain := pattern.Gain(ahead/math.Hypot(ahead, aside)) / (d * d)
			strength := complex128(complex(c.Re[k], c.Im[k])) * cmplx.Rect(gain, pattern.Phase(aside/d))
			for m := range samples {
				samples[m] += strength * cmplx.Rect(1, 2*w.Wavenumber(float64(m))*path)
			}
		}
	}
	return samples
}

func TestClustersMatchThePlainSum(t *testing.T) {
	w, clusters := sensor.Paper().Waveform, someClusters(40)
	kernels := map[string]func([]bin, *Array, *job, []Cluster){"in use": spread, "portable": spreadGo}
	for name, c := range map[string]struct {
		lefts       []float64
		toleranceDB float64
	}{
		"one receiver": {[]float64{0}, -52},
		// The receivers share one range, which is up to 2 mm off for the outer ones.
		"four": {row, -28},
	} {
		for kernelName, kernel := range kernels {
			m := NewMixer(w, false)
			a := m.NewArray(pattern, c.lefts)
			m.silent = false
			kernel(m.grid, a, &job{stance, float32(m.turnsPerM), float32(m.binsPerM), float32(m.reach * m.binsPerM)}, clusters)
			got := make([][]complex64, len(c.lefts))
			for rx := range got {
				got[rx] = make([]complex64, w.Samples)
			}
			m.Samples(got)
			for rx, left := range c.lefts {
				var miss, power float64
				for i, want := range plain(w, m.reach, left, clusters) {
					miss += math.Pow(cmplx.Abs(complex128(got[rx][i])-want), 2)
					power += math.Pow(cmplx.Abs(want), 2)
				}
				if dB := 10 * math.Log10(miss/power); !(dB < c.toleranceDB) {
					t.Errorf("%s, %s kernel, receiver %d: error %.1f dB", name, kernelName, rx, dB)
				}
			}
		}
	}
}

func BenchmarkThousandClusters(b *testing.B) {
	m, clusters := NewMixer(sensor.Paper().Waveform, true), someClusters(1000)
	a := m.NewArray(pattern, row)
	b.ReportAllocs()
	for b.Loop() {
		m.AddClusters(a, stance, clusters)
	}
}
