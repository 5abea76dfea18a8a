package egomotion

import (
	"math"
	"slices"
	"strings"
	"testing"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

func TestFollow(t *testing.T) {
	// The shake alone would leave 0.9 rad. 10 mrad is 4.5 cm at 4.5 m.
	const maxPhase, maxWarp, maxSpeedError, maxMismatch = 0.35, 0.01, 0.005, 0.035
	for name, c := range map[string]struct {
		speed   float64
		adjust  func(*trip)
		warning string
	}{
		"no wheels":        {speed: 0.6, adjust: func(*trip) {}},
		"at 1 m/s":         {speed: 1, adjust: func(*trip) {}},
		"among people":     {speed: 0.5, adjust: (*trip).withPeople},
		"40° of mismatch":  {speed: 0.6, adjust: func(tr *trip) { tr.scene.Radar.PhaseMismatch = 40 * math.Pi / 180 }},
		"120 RPM, reverse": {speed: 1, adjust: func(tr *trip) { tr.spin.RPM = -120 }},
		"swerving": {adjust: func(tr *trip) {
			tr.scene.Rover.Drive = []scene.Leg{{Seconds: 1.2, Speed: 0.3}, {Seconds: 0.1, Speed: 0.3, TurnRate: 0.15}, {Speed: 0.3, TurnRate: 0.3}}
		}},
		"wheels, off-centre": {speed: 0.6, adjust: func(tr *trip) {
			tr.wheels, tr.opts.Mount = true, pose.Pose{X: 0.2, Y: -0.1, Yaw: 2}
			tr.scene.Rover.Mount = tr.opts.Mount
		}},
		"wheels slip": {speed: 0.6, warning: "overruled", adjust: func(tr *trip) {
			tr.wheels, tr.scene.Rover.Odometry = true, scene.OdometryError{SpeedError: 0.5, TurnError: -0.5}
		}},
		"upside down":  {speed: 0.6, warning: "upside down", adjust: func(tr *trip) { tr.scene.Radar.UpsideDown = true }},
		"one receiver": {speed: 0.3, adjust: func(tr *trip) { tr.setup, tr.wheels = oneReceiver, true }},
		"two slots": {speed: 0.3, adjust: func(tr *trip) {
			tr.scene.Radar.PhaseMismatch, tr.setup.Rig.Channels = 40*math.Pi/180, nil
			for i := range 8 {
				tr.setup.Rig.Channels = append(tr.setup.Rig.Channels, sensor.Channel{Left: (float64(i) - 3.5) * 0.00125, Correction: 1})
			}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			tr := inRoom(21, c.speed)
			c.adjust(tr)
			if m := tr.next(); m.State != Moving || m.First != 0 {
				t.Fatalf("the first turn is %v, from chirp %d", m.State, m.First)
			}
			m := tr.next()
			if warnings := strings.Join(m.Warnings, ";"); !strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
				t.Errorf("warned %q", warnings)
			}
			if m.State != Moving || m.Standing || m.First == 0 || len(m.Arms) != len(m.Chirps.Chirps) || m.Overruled != (c.warning == "overruled") {
				t.Fatalf("%v from chirp %d; standing %v, overruled %v", m.State, m.First, m.Standing, m.Overruled)
			}
			speed, _ := tr.scene.Rover.Twist(stamp(m))
			if phase, warp := tr.focus(m); phase > maxPhase || warp > maxWarp || math.Abs(m.Speed-speed) > maxSpeedError {
				t.Errorf("%.2f rad of phase, %.4f of heading, and %.4f m/s", phase, warp, m.Speed)
			}
			if left := tr.mismatch(); left > maxMismatch && !tr.scene.Radar.UpsideDown {
				t.Errorf("the channels differ by %.3f", left)
			}
		})
	}
}

func TestAStartAtTheSeamLeavesNoKink(t *testing.T) {
	tr := inRoom(21, 0)
	tr.wheels, tr.scene.Rover.Shake, tr.scene.Rover.Drive = true, 0, []scene.Leg{{Seconds: 1}, {Speed: 0.25}}
	tr.next()
	m := tr.next()
	if phase, warp := tr.focus(m); m.State != Moving || m.First != 0 || phase > 0.35 || warp > 0.01 {
		t.Errorf("%v from chirp %d, with %.2f rad of phase and %.4f of heading", m.State, m.First, phase, warp)
	}
}

