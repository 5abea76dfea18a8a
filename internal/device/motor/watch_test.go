package motor

import (
	"math/rand/v2"
	"testing"
	"time"

	"rosar/internal/sar/sweep"
	"rosar/internal/sim/plate"
)

// trial runs a watch in simulated time. The drive is polled as usual and
// the encoder every 5 ms, but its readings may be held up.
type trial struct {
	rpm       float64
	counts    float64       // in a turn, if the encoder is coarse
	holdUp    time.Duration // the longest
	clockStep time.Duration // of the stamps, at 6 s
	at5s      func(*plate.Plate)
}

// run returns the first mismatch and its time.
func (tt trial) run(seed uint64) (mismatch, time.Duration) {
	random, epoch := rand.New(rand.NewPCG(seed, 0)), time.Unix(1000, 0)
	now, release := epoch, epoch
	opts := plate.DefaultOptions()
	opts.Now = func() time.Time { return now }
	p, w := plate.New(opts), watch{tolerance: DefaultOptions().SpeedTolerance}
	var queue []sweep.Reading
	for elapsed := time.Duration(0); elapsed < 15*time.Second; elapsed += 5 * time.Millisecond {
		now = epoch.Add(elapsed)
		if elapsed == time.Second {
			p.Drive(tt.rpm*plate.RPM, 30*plate.RPM)
		} else if elapsed == 5*time.Second && tt.at5s != nil {
			tt.at5s(p)
		}
		if elapsed%pollPeriod == 0 {
			_, speed := p.Commanded(now)
			w.driveSays(now, speed/plate.RPM, true)
		}
		reading := sweep.Reading{Time: now.UnixNano(), Angle: sweep.Wrap(p.Angle(now))}
		if tt.counts > 0 {
			step := 60 * plate.RPM / tt.counts
			reading.Angle = float64(int(reading.Angle/step)) * step
		}
		if elapsed > 6*time.Second {
			reading.Time += int64(tt.clockStep)
		}
		queue = append(queue, reading)
		if !now.Before(release) {
			w.encoderSays(now, queue, true)
			queue, release = nil, now.Add(time.Duration(random.Float64()*float64(tt.holdUp)))
		}
		if m := w.mismatch(); m != agrees {
			return m, elapsed
		}
	}
	return agrees, 0
}

func TestWatch(t *testing.T) {
	const load = 900 * time.Millisecond
	reverse := func(p *plate.Plate) { p.Drive(-120*plate.RPM, 30*plate.RPM) }
	brake := func(p *plate.Plate) { p.Drive(0, 300*plate.RPM) }
	stall := func(p *plate.Plate) { p.SetCondition(plate.Stalled) }
	race := func(p *plate.Plate) { p.SetCondition(plate.Overspeed) }
	tests := map[string]struct {
		trial
		want   mismatch
		within time.Duration // of the change
	}{
		"reversing under load":      {trial: trial{rpm: 120, holdUp: load, at5s: reverse}},
		"braking under load":        {trial: trial{rpm: -60, holdUp: load, at5s: brake}},
		"slow and coarse":           {trial: trial{rpm: 2, counts: 200}},
		"clock nudged on":           {trial: trial{rpm: 60, clockStep: 240 * time.Millisecond}},
		"clock set back":            {trial: trial{rpm: 60, clockStep: -time.Hour}},
		"stall":                     {trial{rpm: 60, at5s: stall}, stalled, 700 * time.Millisecond},
		"stall in reverse":          {trial{rpm: -60, at5s: stall}, stalled, 700 * time.Millisecond},
		"stall at a crawl":          {trial{rpm: 2, at5s: stall}, stalled, 3 * time.Second},
		"overspeed":                 {trial{rpm: 60, at5s: race}, overspeed, time.Second},
		"overspeed, and under load": {trial{rpm: -60, holdUp: load, at5s: race}, overspeed, 2 * time.Second},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(10) {
				got, when := tt.run(seed)
				if after := when - 5*time.Second; got != tt.want || got != agrees && (after < 0 || after > tt.within) {
					t.Fatalf("seed %d: mismatch %d at %v, want %d", seed, got, when, tt.want)
				}
			}
		})
	}
}
