package radar

import (
	"math"
	"testing"
	"time"

	"rosar/internal/sar/sweep"
	"rosar/internal/sim/plate"
)

func TestAGapIsBridgedOnlyIfThePlateTurnedAsBefore(t *testing.T) {
	const ms, degree = time.Millisecond, math.Pi / 180
	tests := map[string]struct {
		rpm       float64
		from, gap time.Duration
		event     func(*plate.Plate) // as the gap begins
		bridged   bool
	}{
		"a stall of the host": {rpm: 60, from: 2100 * ms, gap: 300 * ms, bridged: true},
		"across angle 0":      {rpm: 60, from: 2850 * ms, gap: 300 * ms, bridged: true},
		"over half a turn":    {rpm: 60, from: 2100 * ms, gap: 700 * ms, bridged: true},
		"clockwise":           {rpm: -120, from: 2100 * ms, gap: 300 * ms, bridged: true},
		"a slight slowing": {rpm: 60, from: 2100 * ms, gap: 300 * ms, bridged: true,
			event: func(p *plate.Plate) { p.Drive(59.8*plate.RPM, plate.RPM) }},
		"a ramp":              {rpm: 60, from: 2100 * ms, gap: 300 * ms, event: func(p *plate.Plate) { p.Drive(0, 30*plate.RPM) }},
		"a jam":               {rpm: 60, from: 2100 * ms, gap: 300 * ms, event: func(p *plate.Plate) { p.SetCondition(plate.Stalled) }},
		"in the first turn":   {rpm: 60, from: 500 * ms, gap: 300 * ms},
		"longer than a turn":  {rpm: 120, from: 2100 * ms, gap: 600 * ms},
		"an encoder long off": {rpm: 30, from: 2100 * ms, gap: 1000 * ms},
		"at rest":             {from: 2100 * ms, gap: 300 * ms, bridged: true},
		"a slow first turn":   {rpm: 2.6, from: 500 * ms, gap: 700 * ms, bridged: true},
		"a slow jam":          {rpm: 2.6, from: 500 * ms, gap: 300 * ms, event: func(p *plate.Plate) { p.SetCondition(plate.Stalled) }},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			epoch := time.Unix(1000, 0)
			now, opts := epoch, plate.DefaultOptions()
			opts.Speed, opts.Now = tt.rpm*plate.RPM, func() time.Time { return now }
			p := plate.New(opts)
			if now = epoch.Add(tt.from); tt.event != nil {
				tt.event(p)
			}
			s := &stamper{health: newHealth(0)}
			for at := time.Duration(0); at < tt.from+tt.gap+50*ms; at += 5 * ms {
				if when := epoch.Add(at); at <= tt.from || at >= tt.from+tt.gap {
					s.follow(sweep.Reading{Time: when.UnixNano(), Angle: sweep.Wrap(p.Angle(when))})
				}
			}
			for at := tt.from + ms; at < tt.from+tt.gap; at += ms {
				when := epoch.Add(at)
				angle, coverage := s.track.At(when.UnixNano())
				if known := coverage == sweep.Known; known != tt.bridged {
					t.Fatalf("at %v the angle is known: %t", at, known)
				}
				// A straight line would be up to 0.7° out.
				if miss := sweep.Diff(angle, p.Angle(when)) / degree; tt.bridged && math.Abs(miss) > 0.1 {
					t.Fatalf("at %v the angle is %.3f° out", at, miss)
				}
			}
			if counted := s.health.bridgedGaps.Load(); (counted == 1) != tt.bridged || s.health.wildReadings.Load() != 0 {
				t.Errorf("counted %d gaps and %d wild readings", counted, s.health.wildReadings.Load())
			}
		})
	}
}
