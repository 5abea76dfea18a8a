package param

import (
	"fmt"

	"rosar/internal/sar/sensor"
)

// CalibrationFormat is the version of the calibration files written today.
const CalibrationFormat = 1

// Calibration declares the calibration.* parameters, which are the content of
// a calibration file. The options apply to all of them but the format.
func Calibration(s *Set, c *sensor.Calibration, opts ...Option) {
	format := int64(CalibrationFormat)
	s.declare("calibration.format", "Version of the calibration file's format.", nil,
		func() Value { return Value{Type: TypeInt, Int: format} },
		func(v Value) { format = v.Int },
	).check = func(v Value) error {
		if v.Int < 1 || v.Int > CalibrationFormat {
			return fmt.Errorf("this release reads format %d, not %d; update rosar or calibrate again", CalibrationFormat, v.Int)
		}
		return nil
	}
	float := func(p *float64, name, description string, lo, hi float64) {
		s.Float(p, "calibration."+name, description, append([]Option{Range(lo, hi)}, opts...)...)
	}
	float(&c.Radius, "arm_radius", "From the axis to the antenna's phase centre, in metres. 0 means no calibration: "+
		"the other calibration values are then not used.", 0, sensor.MaxRadius)
	float(&c.RangeBias, "range_bias", "What the electronics add to every distance, in metres.", -1, 1)
	float(&c.Angle.TimeOffset, "time_offset", "How long the encoder lags the radar, in seconds.", -0.1, 0.1)
	float(&c.Angle.EccentricityCos, "eccentricity_cos", "Encoder error that follows the cosine of the angle, in radians.", -0.1, 0.1)
	float(&c.Angle.EccentricitySin, "eccentricity_sin", "Encoder error that follows the sine of the angle, in radians.", -0.1, 0.1)
}
