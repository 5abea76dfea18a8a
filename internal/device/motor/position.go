package motor

import (
	"errors"
	"math"

	"rosar/internal/device/counter"
	"rosar/internal/device/motor/drive"
	"rosar/internal/device/smooth"
	"rosar/internal/link/clocksync"
	"rosar/internal/sar/sweep"
)

// position turns a drive's step count into the plate's angle.
type position struct {
	scale    counter.Scale
	perCount float64 // radians, signed
	counts   counter.Unwrapper
	filter   *smooth.Filter
	readings []sweep.Reading
}

func newPosition(scale counter.Scale, gear float64) *position {
	perCount := 2 * math.Pi / (float64(scale.PerTurn) * gear)
	return &position{scale: scale, perCount: perCount, filter: smooth.New(math.Abs(perCount))}
}

// read takes a sample, if the drive has a position at all.
func (p *position) read(d drive.Drive, wall *clocksync.Wall) error {
	sample, err := d.Position()
	if errors.Is(err, counter.ErrMissed) {
		return nil
	}
	if err != nil {
		return err
	}
	total, _ := p.counts.Next(sample.Count, p.scale)
	if point, verdict := p.filter.Add(sample.Earliest, sample.Latest, float64(total)*p.perCount); verdict == smooth.Good {
		p.readings = append(p.readings, sweep.Reading{Time: wall.Stamp(point.Time), Angle: sweep.Wrap(point.Angle)})
	}
	return nil
}

// take returns the readings since the last call, valid until the next read.
func (p *position) take() []sweep.Reading {
	readings := p.readings
	p.readings = p.readings[:0]
	return readings
}
