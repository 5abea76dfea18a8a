package angles

import (
	"errors"
	"fmt"
	"math"
	"sort"

	"rosar/internal/recording/capture"
	"rosar/internal/sar/sweep"
)

// rows says which chirps each row of a table stands for.
type rows struct {
	of    func(chirp int64) int64
	start func(row int64) int64 // its first chirp
}

func rowsOfSize(size int64) rows {
	return rows{of: func(chirp int64) int64 { return chirp / size }, start: func(row int64) int64 { return row * size }}
}

// Place matches the table's rows with a recording's chirps, files, frames, loops
// over the transmitters or stops, or else takes it for a log at its own rate.
func (t *Table) Place(r *Recording, warn func(string)) (Placement, error) {
	if err := t.checkUnit(warn); err != nil {
		return Placement{}, err
	}
	n, perFrame, slots := int64(len(t.Angles)), int64(r.Timing.ChirpsPerFrame), int64(r.Slots)
	// fits allows for a last group that is cut short.
	fits := func(size int64) bool {
		return size > 0 && r.first()%size == 0 && (n*size == r.Chirps || r.OpenEnded && n == (r.Chirps+size-1)/size)
	}
	switch {
	case n == r.Chirps:
		return t.placeRows(r, rowsOfSize(1), warn)
	case n == int64(len(r.Starts)):
		p := t.hold(r, rows{r.file, func(row int64) int64 { return r.Starts[row] }}, t.withoutWild(warn))
		return p, r.motionInFiles(warn)
	case fits(perFrame):
		return t.placeRows(r, rowsOfSize(perFrame), warn)
	case fits(slots):
		return t.placeRows(r, rowsOfSize(slots), warn)
	case n*perFrame == r.Planned && r.first() == 0 && r.Chirps < r.Planned && 2*r.Chirps > r.Planned:
		warn(fmt.Sprintf("%s has a row for each of %d frames, but %s ends after %d; the last rows are left out",
			t.Name, n, r.Name, r.Chirps/perFrame))
		return t.placeRows(r, rowsOfSize(perFrame), warn)
	}
	// A wrong number of receivers also makes the chirps a multiple of the rows, so only the echoes can allow this.
	if size := r.Chirps / n; n*size == r.Chirps && size%max(perFrame, slots) == 0 {
		motion, err := r.Motion(r.Slots, rowsOfSize(size).of)
		if motion == capture.Stops || err != nil {
			warn(fmt.Sprintf("each row of %s is taken for a stop of %d chirps, as the echoes show", t.Name, size))
			return t.hold(r, rowsOfSize(size), t.withoutWild(warn)), err
		}
	}
	switch {
	case t.hasOwnRate(r):
		return t.placeLog(r, warn)
	case n > r.Chirps && r.OpenEnded:
		warn(fmt.Sprintf("%s has %d rows, but %s ends after %d whole chirps; the last rows are left out", t.Name, n, r.Name, r.Chirps))
		return t.placeRows(r, rowsOfSize(1), warn)
	case t.badTime != "":
		return Placement{}, fmt.Errorf("%s; to read it as a log at its own rate, mend %s", t.counts(r), t.badTime)
	}
	return Placement{}, errors.New(t.counts(r) + "; give one row a chirp, a frame or a file, or a log with times, " +
		"and check that the configuration is the capture's")
}

func (t *Table) counts(r *Recording) string {
	text := fmt.Sprintf("%s has %d rows of angles, but %s has %d chirps of %d samples from %d receiver(s)",
		t.Name, len(t.Angles), r.Name, r.Chirps, r.Packing.Samples, r.Packing.Receivers)
	if perFrame := r.Timing.ChirpsPerFrame; perFrame > 1 {
		text += fmt.Sprintf(", in %.6g frames", float64(r.Chirps)/float64(perFrame))
	}
	return text
}

// checkUnit looks for angles that never change, or are in the other unit.
func (t *Table) checkUnit(warn func(string)) error {
	var travel float64
	for i := 1; i < len(t.Angles); i++ {
		travel += degrees(math.Abs(sweep.Diff(t.Angles[i], t.Angles[i-1])))
	}
	// A turn in radians, read as degrees, is 6.3°. The 0.45° between chirps, read
	// as radians, is 26°.
	switch step := travel / float64(len(t.Angles)-1); {
	case travel == 0:
		return fmt.Errorf("every angle in %s is the same, and an image needs the arm to turn", t.Name)
	case travel < 15:
		warn(fmt.Sprintf("the arm turns only %.2g° in all of %s; if the angles are radians, call the column angle_rad", travel, t.Name))
	case step > 10:
		warn(fmt.Sprintf("the rows of %s are %.0f° apart; if the angles are degrees, call the column angle_deg", t.Name, step))
	}
	return nil
}

// hold gives every chirp its row's angle.
func (t *Table) hold(r *Recording, by rows, angles []float64) Placement {
	p := Placement{Angle: func(chirp int64) float64 { return angles[by.of(chirp)] }, Time: r.clock, Timed: t.Times != nil}
	if p.Timed {
		p.Time = func(chirp int64) int64 {
			row := by.of(chirp)
			return t.Times[row] + r.clock(chirp) - r.clock(by.start(row))
		}
	}
	return p
}

// placeRows holds each row's angle where the arm stood, and interpolates where it
// turned on after a reading.
func (t *Table) placeRows(r *Recording, by rows, warn func(string)) (Placement, error) {
	angles := t.withoutWild(warn)
	p := t.hold(r, by, angles)
	fresh, held := freshRows(angles)
	size := by.start(1)
	if size == 1 && !held {
		return p, nil
	}
	var err error
	motion := capture.Jumps // one loop a row is too short to judge by, and too short for a stop
	if held || size > int64(r.Slots) {
		motion, err = r.Motion(r.Slots, func(chirp int64) int64 {
			return int64(sort.SearchInts(fresh, int(by.of(chirp))+1))
		})
		if err != nil {
			return p, err
		}
	}
	switch motion {
	case capture.Stops:
		return p, nil
	case capture.Unclear:
		warn(fmt.Sprintf("%s gives several chirps one angle, in steps of %.2g°; the arm is taken to have stood for them, "+
			"though the echoes do not show it", t.Name, usualStep(angles, fresh)))
		return p, nil
	}
	when := p.Time
	if !p.Timed {
		if when, err = r.progress(); err != nil {
			return p, err
		}
	}
	if held {
		t.warnOfHeld(angles, fresh, warn)
	}
	path := newCurve(angles, fresh, func(row int) int64 { return when(by.start(int64(row))) })
	p.Angle = func(chirp int64) float64 { return path.at(when(chirp)) }
	return p, nil
}

func (t *Table) warnOfHeld(angles []float64, fresh []int, warn func(string)) {
	warn(fmt.Sprintf("%s repeats each reading while the arm turns on, in steps of %.2g°; the angles between are interpolated",
		t.Name, usualStep(angles, fresh)))
}
