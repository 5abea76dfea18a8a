package egomotion

import (
	"math"
	"math/cmplx"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var (
	oneReceiver   = must(must(cfg.Shipped("dca1000")).StreamSetup(cfg.DefaultRadius))
	fourReceivers = must(must(cfg.Shipped("dca1000-4rx")).StreamSetup(cfg.DefaultRadius))
)

// trip is a simulated rig, and a Tracker that follows it.
type trip struct {
	setup    sensor.Setup
	scene    *scene.Scene
	spin     scene.Spin
	opts     Options
	wheels   bool
	renderer *scene.Renderer
	tracker  *Tracker
	odometry Odometry
	turns    int
}

// inRoom returns a trip with four receivers and no wheels, which arrives at the
// middle of a furnished room after 2 s.
func inRoom(seed uint64, speed float64) *trip {
	tr := &trip{setup: fourReceivers, scene: scene.RandomRoom(seed), spin: scene.Spin{Ripple: 0.02}, opts: DefaultOptions()}
	tr.scene.Rover.Odometry = scene.OdometryError{SpeedError: 0.02, TurnError: 0.02}
	if speed != 0 {
		tr.scene.Rover = tr.scene.Rover.Arriving(speed)
	}
	return tr
}

// render returns the next rotation, and gives the odometry what goes with it.
func (tr *trip) render() *sweep.Rotation {
	if tr.renderer == nil {
		tr.spin.Timing = tr.setup.Timing
		tr.renderer, tr.tracker = must(scene.NewRenderer(tr.scene, tr.setup.Rig, 1)), NewTracker(tr.setup.Rig)
	}
	rot := tr.renderer.Rotation(tr.spin, tr.turns)
	for at := time.Duration(tr.turns) * tr.spin.Period(); tr.wheels && int64(at) < rot.End(); at += 20 * ms {
		tr.odometry.Add(pose.Stamped{Time: int64(at), Pose: tr.renderer.Odometry(at)})
	}
	tr.turns++
	return rot
}

func (tr *trip) follow(rot *sweep.Rotation) *Motion {
	return tr.tracker.Follow(rot, &tr.odometry, tr.opts)
}

func (tr *trip) next() *Motion { return tr.follow(tr.render()) }

func (tr *trip) states(turns int) (states []State) {
	for range turns {
		states = append(states, tr.next().State)
	}
	return states
}

func stamp(m *Motion) time.Duration {
	return time.Duration(m.Chirps.Chirps[len(m.Chirps.Chirps)-1].Time)
}

// stepError returns the step less the true one.
func (tr *trip) stepError(m *Motion) travel {
	want := tr.renderer.Axis(time.Duration(m.Since)).Inverse().Compose(tr.renderer.Axis(stamp(m)))
	return travel{m.Step.X - want.X, m.Step.Y - want.Y, m.Step.Yaw - want.Yaw}
}

// focus returns the rms error of phase over the passes of the last 1.2 turns,
// but for what only moves a reflector, and the worst error of heading.
func (tr *trip) focus(m *Motion) (phase, warp float64) {
	radius, twoK := tr.setup.Rig.Radius, 2*tr.setup.Rig.Waveform.MidWavenumber()
	frame := tr.renderer.Axis(stamp(m)).Inverse()
	var places, errors []complex128
	for i, c := range m.Chirps.Chirps {
		axis, shake := tr.renderer.Axis(time.Duration(c.Time)), tr.renderer.Shake(time.Duration(c.Time))
		arm := frame.Compose(pose.Pose{X: axis.X + shake.X, Y: axis.Y + shake.Y, Yaw: axis.Yaw + c.Angle})
		places = append(places, complex(arm.X, arm.Y)+cmplx.Rect(radius, arm.Yaw))
		errors = append(errors, complex(m.Arms[i].X, m.Arms[i].Y)+cmplx.Rect(radius, m.Arms[i].Yaw)-places[i])
		if stamp(m)-time.Duration(c.Time) < tr.spin.Period()*6/5 {
			warp = max(warp, math.Abs(m.Arms[i].Yaw-arm.Yaw))
		}
	}
	half, passes := (len(places)-m.First)/8, 0.0
	for middle := len(places) - half; middle >= max(half, len(places)-10*half); middle -= half {
		var n, x, y, xx, xy, yy float64
		for i := middle - half; i < middle+half; i++ {
			across, along := imag(against(places[i], heading(m.Arms[middle].Yaw))), dot(errors[i], heading(m.Arms[middle].Yaw))
			n, x, y, xx, xy, yy = n+1, x+across, y+along, xx+across*across, xy+across*along, yy+along*along
		}
		phase += (yy - y*y/n - square(xy-x*y/n)/(xx-x*x/n)) / n
		passes++
	}
	return twoK * math.Sqrt(phase/passes), warp
}

// mismatch returns the rms error that is left among the channels, as a share of the signal.
func (tr *trip) mismatch() (rms float64) {
	gains, factors := tr.renderer.Mismatch(), tr.tracker.matcher.Factors()
	var mean complex128
	for c, gain := range gains {
		mean += scaled(1/float64(len(gains)), gain*factors[c])
	}
	for c, gain := range gains {
		rms += square(length(gain*factors[c]/mean-1)) / float64(len(gains))
	}
	return math.Sqrt(rms)
}

// withPeople adds three who pass, approach and cross within 2.5 m of where the rover is after 1 s.
func (tr *trip) withPeople() {
	rover := tr.scene.Rover.Pose(time.Second)
	for _, p := range [][4]float64{{1.5, -1, 0, 1}, {-0.5, 3.5, 0.2, -1.2}, {-2.2, -1.5, 0.6, -0.3}} {
		at := scene.Point{X: rover.X + p[0], Y: rover.Y + p[1]}
		tr.scene.People = append(tr.scene.People, scene.Person{At: at, Velocity: scene.Point{X: p[2], Y: p[3]}})
	}
}
