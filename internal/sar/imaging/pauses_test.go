package imaging_test

import (
	"math"
	"testing"

	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/gaps"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

// A first turn has no turn before it to fill its pauses from.
func TestAFirstTurnOfShortFramesHasNoComb(t *testing.T) {
	rig := array(sensor.Paper(), 4, 1)
	tapers, _, err := weightfile.Find(rig, 2.3)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		name    string
		method  imaging.Method
		rpm     float64
		predict bool
		limit   float64 // dB, from 10°
	}{
		{"by arcs alone", imaging.FFTSAS, 60, false, -52},
		{"at 120 RPM", imaging.FFTSAS, -120, true, -52},
		{"back-projection", imaging.FFTBPA, 60, true, -48},
	} {
		var angles []float64
		var times []int64
		for ms := range int64(60e3 / math.Abs(c.rpm)) {
			if ms%36 < 32 {
				angles, times = append(angles, turn*c.rpm/60e3*float64(ms)), append(times, ms*1e6)
			}
		}
		rot := imagingtest.Rotation(rig, angles, []imagingtest.Point{{Range: 2, Azimuth: 3, Amplitude: 4000}}, 0)
		for i := range times {
			rot.Chirps[i].Time = times[i]
		}
		if c.predict {
			gaps.NewPredictor(rig, imaging.Hann.Weights(rig.Waveform)).Fill(rot, c.method.WeighsArcs())
		}
		var img polar.Image
		imager := open(t, rig, imaging.Options{Method: c.method, Window: imaging.Hann, MaxRange: 2.3, Tapers: tapers})
		if err := imager.Image(&img, rot); err != nil {
			t.Fatal(err)
		}
		peak := polar.Peaks(&img, 1, 0)[0]
		near, far := polar.Measure(&img, peak, degree).SidelobeDB, polar.Measure(&img, peak, 10*degree).SidelobeDB
		t.Logf("%s: sidelobes are %.1f dB from 1° and %.1f dB from 10°", c.name, near, far)
		if !(far < c.limit && math.Abs(peak.Amplitude/4000-1) < 0.12) {
			t.Errorf("%s: the peak is %.0f and the sidelobes %.1f dB, want 4000 and under %g", c.name, peak.Amplitude, far, c.limit)
		}
	}
}
