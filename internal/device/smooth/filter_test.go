package smooth_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"rosar/internal/device/smooth"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/plate"
)

const (
	degree = math.Pi / 180
	period = 5 * time.Millisecond
)

var epoch = time.Unix(1000, 0)

// delay draws the time that a request or a reply takes.
type delay func(*rand.Rand) time.Duration

// link takes least, up to spread more, and with a chance of stall up to 8 ms more.
func link(least, spread time.Duration, stall float64) delay {
	return func(r *rand.Rand) time.Duration {
		d := least + time.Duration(r.Float64()*float64(spread))
		if r.Float64() < stall {
			d += time.Duration(r.Float64() * 8e6)
		}
		return d
	}
}

// frozen is a quick link on a host that now and then stops for up to 200 ms.
func frozen(r *rand.Rand) time.Duration {
	if r.Float64() < 0.005 {
		return time.Duration(r.Float64() * 200e6)
	}
	return link(30*time.Microsecond, 60*time.Microsecond, 0)(r)
}

// track polls a rippling plate that ramps to 60 RPM and down to 30. It returns
// the errors, in degrees, of the interpolated track and of the raw midpoints.
func track(t *testing.T, out, back delay) (rms, worst, rawRMS float64) {
	const resolution = 2 * math.Pi / 65536
	random, now := rand.New(rand.NewPCG(1, 2)), epoch
	opts := plate.DefaultOptions()
	opts.Now = func() time.Time { return now }
	p := plate.New(opts)
	p.Drive(60*plate.RPM, 30*plate.RPM)
	now = epoch.Add(12 * time.Second)
	p.Drive(30*plate.RPM, 30*plate.RPM)

	filter := smooth.New(resolution)
	var smoothed, raw sweep.Track
	for asked := epoch; asked.Sub(epoch) < 15*time.Second; {
		latched := asked.Add(out(random))
		answered := latched.Add(back(random))
		angle := math.Round(p.Angle(latched)/resolution) * resolution
		raw.Add(sweep.Reading{Time: (asked.UnixNano() + answered.UnixNano()) / 2, Angle: angle})
		if point, verdict := filter.Add(asked, answered, sweep.Wrap(angle)); verdict == smooth.Good {
			smoothed.Add(sweep.Reading{Time: point.Time.UnixNano(), Angle: point.Angle})
		}
		asked = asked.Add(max(period, answered.Sub(asked)))
	}
	const n = 13_000
	for i := range n {
		when := epoch.Add(time.Second + time.Duration(i)*time.Millisecond)
		angle, coverage := smoothed.At(when.UnixNano())
		if coverage != sweep.Known {
			t.Fatalf("no angle at %v", when.Sub(epoch))
		}
		miss := sweep.Diff(angle, p.Angle(when)) / degree
		angle, _ = raw.At(when.UnixNano())
		rawMiss := sweep.Diff(angle, p.Angle(when)) / degree
		rms, worst, rawRMS = rms+miss*miss/n, max(worst, math.Abs(miss)), rawRMS+rawMiss*rawMiss/n
	}
	return math.Sqrt(rms), worst, math.Sqrt(rawRMS)
}

func TestErrorOnAwkwardLinks(t *testing.T) {
	const us = time.Microsecond
	tests := map[string]struct {
		out, back  delay
		rms, worst float64
	}{
		"exact stamps":          {link(0, 0, 0), link(0, 0, 0), 0.004, 0.015},
		"a busy host":           {link(30*us, 60*us, 0.05), link(30*us, 60*us, 0.05), 0.01, 0.05},
		"an overloaded host":    {link(30*us, 60*us, 0.25), link(30*us, 60*us, 0.25), 0.02, 0.25},
		"a host that freezes":   {frozen, frozen, 0.2, 1.7}, // A chord over 200 ms of ripple and ramp is that far out.
		"USB frames":            {link(100*us, 1000*us, 0), link(100*us, 1000*us, 0), 0.05, 0.2},
		"a 16 ms latency timer": {link(150*us, 200*us, 0), link(14000*us, 2000*us, 0), 0.05, 0.2},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			rms, worst, rawRMS := track(t, tt.out, tt.back)
			t.Logf("%.4f° rms and %.4f° at worst; %.4f° rms without the filter", rms, worst, rawRMS)
			if rms > tt.rms || worst > tt.worst {
				t.Errorf("want at most %g° and %g°", tt.rms, tt.worst)
			}
		})
	}
}

func TestOutliersAreDroppedAndJumpsFollowed(t *testing.T) {
	filter := smooth.New(1e-4)
	offsets := map[int]float64{20: 0.1, 25: math.NaN()}
	wants := map[int]smooth.Verdict{
		0: smooth.Early, 1: smooth.Early, 20: smooth.Outlier, 25: smooth.Outlier,
		40: smooth.Outlier, 41: smooth.Outlier, 42: smooth.Jump, 43: smooth.Early,
	}
	for i := range 60 {
		when, truth := epoch.Add(time.Duration(i)*period), 0.03*float64(i)+float64(i/40)
		point, verdict := filter.Add(when, when, truth+offsets[i])
		if verdict != wants[i] || verdict == smooth.Good && !(math.Abs(point.Angle-truth) < 0.01*degree) {
			t.Errorf("sample %d: verdict %d and angle %g, want %d and %g", i, verdict, point.Angle, wants[i], truth)
		}
	}
}
