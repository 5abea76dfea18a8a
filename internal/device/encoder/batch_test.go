package encoder

import (
	"math"
	"testing"
	"time"

	"rosar/internal/sar/sweep"
)

func TestReadingsHurryOnlyAtTheEndOfATurn(t *testing.T) {
	const samples, period = 400, 5 * time.Millisecond
	for name, tt := range map[string]struct {
		angle  func(seconds float64) float64
		passes int
	}{
		"counter-clockwise": {func(s float64) float64 { return 2*math.Pi*s + 3 }, 2},
		"clockwise":         {func(s float64) float64 { return -2*math.Pi*s + 3 }, 2},
		"trembling at 0":    {func(s float64) float64 { return 1e-4 * math.Sin(500*s) }, 0},
	} {
		var b batch
		messages, delivered, prompt, last := 0, 0, 0, sweep.Wrap(tt.angle(0))
		for i := range samples {
			now := time.Unix(1e9, 0).Add(time.Duration(i) * period)
			r := sweep.Reading{Time: now.UnixNano(), Angle: sweep.Wrap(tt.angle(float64(i) * period.Seconds()))}
			passed := math.Abs(r.Angle-last) > math.Pi
			last = r.Angle
			b.add(r)
			if b.due(now) {
				messages++
				delivered += len(b.take(now))
				if passed {
					prompt++
				}
			}
		}
		if prompt < tt.passes || messages > samples/6+1+3*tt.passes || delivered+len(b.readings) != samples {
			t.Errorf("%s: %d readings in %d messages, %d of them just past 0", name, delivered, messages, prompt)
		}
	}
}
