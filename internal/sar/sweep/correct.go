package sweep

import "rosar/internal/sar/sensor"

// slopeSpan is the number of chirps whose slope extends a turn past its end.
const slopeSpan = 24

// Correct replaces the encoder's readings in a rotation by the arm's true
// angles. Call it before a [Filler] adds any chirps.
func Correct(rot *Rotation, e sensor.AngleError) {
	if e == (sensor.AngleError{}) {
		return
	}
	if offset := int64(e.TimeOffset * 1e9); offset != 0 && len(rot.Chirps) > 1 {
		delay(rot.Chirps, offset)
	}
	for i := range rot.Chirps {
		rot.Chirps[i].Angle = e.Decentre(rot.Chirps[i].Angle)
	}
}

// delay gives each chirp the angle that was read offset nanoseconds after it.
// It works in the direction of the offset, so as to read only unchanged angles.
func delay(chirps []Chirp, offset int64) {
	n := len(chirps)
	at := func(i int) *Chirp { return &chirps[i] }
	ahead := func(a, b int64) bool { return a > b }
	if offset < 0 {
		at = func(i int) *Chirp { return &chirps[n-1-i] }
		ahead = func(a, b int64) bool { return a < b }
	}
	nearEnd, end := *at(max(0, n-1-slopeSpan)), *at(n - 1)
	for i, j := 0, 1; i < n; i++ {
		when := at(i).Time + offset
		for j < n && (j <= i || ahead(when, at(j).Time)) {
			j++
		}
		a, b := nearEnd, end
		if j < n {
			a, b = *at(j - 1), *at(j)
		}
		if a.Time != b.Time {
			at(i).Angle = a.Angle + (b.Angle-a.Angle)*float64(when-a.Time)/float64(b.Time-a.Time)
		}
	}
}
