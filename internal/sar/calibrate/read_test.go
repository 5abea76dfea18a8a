package calibrate

import (
	"math"
	"slices"
	"strings"
	"testing"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
)

// stretch is some turns at one speed of the arm and of the rover.
type stretch struct {
	turns      int
	rpm, speed float64
}

// recorded returns a recording of silent chirps with odometry.
func recorded(stretches ...stretch) stream.Source {
	const perTurn = 100
	rig := sensor.Paper()
	rig.Waveform.Samples = 8
	events := []stream.Event{{Setup: &sensor.Setup{Rig: rig}}}
	var now, x float64
	for _, s := range stretches {
		for n := range s.turns * perTurn {
			block := new(sweep.Block)
			block.Append(sweep.Chirp{Time: int64(now * 1e9), Angle: 2 * math.Pi * float64(n%perTurn) / perTurn}, make([]int16, rig.ChirpWords()))
			events = append(events, stream.Event{Odometry: &pose.Stamped{Time: int64(now * 1e9), Pose: pose.Pose{X: x}}}, stream.Event{Block: block})
			now, x = now+60/s.rpm/perTurn, x+s.speed*60/s.rpm/perTurn
		}
	}
	return stream.Replay(stream.Traits{Timed: true}, events...)
}

func TestReadTakesOnlyWhatItNeeds(t *testing.T) {
	for name, c := range map[string]struct {
		stretches []stretch
		limit     int
		read      int
		rpms      []float64
	}{
		"short":                  {[]stretch{{2, 60, 0}}, 100, 2, []float64{60, 60}},
		"up to the limit":        {[]stretch{{50, 60, 0}}, 20, 20, []float64{60, 60, 60, 60, 60, 60}},
		"until the speed varies": {[]stretch{{30, 60, 0}, {30, 40, 0}}, 100, 31, []float64{40, 60, 60, 60, 60, 60}},
		"keeps the extremes":     {[]stretch{{9, 55, 0}, {3, 50, 0}, {3, 60, 0}}, 100, 15, []float64{50, 55, 55, 55, 55, 60}},
		"one parked stretch":     {[]stretch{{3, 50, 0.3}, {3, 60, 0}, {1, 60, 0.3}, {9, 40, 0}}, 100, 7, []float64{60, 60, 60}},
	} {
		t.Run(name, func(t *testing.T) {
			rec := must(Read(t.Context(), recorded(c.stretches...), c.limit))
			var rpms []float64
			for _, turn := range rec.Turns {
				rpms = append(rpms, math.Round(turn.RPM()))
			}
			if slices.Sort(rpms); rec.Read != c.read || !slices.Equal(rpms, c.rpms) {
				t.Errorf("read %d turns and kept those at %v RPM", rec.Read, rpms)
			}
		})
	}
}

func TestReadSaysWhyThereIsNothing(t *testing.T) {
	for want, src := range map[string]stream.Source{"no sweep": recorded(), "while it is parked": recorded(stretch{3, 60, 0.3})} {
		if _, err := Read(t.Context(), src, DefaultTurns); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
