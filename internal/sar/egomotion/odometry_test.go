package egomotion

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

// wheels says how a rover's odometry is published.
type wheels struct {
	rover    scene.Rover
	period   time.Duration
	from, to time.Duration
	silence  [2]time.Duration
	noise    float64 // white, in metres and in radians
	seed     uint64
}

func (w wheels) odometry() *Odometry {
	o, rng := new(Odometry), rand.New(rand.NewPCG(w.seed, 1))
	for t := w.from; t < w.to; t += w.period {
		if t <= w.silence[0] || t >= w.silence[1] {
			p := w.rover.Reported(t).Compose(pose.Pose{X: w.noise * rng.NormFloat64(), Y: w.noise * rng.NormFloat64(),
				Yaw: w.noise * rng.NormFloat64()})
			p.Yaw = sweep.Diff(p.Yaw, 0)
			o.Add(pose.Stamped{Time: int64(t), Pose: p})
		}
	}
	return o
}

func driving(legs ...scene.Leg) scene.Rover {
	return scene.Rover{Start: pose.Pose{X: 40, Y: -7, Yaw: 2.9}, Drive: legs}
}

const ms = time.Millisecond

// secondTurn lasts from 1 s to 2 s.
var secondTurn = &sweep.Rotation{Block: sweep.Block{Chirps: []sweep.Chirp{{Time: 1e9}, {Time: 2e9, Angle: 6.28}}}}

func TestDecide(t *testing.T) {
	still, steady := driving(), driving(scene.Leg{Speed: 0.3, TurnRate: 0.3})
	for name, c := range map[string]struct {
		wheels
		adjust func(*Options)
		want   State
		reason string
	}{
		"no odometry":        {wheels: wheels{}, want: Unknown},
		"parked":             {wheels: wheels{rover: still, to: 3000 * ms}, want: Parked},
		"parked, noisy":      {wheels: wheels{rover: still, to: 3000 * ms, noise: 0.002}, want: Parked},
		"gyro drifts":        {wheels: wheels{rover: driving(scene.Leg{TurnRate: 0.002}), to: 3000 * ms}, want: Parked},
		"stopped beforehand": {wheels: wheels{rover: driving(scene.Leg{Seconds: 0.9, Speed: 0.3}), to: 3000 * ms}, want: Parked},
		"driving":            {wheels: wheels{rover: steady, to: 3000 * ms, noise: 0.002}, want: Moving},
		"creeping":           {wheels: wheels{rover: driving(scene.Leg{Speed: -0.005}), to: 3000 * ms}, want: Moving},
		"turning on a spot":  {wheels: wheels{rover: driving(scene.Leg{TurnRate: 0.02}), to: 3000 * ms}, want: Moving},
		"there and back": {
			wheels: wheels{rover: driving(scene.Leg{Seconds: 1.2}, scene.Leg{Seconds: 0.3, Speed: 0.05}, scene.Leg{Seconds: 0.3, Speed: -0.05}),
				to: 3000 * ms},
			want: Moving,
		},
		"slow turn, long lever": {
			wheels: wheels{rover: driving(scene.Leg{TurnRate: 0.002}), to: 3000 * ms},
			adjust: func(o *Options) { o.Mount.X = 2 }, want: Moving,
		},
		"ends a little early": {wheels: wheels{rover: steady, to: 1850 * ms}, want: Moving},
		"ends half-way":       {wheels: wheels{rover: steady, to: 1500 * ms}, want: Uncompensated, reason: "missing"},
		"short gap":           {wheels: wheels{rover: steady, to: 3000 * ms, silence: [2]time.Duration{1200 * ms, 1400 * ms}}, want: Moving},
		"long gap": {wheels: wheels{rover: steady, to: 3000 * ms, silence: [2]time.Duration{1200 * ms, 1700 * ms}},
			want: Uncompensated, reason: "500ms"},
		"long gap, parked": {wheels: wheels{rover: still, to: 3000 * ms, silence: [2]time.Duration{1200 * ms, 1700 * ms}}, want: Unknown,
			reason: "missing"},
		"stale":            {wheels: wheels{rover: steady, to: 500 * ms}, want: Unknown, reason: "older"},
		"on another clock": {wheels: wheels{rover: steady, from: time.Hour, to: time.Hour + time.Second}, want: Unknown, reason: "same clock"},
		"forced moving":    {wheels: wheels{rover: still, to: 3000 * ms}, adjust: func(o *Options) { o.Mode = ModeMoving }, want: Moving},
		"forced parked": {wheels: wheels{rover: steady, to: 3000 * ms}, adjust: func(o *Options) { o.Mode = ModeParked },
			want: Uncompensated, reason: "motion.mode"},
	} {
		t.Run(name, func(t *testing.T) {
			opts := DefaultOptions()
			if c.adjust != nil {
				c.adjust(&opts)
			}
			for c.seed = range 50 {
				c.period = [2]time.Duration{20 * ms, 50 * ms}[c.seed%2]
				got := c.odometry().Decide(secondTurn, opts)
				if got.State != c.want || !strings.Contains(got.Reason, c.reason) || c.reason == "" && got.Reason != "" {
					t.Fatalf("seed %d: got %v, %q", c.seed, got.State, got.Reason)
				}
			}
		})
	}
}