func TestStepsChainWithHonestCovariances(t *testing.T) {
	tr := inRoom(22, 0)
	tr.scene.Rover.Drive = []scene.Leg{{Speed: 0.3, TurnRate: 0.8}}
	const turns = 8
	var chain pose.Pose
	var squares float64
	var m *Motion
	for range turns {
		m = tr.next()
		chain = chain.Compose(m.Step)
		for i, miss := range tr.stepError(m) {
			squares += miss * miss / m.StepCovariance[i][i] / (3 * turns)
		}
	}
	want := tr.renderer.Axis(0).Inverse().Compose(tr.renderer.Axis(stamp(m)))
	if drift := math.Hypot(chain.X-want.X, chain.Y-want.Y); drift > 0.01*0.3*turns || math.Abs(chain.Yaw-want.Yaw) > 0.015 {
		t.Errorf("ended at %+v, not %+v", chain, want)
	}
	if rms := math.Sqrt(squares); rms < 0.4 || rms > 2 {
		t.Errorf("errors are %.2f standard deviations", rms)
	}
	if math.Hypot(m.Twist.X-0.3, m.Twist.Y) > 0.015 || math.Abs(m.Twist.Yaw-0.8) > 0.05 {
		t.Errorf("the twist is %+v", m.Twist)
	}
}

func TestCovarianceGrowsAlongACorridor(t *testing.T) {
	along := func(tr *trip) float64 {
		tr.scene.Rover.Drive = []scene.Leg{{Speed: 0.3}}
		tr.next()
		return math.Sqrt(tr.next().StepCovariance[0][0])
	}
	corridor := inRoom(21, 0)
	corridor.scene = scene.Bare()
	corridor.scene.Floor = nil
	for _, y := range []float64{-1, 1.2} {
		ends := []scene.Point{{X: -12, Y: y}, {X: 12, Y: y}}
		corridor.scene.Walls = append(corridor.scene.Walls, scene.Wall{Points: ends, Top: scene.Ceiling, Material: scene.Glass})
	}
	if room, corridor := along(inRoom(21, 0)), along(corridor); corridor < 5*room {
		t.Errorf("±%.4f m in a room, and ±%.4f m along glass", room, corridor)
	}
}

func TestLostTrackIsReportedAndMends(t *testing.T) {
	tr := inRoom(21, 0.3)
	tr.next()
	blind := tr.render()
	clear(blind.IQ)
	if m := tr.follow(blind); m.State != Uncompensated || !slices.Contains(m.Warnings, warnLost) || m.StepCovariance[0][0] < 1 {
		t.Errorf("blind: %v, %q, %v", m.State, m.Warnings, m.StepCovariance)
	}
	if m := tr.next(); m.State != Moving || math.Abs(m.Speed-0.3) > 0.005 || len(m.Warnings) > 0 {
		t.Errorf("afterwards: %v at %.3f m/s, %q", m.State, m.Speed, m.Warnings)
	}
}

func TestOptions(t *testing.T) {
	for name, c := range map[string]struct {
		wheels bool
		adjust func(*Options)
		want   State
		speed  float64
	}{
		"no autofocus":            {true, func(o *Options) { o.Autofocus = false }, Moving, 0.306},
		"no autofocus, no wheels": {false, func(o *Options) { o.Autofocus = false }, Uncompensated, 0},
		"mode parked":             {false, func(o *Options) { o.Mode = ModeParked }, Uncompensated, 0},
		"mode parked, wheels":     {true, func(o *Options) { o.Mode = ModeParked }, Uncompensated, 0},
		"untimed":                 {false, func(o *Options) { o.Untimed = true }, Uncompensated, 0},
	} {
		tr := inRoom(21, 0.3)
		tr.wheels = c.wheels
		c.adjust(&tr.opts)
		if m := tr.next(); m.State != c.want || c.want == Moving && math.Abs(m.Speed-c.speed) > 1e-5 || len(m.Warnings) != int(c.want-Moving) {
			t.Errorf("%s: %v at %.5f m/s, %q", name, m.State, m.Speed, m.Warnings)
		}
	}
}

