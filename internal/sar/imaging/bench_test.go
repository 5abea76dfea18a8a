package imaging_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

// BenchmarkImage times one rotation of the paper's rig, and reports the least
// time of each stage. The target on one core is 6.5 ms.
func BenchmarkImage(b *testing.B) {
	paper := sensor.Paper()
	for _, c := range []struct {
		name   string
		rig    sensor.Rig
		method imaging.Method
	}{
		{"fft-sas", paper, imaging.FFTSAS},
		{"fft-bpa", paper, imaging.FFTBPA},
		{"flat-beam", flat(paper, 60), imaging.FFTBPA},
		{"four-receivers", array(paper, 4, 1), imaging.FFTBPA},
	} {
		for _, threads := range []int{1, 2} {
			b.Run(fmt.Sprintf("%s/threads=%d", c.name, threads), func(b *testing.B) {
				rot := imagingtest.Rotation(c.rig, imagingtest.Angles(sensor.PaperChirps, 0, turn, 0.02), nil, 100)
				imager, err := imaging.New(c.rig, imaging.Options{Method: c.method, MaxRange: 4.96, Threads: threads, Tapers: shippedTapers(b)})
				if err != nil {
					b.Fatal(err)
				}
				defer imager.Close()
				img, least := polar.New(imager.Grid()), make([]time.Duration, len(imager.Stages()))
				for i := range least {
					least[i] = math.MaxInt64
				}
				run := func() {
					if err := imager.Image(img, rot); err != nil {
						b.Fatal(err)
					}
				}
				run()
				b.ReportAllocs()
				for b.Loop() {
					run()
					for i, s := range imager.Stages() {
						least[i] = min(least[i], s.Time)
					}
				}
				for i, s := range imager.Stages() {
					b.ReportMetric(float64(least[i].Microseconds()), s.Name+"-µs")
				}
			})
		}
	}
}

func BenchmarkNew(b *testing.B) {
	for _, method := range []imaging.Method{imaging.FFTSAS, imaging.FFTBPA} {
		b.Run(string(method), func(b *testing.B) {
			opts := imaging.Options{Method: method, Tapers: shippedTapers(b)}
			b.ReportAllocs()
			for b.Loop() {
				imager, err := imaging.New(sensor.Paper(), opts)
				if err != nil {
					b.Fatal(err)
				}
				imager.Close()
			}
		})
	}
}
