package egomotion

import "math"

// stage is one step of a fit. See [fit.improve].
type stage struct{ slack, unrest float64 }

// The drive is first fitted alone, then with the shake and the sightings, and
// then with their ties too.
var (
	coarseStages = [...]stage{{0.25, 1}, {0.1, 1}, {0.04, 1}, {0.025, 1}}
	untiedStage  = stage{0.033, 1}
	fineStages   = [...]stage{{0.016, 0.7}, {0.008, 0.3}, {0.002, 0.1}, {0, 0}}
)

// follow fits the whole path, and reports it.
func (t *Tracker) follow(trail trail, wheels Decision, opts Options) {
	f, m, array := t.fit, &t.motion, t.matcher.HasArray()
	t.prepare(trail, opts)
	if !array && wheels.State != Moving {
		// One receiver is followed without wheels only while it stands and shakes.
		f.stand(f.drive)
		f.held, f.strides = true, f.strides[:0]
	}
	if array {
		f.findCrowds()
	}
	for _, s := range coarseStages {
		if !array {
			s.slack = 0 // there are only the wheels to smooth
		}
		f.improve(s)
	}
	f.findSightings()
	f.allowShake()
	f.improve(untiedStage)
	f.allowTies()
	for i, s := range fineStages {
		if 2*i >= len(fineStages) {
			f.shakeSigma = max(shakeSpread*f.shakeSince(f.from), calmShake)
		}
		f.improve(s)
	}
	t.report(opts)
	m.Shake, m.Overruled = f.shakeSince(0), f.overruled()
	if m.Overruled {
		t.warn(warnOverruled)
	}
	if t.lost() {
		t.distrust(warnLost)
		return
	}
	if array {
		t.learn(len(f.ties) >= minTies)
	}
	t.settle(wheels, opts)
}

// followWheels reports the wheels' path, smoothed, whatever the echoes say.
func (t *Tracker) followWheels(trail trail, opts Options) {
	f := t.fit
	opts.Reach = math.Inf(1)
	t.prepare(trail, opts)
	f.improve(stage{unrest: 1})
	f.improve(stage{})
	t.before.middle = f.between(0, -t.turns[0].seconds()/2)
	t.report(opts)
	t.motion.Shake, t.motion.Overruled = 0, false
}
