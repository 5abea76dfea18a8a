package mapping

import (
	"math"
	"slices"
	"testing"

	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pose"
)

func TestRegistrationStopsTheDriftWhicheverWayTheRigHangs(t *testing.T) {
	for name, m := range map[string]mount.Mount{
		"at the origin": {},
		"aside":         {OnRover: pose.Pose{X: 0.2, Y: -0.1, Yaw: 1}},
		"upside down":   {OnRover: pose.Pose{X: 0.2, Y: -0.1, Yaw: 1}, UpsideDown: true},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRover(room(), DefaultOptions())
			r.mount, r.bias = m, pose.Pose{X: 0.002, Yaw: 0.005} // 0.15 rad in all
			r.drive(1, stand)
			r.drive(30, circle)
			r.expectPose(t, 0.02)
			if g := r.Grid(); count(g, occupancy.Occupied, 2.5+2i, 0.06) == 0 || g.At(3, -1) != occupancy.Free {
				t.Error("the map is not upright")
			}
		})
	}
}

func TestTheTwistIsTheRovers(t *testing.T) {
	// The axis is 0.2 m ahead of the rover's origin and faces left. The rover goes at 0.5 m/s, and turns left at 1 rad/s.
	for upsideDown, seen := range map[bool]egomotion.Twist{false: {X: 0.2, Y: -0.5, Yaw: 1}, true: {X: 0.2, Y: 0.5, Yaw: -1}} {
		r := newRover(room(), DefaultOptions())
		r.mount = mount.Mount{OnRover: pose.Pose{X: 0.2, Yaw: math.Pi / 2}, UpsideDown: upsideDown}
		in := r.next(ahead)
		in.Motion.Twist, in.Motion.TwistCovariance = seen, egomotion.Covariance(diagonal(1, 4, 25))
		r.add(in)
		if math.Hypot(r.Twist.X-0.5, r.Twist.Y) > 1e-9 || r.Twist.Yaw != 1 {
			t.Errorf("upside down %v: the twist is %+v", upsideDown, r.Twist)
		}
		if c := r.TwistCovariance; math.Abs(c[0][0]-4)+math.Abs(c[1][1]-2)+math.Abs(c[1][2]+5) > 1e-9 {
			t.Errorf("upside down %v: its covariance is %.3f", upsideDown, c)
		}
	}
}

func TestACorridorHoldsThePoseOnlyAcrossItself(t *testing.T) {
	r := newRover(corridor(), DefaultOptions())
	r.bias = pose.Pose{X: 0.0005, Yaw: 0.003}
	r.drive(1, stand)
	r.drive(10, ahead)
	early := r.Covariance[0][0]
	r.drive(30, ahead)
	// Chained steps would be 1.2 m aside by now.
	if along, aside := r.Pose.X-r.at.X, r.Pose.Y-r.at.Y; math.Abs(along-0.02) > 0.01 || math.Abs(aside) > 0.15 {
		t.Errorf("the pose is off by %.3f m along and %.3f m aside", along, aside)
	}
	if late := r.Covariance[0][0]; late < 3*early || math.Sqrt(late) < 0.5*40*0.003 {
		t.Errorf("the variance along the corridor went from %.2g to %.2g", early, late)
	}
}

func TestAParkedRoverStaysPutUnlessItCreeps(t *testing.T) {
	r := newRover(room(), DefaultOptions())
	r.drive(40, stand)
	r.expectPose(t, 0)
	if sigma := matrix(r.Covariance).widest(); sigma > 0.01 {
		t.Errorf("a parked rover is unsure by %.3f m", sigma)
	}
	for range 10 {
		in := r.next(stand)
		in.Motion.Standing, in.Motion.Step = false, pose.Pose{X: 0.004} // it shakes
		r.add(in)
		r.drive(1, stand)
	}
	r.expectPose(t, 1e-9)
	for range 50 {
		r.at.X += 0.002 // too slow for the tracker
		r.drive(1, stand)
	}
	r.expectPose(t, 0.04)
}

