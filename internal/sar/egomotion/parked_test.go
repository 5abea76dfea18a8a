package egomotion

import (
	"math"
	"slices"
	"testing"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

func TestParkedOrNot(t *testing.T) {
	drive := func(legs ...scene.Leg) func(*trip) {
		return func(tr *trip) { tr.scene.Rover.Drive, tr.scene.Rover.Shake = legs, 0 }
	}
	const u, p, m, x = Unknown, Parked, Moving, Uncompensated
	for name, c := range map[string]struct {
		adjust    func(*trip)
		one, four []State // of each turn; the first is not looked at if it is missing
	}{
		"parked":       {func(*trip) {}, []State{u, u}, []State{u, u}},
		"with wheels":  {func(tr *trip) { tr.wheels = true }, []State{p, p}, []State{p, p}},
		"among people": {(*trip).withPeople, []State{u, u}, []State{u, u}},
		"only noise":   {func(tr *trip) { tr.scene = scene.Empty() }, []State{u, u}, []State{u, u}},
		"one reflector": {func(tr *trip) {
			tr.scene = scene.Empty()
			tr.scene.Reflectors = []scene.Reflector{{At: scene.Point{X: 1, Y: 2}}}
		}, []State{u, u}, []State{u, u}},
		"driving":            {drive(scene.Leg{Speed: 0.3}), []State{x, x}, []State{m, m}},
		"creeping at 8 mm/s": {drive(scene.Leg{Speed: 0.008}), []State{x}, []State{m}},
		"turning at 1° a s":  {drive(scene.Leg{TurnRate: 0.017}), []State{x}, []State{m}},
		"setting off late":   {drive(scene.Leg{Seconds: 1.8}, scene.Leg{Speed: 0.3}), nil, []State{u, m}},
	} {
		for setup, want := range map[*sensor.Setup][]State{&oneReceiver: c.one, &fourReceivers: c.four} {
			if want == nil {
				continue
			}
			tr := inRoom(21, 0)
			tr.setup = *setup
			c.adjust(tr)
			if got := tr.states(2); !slices.Equal(got[2-len(want):], want) {
				t.Errorf("%s, %d receivers: %v, not %v", name, tr.setup.Rig.Receivers, got, want)
			}
		}
	}
}

func TestAShakingRoverIsFollowedButStaysPut(t *testing.T) {
	tr := inRoom(21, 0)
	tr.scene.Rover.ShakesParked = true
	for range 3 {
		m := tr.next()
		if phase, _ := tr.focus(m); m.State != Moving || !m.Standing || m.Step != (pose.Pose{}) || phase > 0.35 {
			t.Errorf("%v, standing %v, with a step of %+v and %.2f rad of phase", m.State, m.Standing, m.Step, phase)
		}
	}
}

func TestComingToRest(t *testing.T) {
	tr := inRoom(21, 0)
	tr.wheels, tr.scene.Rover.Drive = true, []scene.Leg{{Seconds: 0.6, Speed: 0.3}}
	got := tr.states(3)
	if !slices.Equal(got, []State{Moving, Parked, Parked}) || !tr.tracker.motion.Standing {
		t.Errorf("got %v", got)
	}
}

func TestSpinningWheelsAreOverruled(t *testing.T) {
	tr := inRoom(21, 0)
	tr.odometry = *wheels{rover: driving(scene.Leg{Speed: 0.4}), period: 20 * ms, to: 2000 * ms}.odometry()
	for range 2 {
		if m := tr.next(); !m.Overruled || !m.Standing || m.State == Uncompensated {
			t.Errorf("%v at %.3f m/s, overruled %v", m.State, m.Speed, m.Overruled)
		}
	}
}

func TestAWrongArmIsNotTakenForTurning(t *testing.T) {
	tr := inRoom(21, 0)
	first := tr.render()
	stated := tr.setup.Rig
	stated.Radius -= 0.012
	tr.tracker = NewTracker(stated)
	tr.follow(first)
	if m := tr.next(); m.State != Unknown || !slices.Equal(m.Warnings, []string{warnArm}) {
		t.Errorf("%v, %q", m.State, m.Warnings)
	}
}

// A bench sweep of half a turn, with two reflectors, is all that many captures hold.
func TestASweepShowsABoardThatIsUpsideDown(t *testing.T) {
	for _, upsideDown := range []bool{false, true} {
		tr := inRoom(21, 0)
		tr.scene, tr.opts.Untimed = scene.Empty(), true
		tr.scene.Reflectors = []scene.Reflector{{At: scene.Point{X: 1, Y: 1.7}}, {At: scene.Point{X: -1.5, Y: 2.7}}}
		upright := tr.render()
		var rot sweep.Rotation
		words := 2 * tr.setup.Rig.Waveform.Samples
		for i, c := range upright.Chirps[:len(upright.Chirps)/2] {
			rows := slices.Collect(slices.Chunk(upright.Samples(i), words))
			if upsideDown {
				slices.Reverse(rows)
			}
			rot.Append(c, slices.Concat(rows...))
		}
		m := tr.follow(&rot)
		var worst float64
		for i, v := range rot.IQ {
			worst = max(worst, math.Abs(float64(v)-float64(upright.IQ[i])))
		}
		if m.State != Unknown || (len(m.Warnings) > 0) != upsideDown || worst > 0.02*float64(slices.Max(rot.IQ)) {
			t.Errorf("upside down %v: %v, %q, and samples are off by %g", upsideDown, m.State, m.Warnings, worst)
		}
	}
}
