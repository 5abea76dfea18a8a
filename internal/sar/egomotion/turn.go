package egomotion

import (
	"math"

	"rosar/internal/sar/echoes"
	"rosar/internal/sar/egomotion/skyline"
	"rosar/internal/sar/sweep"
)

const (
	// The arm's angle is smoothed over pieces of this many radians, which keeps
	// the ripple of a motor and takes out the noise of an encoder.
	platePiece = 0.25
	// maxRoughness, in radians rms, is the most that smoothing may take out. More
	// means that the arm goes in jerks, and then its echoes are not used.
	maxRoughness = 0.004
)

// turn is what is kept of one rotation.
type turn struct {
	start, end int64
	whole      bool
	travel     float64 // radians, signed
	echoes     echoes.Set
	plate      knots // in seconds from start
	angles     []float64
	smooth     bool    // the spline describes the arm's angle
	shift      float64 // whole turns that make it continuous with the newest turn
}

// take describes a rotation. It borrows a system to solve.
func (t *turn) take(rot *sweep.Rotation, system *skyline.System) {
	t.start, t.end, t.whole, t.travel, t.shift = rot.Start(), rot.End(), rot.Whole, rot.Travel(), 0
	t.echoes.Reset()
	dense := float64(rot.Own()) > 2*math.Abs(t.travel)/platePiece
	t.smooth = t.end > t.start && t.travel != 0 && dense && t.fitPlate(rot.Chirps[:rot.Own()], system)
}

func (t *turn) seconds() float64 { return seconds(t.end - t.start) }

// rate returns the arm's mean speed in radians a second.
func (t *turn) rate() float64 { return t.travel / max(t.seconds(), 1e-9) }

func (t *turn) fitPlate(chirps []sweep.Chirp, system *skyline.System) bool {
	t.plate = newKnots(0, t.seconds(), platePiece/math.Abs(t.rate()), len(chirps))
	system.Reset(t.plate.count)
	var row skyline.Row
	for _, c := range chirps {
		b := t.plate.at(seconds(c.Time - t.start))
		row.Reset()
		for k, weight := range b.value {
			row.Add(b.first+k, weight)
		}
		system.Add(&row, c.Angle-chirps[0].Angle, 1)
	}
	// A faint pull towards steady speed bridges lost chirps.
	for j := range t.plate.count - 2 {
		row.Reset()
		for k, weight := range [...]float64{1, -2, 1} {
			row.Add(j+k, weight)
		}
		system.Add(&row, 0, 1e-3)
	}
	angles, ok := system.Solve()
	if !ok {
		return false
	}
	t.angles = t.angles[:0]
	for _, angle := range angles {
		t.angles = append(t.angles, angle+chirps[0].Angle)
	}
	var squares float64
	for _, c := range chirps {
		angle, _, _ := t.arm(c.Time)
		squares += square(c.Angle - angle)
	}
	return squares < square(maxRoughness)*float64(len(chirps))
}

// arm returns the arm's smoothed angle, and its first two derivatives.
func (t *turn) arm(when int64) (angle, rate, acceleration float64) {
	b := t.plate.at(seconds(when - t.start))
	angles := t.angles[b.first:]
	return blend(&b.value, angles) + t.shift, blend(&b.slope, angles), blend(&b.bend, angles)
}