func TestTheCovarianceStaysSoundForHours(t *testing.T) {
	var f filter
	wander := diagonal(4e-6, 1e-6, 1e-6).through(turning(0.4)).through(lever(pose.Pose{}, pose.Pose{X: 0.7, Y: -0.3}))
	for range 10 * 3600 {
		f.advance(belief{covariance: wander})
		f.correct(belief{covariance: f.image().covariance.inverse().plus(1, diagonal(1e5, 3e5, 1e6)).inverse()}, true)
	}
	if c := f.covariance; !(c.widest() > 0.001 && c.widest() < 0.01) || c[0][1] != c[1][0] {
		t.Errorf("the covariance is %g", c)
	}
}

func TestTheSecondRotationCorrectsTheFirst(t *testing.T) {
	// The first image and stamp are turned by an error, which the second step makes up for.
	wrong := pose.Pose{Yaw: 0.03}
	r := newRover(room(), DefaultOptions())
	r.at = wrong.Compose(ahead.Inverse())
	r.drive(1, ahead)
	r.at = pose.Pose{}
	in := r.next(ahead)
	in.Motion.Revision = wrong.Inverse()
	in.Motion.Step = in.Motion.Revision.Compose(ahead)
	r.add(in)
	r.drive(3, ahead)
	r.expectPose(t, 0.005)
	if r.Map != 0 {
		t.Error("a map was given up")
	}
}

func TestALostRoverIsFoundAgain(t *testing.T) {
	r := newRover(room(), DefaultOptions())
	r.drive(3, stand)
	before := slices.Clone(r.Grid().Cells)
	r.driveBlind(5, pose.Pose{X: 0.4, Y: -0.15, Yaw: 0.1})
	if !r.Lost || matrix(r.Covariance).widest() < 2 || !slices.Equal(r.Grid().Cells, before) {
		t.Fatalf("lost %v, with a covariance of %.2f, or the map has changed", r.Lost, r.Covariance)
	}
	r.drive(1, stand)
	r.expectPose(t, 0.02)
	if r.Map != 0 || r.warning != "" || matrix(r.Covariance).widest() > 0.05 {
		t.Errorf("map %d, warning %q, covariance %.4f", r.Map, r.warning, r.Covariance)
	}
}

func TestAFewPostsShowWhetherARoverStayed(t *testing.T) {
	for by, lost := range map[pose.Pose]bool{stand: false, ahead: true} {
		r := newRover(slices.Concat(box(bodyLevel, 1+1i, 0.05), box(bodyLevel, -1+0.5i, 0.05), box(bodyLevel, -1.5i, 0.05)), DefaultOptions())
		r.drive(3, stand)
		r.driveBlind(1, by)
		r.drive(1, stand)
		if r.Lost != lost || r.Pose != stand {
			t.Errorf("after %v: lost %v, at %v", by, r.Lost, r.Pose)
		}
	}
}

func TestAWildTwistDoesNotMisleadTheSearch(t *testing.T) {
	r := newRover(room(), DefaultOptions())
	r.drive(3, stand)
	in := r.next(stand)
	in.Motion.Twist.X = -2
	r.add(in)
	r.driveBlind(4, pose.Pose{X: 0.2})
	r.drive(2, stand)
	r.expectPose(t, 0.02)
}

func TestAStepThatIsNoNumberIsALostOne(t *testing.T) {
	r := newRover(room(), DefaultOptions())
	r.drive(3, stand)
	in := r.next(ahead)
	in.Motion.StepCovariance[2][2] = math.NaN()
	r.add(in)
	if !r.Lost || !(r.Covariance[0][0] > 0.25) {
		t.Errorf("lost %v, with a covariance of %g", r.Lost, r.Covariance)
	}
	r.drive(1, stand)
	r.expectPose(t, 0.02)
}

