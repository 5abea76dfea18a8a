package encoder

import (
	"math"
	"time"

	"rosar/internal/sar/sweep"
)

const (
	// batchPeriod is a little under six samples at the default rate. Every
	// message costs four processes a wake-up.
	batchPeriod = 28 * time.Millisecond
	// hurryTime outlasts a gap between the radar's frames and the filling of a
	// packet, so the chirp that ends a turn has reached the host within it.
	hurryTime = 13 * time.Millisecond
)

// batch gathers readings into messages. Only the end of a turn is waited for by
// anyone, so readings go out one by one just after angle 0, and seldom otherwise.
type batch struct {
	readings []sweep.Reading
	sent     time.Time
	angle    float64 // of the last reading, in [0, 2π)
	underWay bool    // the arm has been on the far side since it last passed 0
	passed   int64   // the stamp of the first reading after that
	hurried  bool    // a waiting reading is within hurryTime of it
}

func (b *batch) add(r sweep.Reading) {
	if b.underWay && math.Abs(r.Angle-b.angle) > math.Pi {
		b.underWay, b.passed = false, r.Time
	}
	b.hurried = b.hurried || time.Duration(r.Time-b.passed).Abs() < hurryTime
	b.angle, b.underWay = r.Angle, b.underWay || math.Cos(r.Angle) < 0
	b.readings = append(b.readings, r)
}

// due reports whether the readings should go out now.
func (b *batch) due(now time.Time) bool {
	return len(b.readings) > 0 && (b.hurried || now.Sub(b.sent) >= batchPeriod)
}

// take returns the readings, which are valid until the next add.
func (b *batch) take(now time.Time) []sweep.Reading {
	readings := b.readings
	b.readings, b.sent, b.hurried = readings[:0], now, false
	return readings
}
