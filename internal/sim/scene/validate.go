package scene

import (
	"errors"
	"fmt"

	"rosar/internal/sar/pose"
)

// Limits of a [Scene].
const (
	MaxReflectors = 2000
	MaxPeople     = 20
	MaxSides      = 20000  // straight pieces of wall
	MaxWallLength = 5000.0 // metres, all walls together
	MaxCoordinate = 1000.0 // metres
	MaxHeight     = 10.0   // metres
)

// Validate reports the first value that cannot be simulated.
func (s *Scene) Validate() error {
	var c checker
	c.within("antenna_height in metres", s.Height, 0, MaxHeight)
	if s.Floor != nil {
		c.within("antenna_height in metres, above a floor,", s.Height, 0.02, MaxHeight)
		c.within("the floor's sigma0_db", s.Floor.Backscatter, -200, 40)
		c.within("the floor's reflection", s.Floor.Reflection, 0, 1)
	}
	c.reflectors("reflector", s.Reflectors)
	c.reflectors("rover reflector", s.Rover.Reflectors)
	for i, w := range s.Walls {
		c.wall(fmt.Sprintf("wall or polygon %d", i+1), w)
	}
	sides, length := s.sides(), 0.0
	for _, side := range sides {
		length += side.length
	}
	c.within("the number of wall sides", float64(len(sides)), 0, MaxSides)
	c.within("the length of all walls in metres", length, 0, MaxWallLength)
	c.within("the number of people", float64(len(s.People)), 0, MaxPeople)
	for i, p := range s.People {
		name := fmt.Sprintf("person %d", i+1)
		c.point(name, p.At)
		c.within(name+": speed in m/s", p.Velocity.norm(), 0, 10)
	}
	c.rover(s.Rover)
	c.radar(s.Radar)
	return c.err
}

// checker keeps the first complaint about a series of values.
type checker struct{ err error }

func (c *checker) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *checker) within(name string, v, lo, hi float64) {
	if !(v >= lo && v <= hi) {
		c.fail(fmt.Errorf("%s is %g; it must be from %g to %g", name, v, lo, hi))
	}
}

func (c *checker) point(name string, p Point) {
	c.within(name+": x in metres", p.X, -MaxCoordinate, MaxCoordinate)
	c.within(name+": y in metres", p.Y, -MaxCoordinate, MaxCoordinate)
}

func (c *checker) pose(name string, p pose.Pose) {
	c.point(name, Point{p.X, p.Y})
	c.within(name+": yaw_deg", p.Yaw/degree, -720, 720)
}

func (c *checker) wall(name string, w Wall) {
	c.within(name+": backscatter in dB", w.Backscatter, -200, 40)
	c.within(name+": reflection", w.Reflection, 0, 1)
	c.within(name+": transmission", w.Transmission, 0, 1)
	if !w.flat() {
		c.within(name+": bottom in metres", w.Bottom, 0, MaxHeight)
		c.within(name+": top in metres", w.Top, w.Bottom+0.01, MaxHeight)
	}
	for _, p := range w.Points {
		c.point(name, p)
	}
	if len(w.Points) < 2 || w.Closed && len(w.Points) < 3 {
		c.fail(fmt.Errorf("%s has %d points; a wall needs 2 and a polygon 3", name, len(w.Points)))
	}
}

func (c *checker) reflectors(kind string, all []Reflector) {
	c.within("the number of "+kind+"s", float64(len(all)), 0, MaxReflectors)
	for i, r := range all {
		name := fmt.Sprintf("%s %d", kind, i+1)
		c.point(name, r.At)
		c.within(name+": rcs_db", r.RCS, -200, 60)
	}
}

func (c *checker) rover(r Rover) {
	c.pose("rover", r.Start)
	c.pose("mount", r.Mount)
	c.within("the number of drive legs", float64(len(r.Drive)), 0, 1000)
	for i, leg := range r.Drive {
		name := fmt.Sprintf("drive leg %d", i+1)
		c.within(name+": seconds", leg.Seconds, 0, 1e6)
		c.within(name+": speed in m/s", leg.Speed, -10, 10)
		c.within(name+": turn_rate in rad/s", leg.TurnRate, -10, 10)
		if leg.Seconds == 0 && i < len(r.Drive)-1 {
			c.fail(fmt.Errorf("%s needs seconds; only the last leg may go on for ever", name))
		}
	}
	if r.Route != nil && len(r.Drive) > 0 {
		c.fail(errors.New("the rover has both a route and a drive; keep one"))
	}
	c.within("shake in metres", r.Shake, 0, 0.01)
	c.within("odometry speed_error (a fraction)", r.Odometry.SpeedError, -0.5, 0.5)
	c.within("odometry turn_error (a fraction)", r.Odometry.TurnError, -0.5, 0.5)
	c.within("odometry noise in metres", r.Odometry.Noise, 0, 0.1)
}

func (c *checker) radar(r Radar) {
	c.within("radar gain", r.Gain, 0, 1e7)
	c.within("radar noise", r.Noise, 0, 1e5)
	c.within("the number of leaks", float64(len(r.Leakage)), 0, 16)
	for _, leak := range r.Leakage {
		c.within("leakage distance in metres", leak.Distance, 0, 2)
		c.within("leakage amplitude", leak.Amplitude, 0, 1e5)
	}
	c.within("the number of spurs", float64(len(r.Spurs)), 0, 16)
	for _, spur := range r.Spurs {
		c.within("a spur's frequency (a share of the sample rate)", spur.Frequency, 0, 1)
		c.within("a spur's level_db", spur.Level, -200, 100)
	}
	c.within("radar beam_exponent", r.BeamExponent, 0, 10)
	c.within("radar ghost (a fraction)", r.Ghost, 0, 0.5)
	c.within("radar gain_mismatch_db", r.GainMismatch, 0, 10)
	c.within("radar phase_mismatch_deg", r.PhaseMismatch/degree, 0, 180)
	c.within("radar drift_deg", r.Drift/degree, 0, 180)
	c.within("radar ripple in radians", r.Ripple, 0, 2)
	c.within("radar angle_error_deg", r.AngleError/degree, 0, 5)
	c.within("radar angle_jitter_deg", r.AngleJitter/degree, 0, 5)
}