func TestACoveredRadarErasesNothing(t *testing.T) {
	r := newRover(room(), DefaultOptions())
	r.drive(3, stand)
	before := slices.Clone(r.Grid().Cells)
	r.faces = nil
	for range 20 {
		r.at.X += 0.1 // unseen by the tracker
		r.drive(1, stand)
	}
	if !r.Lost || !r.Blank || !slices.Equal(r.Grid().Cells, before) {
		t.Fatalf("lost %v, warning %q, or the map has changed", r.Lost, r.warning)
	}
	r.faces = room()
	r.drive(1, stand)
	r.expectPose(t, 0.02)

	r.faces = nil
	r.drive(blankPatience+patience, stand)
	if r.Lost || r.Blank || r.Map != 1 {
		t.Errorf("long after all has gone: lost %v, blank %v, map %d", r.Lost, r.Blank, r.Map)
	}
}

func TestTheMapOverrulesAWrongStep(t *testing.T) {
	r := newRover(room(), DefaultOptions())
	r.drive(3, stand)
	r.bias = pose.Pose{X: 0.5, Y: 0.4, Yaw: 0.35}
	r.drive(1, ahead)
	r.expectPose(t, 0.02)
}

func TestAnAmbiguousPlaceBeginsANewMap(t *testing.T) {
	for name, faces := range map[string][]face{"corridor": corridor(), "square room": box(speckleLevel, 0, 2.5)} {
		t.Run(name, func(t *testing.T) {
			r := newRover(faces, Options{Size: liveSize, Keep: true})
			r.drive(3, stand)
			before := slices.Clone(r.Grid().Cells)
			r.driveBlind(5, pose.Pose{X: 0.2})
			r.drive(patience-1, stand)
			if !r.Lost || r.warning != warnAdrift || !slices.Equal(r.Grid().Cells, before) {
				t.Fatalf("lost %v, warning %q, or the map has changed", r.Lost, r.warning)
			}
			r.drive(1, stand)
			if r.Lost || r.Map != 1 || r.warning != warnNewMap || !slices.Equal(r.Ended().Cells, before) {
				t.Fatalf("lost %v, map %d, warning %q, or the old map is gone", r.Lost, r.Map, r.warning)
			}
			if r.Restarted || matrix(r.Covariance).widest() < 1 || r.Grid().At(0.5, 0) != occupancy.Free {
				t.Errorf("restarted %v, with a covariance of %.2f, or the new map is empty", r.Restarted, r.Covariance)
			}
		})
	}
}

func TestDroppedRotationsAreBridged(t *testing.T) {
	t.Run("at rest", func(t *testing.T) {
		r := newRover(corridor(), DefaultOptions())
		r.drive(3, stand)
		r.now += 60e9
		r.drive(1, stand)
		r.expectPose(t, 0)
	})
	t.Run("by wheels", func(t *testing.T) {
		r := newRover(corridor(), DefaultOptions())
		r.drive(3, stand)
		r.at.X, r.now = 2, r.now+5e9
		in := r.next(ahead)
		in.Wheels, in.HasWheels, in.WheelTolerance = pose.Pose{X: 2, Yaw: 0.02}, true, 0.05
		r.add(in)
		r.expectPose(t, 0.02)
	})
	t.Run("by the map", func(t *testing.T) {
		r := newRover(room(), DefaultOptions())
		r.drive(1, stand)
		r.drive(3, circle)
		r.next(ahead)
		r.drive(1, circle)
		r.expectPose(t, 0.02)
	})
}

func TestTimeGoingBackwardsRestarts(t *testing.T) {
	r := newRover(room(), DefaultOptions())
	r.drive(1, stand)
	r.drive(3, ahead)
	if r.Restarted {
		t.Fatal("restarted too soon")
	}
	r.faces, r.at, r.now = box(speckleLevel, 0, 1), pose.Pose{}, 0
	r.drive(1, stand)
	r.expectPose(t, 0)
	if g := r.Grid(); !r.Restarted || g.At(2, 0) != occupancy.Unknown || g.At(0.5, 0) != occupancy.Free {
		t.Errorf("restarted %v, or the old map is still there", r.Restarted)
	}
}
