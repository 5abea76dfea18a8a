package sensor

import (
	"fmt"
	"math"
)

// AngleError is what stands between the encoder's reading and the arm's true
// angle. Chirps always carry the uncorrected reading, so that a recording can
// be imaged again with a better calibration.
type AngleError struct {
	// TimeOffset is how many seconds the encoder lags the radar: a chirp stamped
	// t was taken at the angle read at t + TimeOffset.
	TimeOffset float64
	// The true angle is a + EccentricityCos·cos(a) + EccentricitySin·sin(a) for
	// a reading a, all in radians.
	EccentricityCos, EccentricitySin float64
}

// Decentre returns the true angle for a reading, ignoring the time offset.
func (e AngleError) Decentre(reading float64) float64 {
	sin, cos := math.Sincos(reading)
	return reading + e.EccentricityCos*cos + e.EccentricitySin*sin
}

// Validate reports a value too large to be a calibration.
func (e AngleError) Validate() error {
	switch {
	case !within(e.TimeOffset, -0.1, 0.1):
		return fmt.Errorf("encoder time offset %g is outside -0.1 to 0.1 s (give it in seconds)", e.TimeOffset)
	case !within(math.Hypot(e.EccentricityCos, e.EccentricitySin), 0, 0.1):
		return fmt.Errorf("encoder eccentricity (%g, %g) exceeds 0.1 rad (give it in radians)", e.EccentricityCos, e.EccentricitySin)
	}
	return nil
}

// Calibration holds the values that are estimated from data.
type Calibration struct {
	Radius    float64 // metres; 0 means that there is no calibration
	RangeBias float64 // metres
	Angle     AngleError
}

// Setup is a rig with its encoder's error and its chirp timing: the content of
// radar/info.
type Setup struct {
	Rig    Rig
	Angle  AngleError
	Timing Timing
}

// Calibrated returns s with c in place of its own calibration, or s itself if
// c has no radius.
func (s Setup) Calibrated(c Calibration) Setup {
	if c.Radius != 0 {
		s.Rig.Radius, s.Rig.RangeBias, s.Angle = c.Radius, c.RangeBias, c.Angle
	}
	return s
}

// Equal reports whether two setups are the same in every value.
func (s Setup) Equal(o Setup) bool {
	return s.Rig.Equal(o.Rig) && s.Angle == o.Angle && s.Timing == o.Timing
}

// Validate reports the first value that cannot be imaged.
func (s Setup) Validate() error {
	if err := s.Rig.Validate(); err != nil {
		return err
	}
	return s.Angle.Validate()
}
