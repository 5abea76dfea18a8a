package sweep

import (
	"math"
	"testing"
)

func TestTrack(t *testing.T) {
	const ms = 1_000_000
	var track Track
	for _, r := range []Reading{
		{1000 * ms, 350 * deg}, {1010 * ms, 10 * deg}, {1005 * ms, 99}, {1015 * ms, math.NaN()},
		{1020 * ms, 340 * deg}, {1500 * ms, 0},
	} {
		track.Add(r)
	}
	tests := []struct {
		name  string
		ms    int64
		angle float64
		want  Coverage
	}{
		{"before the first", 999, 0, Missed},
		{"on a reading", 1000, 350, Known},
		{"wrapping up", 1008, 6, Known},
		{"wrapping down", 1015, 355, Known},
		{"in a long gap", 1200, 0, Missed},
		{"not yet read", 1501, 0, Pending},
	}
	for _, tt := range tests {
		if angle, got := track.At(tt.ms * ms); got != tt.want || math.Abs(angle/deg-tt.angle) > 1e-9 {
			t.Errorf("%s: got %g°, %v", tt.name, angle/deg, got)
		}
	}

	track.Add(Reading{100 * ms, 1})
	if _, got := track.At(1008 * ms); got != Pending {
		t.Errorf("history survived a step back of the clock: %v", got)
	}
}

func TestTrackIsBounded(t *testing.T) {
	var track Track
	for i := range int64(5 * trackLength) {
		track.Add(Reading{i, 1})
	}
	_, old := track.At(0)
	if _, recent := track.At(4 * trackLength); old != Missed || recent != Known {
		t.Errorf("old %v, recent %v", old, recent)
	}
}