func TestOdometrySurvivesBadPoses(t *testing.T) {
	parked := wheels{rover: driving(), period: 20 * ms, to: 2000 * ms}
	for name, c := range map[string]struct {
		bad    pose.Stamped
		newest time.Duration
		want   State
	}{
		"not a number":   {pose.Stamped{Time: 2e9, Pose: pose.Pose{X: math.NaN()}}, 1980 * ms, Parked},
		"infinite":       {pose.Stamped{Time: 2e9, Pose: pose.Pose{Yaw: math.Inf(1)}}, 1980 * ms, Parked},
		"a little late":  {pose.Stamped{Time: 1.9e9}, 1980 * ms, Parked},
		"time goes back": {pose.Stamped{Time: 0.1e9, Pose: parked.rover.Start}, 100 * ms, Unknown},
		"reset to zero":  {pose.Stamped{Time: 2e9}, 2000 * ms, Unknown},
		"far away":       {pose.Stamped{Time: 2e9, Pose: pose.Pose{X: 1e308, Y: -1e308}}, 2000 * ms, Unknown},
	} {
		t.Run(name, func(t *testing.T) {
			o := parked.odometry()
			o.Add(c.bad)
			newest, _ := o.Newest()
			if got := o.Decide(secondTurn, DefaultOptions()).State; got != c.want || time.Duration(newest) != c.newest {
				t.Errorf("got %v, with the newest pose at %v", got, time.Duration(newest))
			}
		})
	}
}

func TestOdometryIsBounded(t *testing.T) {
	o := wheels{rover: driving(scene.Leg{Speed: 1}), period: 2 * ms, to: 200 * time.Second}.odometry()
	if n, span := len(o.readings), seconds(o.readings[len(o.readings)-1].time-o.readings[0].time); n > 2*historyLength || span < 40 {
		t.Errorf("holds %d poses, over %.0f s", n, span)
	}
}

func TestPathFollowsTheMount(t *testing.T) {
	rover := driving(scene.Leg{Speed: 0.4, TurnRate: 0.7})
	rover.Mount = pose.Pose{X: 0.3, Y: -0.1, Yaw: 2}
	chirps := []sweep.Chirp{{Time: 1e9, Angle: 0.5}, {Time: 1.37e9, Angle: 2}, {Time: 2e9, Angle: 6}}
	rig, opts := sensor.Paper(), DefaultOptions()
	opts.Mount = rover.Mount
	silence := &sweep.Rotation{Block: sweep.Block{Chirps: chirps, IQ: make([]int16, len(chirps)*rig.ChirpWords())}}
	arms := NewTracker(rig).Follow(silence, wheels{rover: rover, period: 50 * ms, to: 1900 * ms}.odometry(), opts).Arms
	for i, c := range chirps {
		want := rover.Axis(2 * time.Second).Inverse().Compose(rover.Axis(time.Duration(c.Time))).Compose(pose.Pose{Yaw: c.Angle})
		if miss := math.Hypot(arms[i].X-want.X, arms[i].Y-want.Y) + math.Abs(arms[i].Yaw-want.Yaw); !(miss < 2e-5) {
			t.Errorf("chirp %d is at %+v, not %+v", i, arms[i], want)
		}
	}
}