func TestSpeedWarningsCountTheArray(t *testing.T) {
	for _, c := range []struct {
		setup      sensor.Setup
		rpm, speed float64
		want       string
	}{
		{oneReceiver, 60, 0.3, ""}, {oneReceiver, 60, 0.66, warnGhosts}, {oneReceiver, 60, 0.8, warnBlur},
		{fourReceivers, 60, 1, ""}, {fourReceivers, 60, 1.3, warnBlur}, {fourReceivers, 120, 2, ""}, {fourReceivers, 240, 2, warnGhosts},
	} {
		spin := scene.Spin{Timing: c.setup.Timing, RPM: c.rpm}
		rot := &sweep.Rotation{Block: sweep.Block{Chirps: spin.Chirps(c.setup.Rig, 0, spin.Period()-ms)}}
		if got := speedWarning(c.setup.Rig, rot, c.speed, c.setup.Rig.Receivers > 1); got != c.want {
			t.Errorf("%d receivers at %g RPM and %g m/s: %q", c.setup.Rig.Receivers, c.rpm, c.speed, got)
		}
	}
}

func TestOddRotationsGiveFinitePaths(t *testing.T) {
	for _, setup := range []sensor.Setup{oneReceiver, fourReceivers} {
		tr := inRoom(21, 0.3)
		tr.setup, tr.wheels = setup, true
		first, second := tr.render(), tr.render()
		for name, c := range map[string]struct {
			chirps int
			change func(int, *sweep.Chirp)
		}{
			"one chirp":        {1, func(int, *sweep.Chirp) {}},
			"two chirps":       {2, func(int, *sweep.Chirp) {}},
			"a sector":         {150, func(int, *sweep.Chirp) {}},
			"one time for all": {700, func(_ int, c *sweep.Chirp) { c.Time = 1e9 }},
			"one angle":        {700, func(_ int, c *sweep.Chirp) { c.Angle = 7 }},
			"in jerks":         {700, func(i int, c *sweep.Chirp) { c.Angle = 6.3 + float64(i/50)/2 }},
		} {
			for _, odometry := range []*Odometry{&tr.odometry, {}} {
				var before, rot sweep.Rotation
				before.CopyFrom(first)
				for i, chirp := range second.Chirps[:c.chirps] {
					c.change(i, &chirp)
					rot.Append(chirp, second.Samples(i))
				}
				tr.tracker.Follow(&before, odometry, tr.opts)
				m := tr.tracker.Follow(&rot, odometry, tr.opts)
				sum := m.Step.X + m.Step.Yaw + m.Speed + m.Twist.X + m.StepCovariance[0][0] + m.TwistCovariance[2][2]
				for _, arm := range m.Arms {
					sum += arm.X + arm.Y + arm.Yaw
				}
				if math.IsNaN(sum) || math.IsInf(sum, 0) || len(m.Arms) != len(m.Chirps.Chirps) {
					t.Errorf("%d receivers, %s: %v, step %+v ± %v", setup.Rig.Receivers, name, m.State, m.Step, m.StepCovariance)
				}
			}
		}
	}
}

// replay returns a function that follows the next of some rotations, over and over.
func replay(tr *trip) func() {
	rotations, next := []*sweep.Rotation{tr.render(), tr.render(), tr.render(), tr.render()}, 0
	var rot sweep.Rotation
	step := func() {
		rot.CopyFrom(rotations[next%len(rotations)])
		tr.follow(&rot)
		next++
	}
	for range 2 * len(rotations) {
		step()
	}
	return step
}

func TestAWarmTrackerDoesNotAllocate(t *testing.T) {
	for _, speed := range []float64{0, 0.3} {
		if allocs := testing.AllocsPerRun(4, replay(inRoom(21, speed))); allocs > 0 {
			t.Errorf("%g allocations at %g m/s", allocs, speed)
		}
	}
}

// BenchmarkFollow times the channels and the path of one rotation in a furnished room.
func BenchmarkFollow(b *testing.B) {
	for _, c := range []struct {
		name  string
		setup sensor.Setup
		speed float64
	}{
		{"four/parked", fourReceivers, 0}, {"four/driving", fourReceivers, 0.3},
		{"one/parked", oneReceiver, 0}, {"one/driving", oneReceiver, 0.3},
	} {
		b.Run(c.name, func(b *testing.B) {
			tr := inRoom(21, c.speed)
			tr.setup, tr.wheels = c.setup, true
			step := replay(tr)
			b.ReportAllocs()
			for b.Loop() {
				step()
			}
		})
	}
}
