package calibrate

import (
	"math"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// The unknowns, as changes to the recording's own setup.
const (
	radius = iota
	timeOffset
	eccentricityCos
	eccentricitySin
	// Encoders also err twice a turn. That is not corrected, but it is allowed
	// for, so as not to be taken for a time offset under a speed ripple.
	twiceCos
	twiceSin
	unknowns
)

// model is the focus.Model of a parked rig.
type model struct {
	angle sensor.AngleError // the recording's
	turns []*sweep.Rotation
	// speed, in rad/s, is that of the turn whose bearings the targets have. The
	// rotation that a time offset gives that turn is left out.
	speed   float64
	scratch sweep.Rotation
}

func (m *model) angleError(values []float64) sensor.AngleError {
	return sensor.AngleError{
		TimeOffset:      m.angle.TimeOffset + values[timeOffset],
		EccentricityCos: m.angle.EccentricityCos + values[eccentricityCos],
		EccentricitySin: m.angle.EccentricitySin + values[eccentricitySin],
	}
}

// Arms implements focus.Model. A longer arm is an axis moved along the arm.
func (m *model) Arms(dst []pose.Pose, values []float64) {
	dst = dst[:0]
	for _, turn := range m.turns {
		m.scratch.Chirps = append(m.scratch.Chirps[:0], turn.Chirps...)
		sweep.Correct(&m.scratch, m.angleError(values))
		for _, c := range m.scratch.Chirps {
			sin, cos := math.Sincos(2 * c.Angle)
			heading := c.Angle - m.speed*values[timeOffset] + values[twiceCos]*cos + values[twiceSin]*sin
			sin, cos = math.Sincos(heading)
			dst = append(dst, pose.Pose{X: values[radius] * cos, Y: values[radius] * sin, Yaw: heading})
		}
	}
}

// speedVariation returns the standard deviation of the arm's speed over its
// root mean square. Speeds are taken over 20°, which hides the encoder's steps.
func speedVariation(turns []*sweep.Rotation) float64 {
	var n, sum, squares float64
	for _, turn := range turns {
		from := turn.Chirps[0]
		for _, c := range turn.Chirps {
			if math.Abs(c.Angle-from.Angle) > 20*degree && c.Time > from.Time {
				speed := (c.Angle - from.Angle) / float64(c.Time-from.Time)
				n, sum, squares, from = n+1, sum+speed, squares+speed*speed, c
			}
		}
	}
	if n == 0 {
		return 0
	}
	return math.Sqrt(max(0, 1-sum*sum/(n*squares)))
}
