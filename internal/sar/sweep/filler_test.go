package sweep

import (
	"math"
	"testing"
)

// gappy returns turn number n, without the chirps from index hole to hole+4.
func gappy(n int, step float64, hole int) *Rotation {
	rot := &Rotation{Whole: true}
	for i := range 800 {
		if (i-hole+800)%800 >= 4 {
			k := n*800 + i
			rot.Append(Chirp{Time: int64(k) * period, Angle: float64(k) * step * deg}, []int16{int16(i), int16(n)})
		}
	}
	return rot
}

func TestFiller(t *testing.T) {
	tests := []struct {
		name             string
		step             float64
		turn             int
		holeBefore, hole int
		want             int
	}{
		{"gap has moved", 0.45, 1, 100, 300, 4},
		{"clockwise", -0.45, 1, 100, 300, 4},
		{"over the seam", 0.45, 1, 100, 798, 4},
		{"gaps overlap", 0.45, 1, 298, 300, 2},
		{"a turn was skipped", 0.45, 2, 100, 300, 0},
		{"time went back", 0.45, 0, 100, 300, 0},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			var f Filler
			f.Fill(gappy(0, tt.step, tt.holeBefore))
			rot := gappy(tt.turn, tt.step, tt.hole)
			end := rot.End()
			f.Fill(rot)
			if rot.Filled != tt.want || len(rot.Chirps) != 796+tt.want || rot.End() != end {
				t.Fatalf("filled %d, holds %d", rot.Filled, len(rot.Chirps))
			}
			for i := 796; i < len(rot.Chirps); i++ {
				index := int(rot.Samples(i)[0])
				if (index-tt.hole+800)%800 >= 4 || math.Abs(Diff(rot.Chirps[i].Angle, float64(index)*tt.step*deg)) > 1e-9 {
					t.Errorf("filled chirp %d at %g°", index, rot.Chirps[i].Angle/deg)
				}
			}
		})
	}
}

func TestFillerLendsOnlyOnce(t *testing.T) {
	var f Filler
	f.Fill(gappy(0, 0.45, 100))
	f.Fill(gappy(1, 0.45, 300))
	rot := gappy(2, 0.45, 300)
	if f.Fill(rot); rot.Filled != 0 {
		t.Errorf("filled %d chirps that are two turns old", rot.Filled)
	}
}

func TestCoverage(t *testing.T) {
	if got := (&Rotation{Block: *arc(0, 270.1, 0.45, 400)}).Coverage(); got != 0.5 {
		t.Errorf("half a turn covers %g", got)
	}
}
