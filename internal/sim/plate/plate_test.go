package plate_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"rosar/internal/sim/plate"
)

var epoch = time.Unix(1000, 0)

func at(seconds float64) time.Time { return epoch.Add(time.Duration(seconds * 1e9)) }

func Example() {
	p := plate.New(plate.Options{Now: func() time.Time { return epoch }})
	p.Drive(60*plate.RPM, 30*plate.RPM)
	fmt.Printf("%.2f turns after 3 s\n", p.Angle(at(3))/(2*math.Pi))
	// Output: 2.00 turns after 3 s
}

func TestMotionAfterAChange(t *testing.T) {
	tests := map[string]struct {
		change             func(*plate.Plate)
		trueRPM, driverRPM float64 // one second later
	}{
		"reverse":   {func(p *plate.Plate) { p.Drive(-60*plate.RPM, 90*plate.RPM) }, -30, -30},
		"stop":      {func(p *plate.Plate) { p.Drive(0, 0) }, 0, 0},
		"coast":     {(*plate.Plate).Coast, 40, 0},
		"stall":     {func(p *plate.Plate) { p.SetCondition(plate.Stalled) }, 0, 60},
		"overspeed": {func(p *plate.Plate) { p.SetCondition(plate.Overspeed) }, 90, 60},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			now := epoch
			p := plate.New(plate.Options{Speed: 60 * plate.RPM, Now: func() time.Time { return now }})
			now = at(2)
			tt.change(p)
			_, commanded := p.Commanded(at(3))
			if got := p.Speed(at(3)) / plate.RPM; math.Abs(got-tt.trueRPM) > 1e-9 || math.Abs(commanded/plate.RPM-tt.driverRPM) > 1e-9 {
				t.Errorf("true %g RPM and commanded %g, want %g and %g", got, commanded/plate.RPM, tt.trueRPM, tt.driverRPM)
			}
			if got := p.Angle(at(1.5)); math.Abs(got-3*math.Pi) > 1e-9 {
				t.Errorf("the past changed: angle %g, want 3π", got)
			}
		})
	}
}

func TestRippleIsInAngleAndSpeedAlike(t *testing.T) {
	opts := plate.DefaultOptions()
	opts.Speed, opts.Now = 60*plate.RPM, func() time.Time { return epoch }
	p := plate.New(opts)
	fastest := 0.0
	for s := 0.01; s < 1; s += 0.001 {
		slope := (p.Angle(at(s+1e-4)) - p.Angle(at(s-1e-4))) / 2e-4
		if math.Abs(slope-p.Speed(at(s))) > 1e-3 {
			t.Fatalf("at %g s the angle's slope is %g but the speed %g", s, slope, p.Speed(at(s)))
		}
		fastest = max(fastest, slope/plate.RPM)
	}
	if math.Abs(fastest-61.2) > 0.01 {
		t.Errorf("fastest speed %g RPM, want 61.2", fastest)
	}
}
