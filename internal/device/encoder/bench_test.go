package encoder_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"rosar/internal/sar/sweep"
	"rosar/internal/sim/motion"
	"rosar/internal/sim/motion/motiontest"
	"rosar/internal/sim/plate"
)

// BenchmarkAngleError compares the angle that a chirp would get, every
// millisecond, with the plate's. An iteration is one turn at 60 RPM.
func BenchmarkAngleError(b *testing.B) {
	tests := []struct {
		name, driver, fault string
		ramps               bool
	}{
		{name: "cia406", driver: "cia406"},
		{name: "cia406_ramps", driver: "cia406", ramps: true},
		{name: "cia406_bursts", driver: "cia406", fault: "bursts"},
		{name: "amt21", driver: "amt21"},
		{name: "arduino", driver: "arduino"},
		{name: "timed_line", driver: "timed_line", fault: "clock-drift"},
		{name: "timed_line_bursts", driver: "timed_line", fault: "bursts"},
	}
	for _, tt := range tests {
		b.Run(tt.name, func(b *testing.B) {
			r := newRig(b, tt.driver, 60, motion.Options{}, nil)
			if tt.fault != "" {
				r.Inject(tt.fault)
			}
			r.next(200)
			r.next(1)
			for i := 0; b.Loop(); i++ {
				if tt.ramps {
					r.plate.Drive(float64(30+30*(i%2))*plate.RPM, 30*plate.RPM)
				}
				time.Sleep(time.Second)
			}
			r.report(b)
		})
	}
}

func (r *rig) report(b *testing.B) {
	r.mu.Lock()
	defer r.mu.Unlock()
	var track sweep.Track
	var sum, squares, worst, n, missed float64
	when := r.readings[0].Time
	for _, reading := range r.readings {
		for track.Add(reading); when <= reading.Time; when += int64(time.Millisecond) {
			angle, coverage := track.At(when)
			if coverage != sweep.Known {
				missed++
				continue
			}
			miss := r.miss(when, angle)
			sum, squares, worst, n = sum+miss, squares+miss*miss, max(worst, math.Abs(miss)), n+1
		}
	}
	slices.Sort(r.delays)
	for _, key := range []string{"slow_samples", "missed_samples", "outliers", "disconnects"} {
		b.ReportMetric(motiontest.Number(r.reader.Status(), key), key)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(math.Sqrt(squares/n), "rms-deg")
	b.ReportMetric(sum/n, "mean-deg")
	b.ReportMetric(worst, "worst-deg")
	b.ReportMetric(missed, "missed-ms")
	b.ReportMetric(float64(len(r.readings))/float64(b.N), "readings/s")
	b.ReportMetric(r.delays[len(r.delays)*99/100].Seconds()*1e3, "p99-delay-ms")
}
