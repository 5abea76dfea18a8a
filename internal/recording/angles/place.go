package angles

import (
	"fmt"
	"math"
	"time"

	"rosar/internal/recording/capture"
	"rosar/internal/sar/sensor"
)

// Recording is what is known of the chirps that are to be given angles.
type Recording struct {
	*capture.Series
	Name    string // for messages
	Slots   int
	Timing  sensor.Timing // zero if the configuration has no frames
	Planned int64         // the chirps after which the radar stops, or 0
}

// Placement gives a recording's chirps their angles and times.
type Placement struct {
	Angle func(chirp int64) float64 // radians, or NaN if it is not known
	Time  func(chirp int64) int64   // nanoseconds
	Timed bool                      // the times were measured
}

// fallbackPeriod spaces the chirps of a configuration that has no frames.
const fallbackPeriod = time.Millisecond

// first returns how many chirps the radar sent before the recording began.
func (r *Recording) first() int64 {
	_, sent := r.Locate(0)
	return sent
}

// clock returns when the configuration has a chirp sent, in nanoseconds after the first.
func (r *Recording) clock(chirp int64) int64 {
	if r.Timing.ChirpsPerFrame == 0 {
		return chirp * int64(fallbackPeriod)
	}
	return int64(r.Timing.At(r.first()+chirp) - r.Timing.At(r.first()))
}

func (r *Recording) file(chirp int64) int64 {
	file, _ := r.Locate(chirp)
	return int64(file)
}

// frame panics if the configuration has no frames.
func (r *Recording) frame(chirp int64) int64 {
	perFrame := int64(r.Timing.ChirpsPerFrame)
	return (r.first()+chirp)/perFrame - r.first()/perFrame
}

// progress returns what the angle of a steadily turning arm is proportional to:
// time, unless the echoes show none of the pauses that the configuration has.
func (r *Recording) progress() (func(chirp int64) int64, error) {
	if r.Timing.ChirpsPerFrame <= r.Slots {
		return r.clock, nil
	}
	motion, err := r.Motion(r.Slots, r.frame)
	if motion == capture.Steady {
		return func(chirp int64) int64 { return chirp }, err
	}
	return r.clock, err
}

// motionInFiles warns if the arm did not stand while each file was recorded.
func (r *Recording) motionInFiles(warn func(string)) error {
	motion, err := r.Motion(r.Slots, r.file)
	if motion == capture.Jumps || motion == capture.Steady {
		warn("each file is taken for one stop of the arm, but the echoes change within the files; " +
			"if the arm turned meanwhile, give --angles with one row a chirp")
	}
	return err
}

// Place spreads the sweep over a recording's files, or else over the frames that
// its configuration plans. The echoes decide what the arm did in their pauses.
func (s Sweep) Place(r *Recording, warn func(string)) (Placement, error) {
	p := Placement{Time: r.clock}
	if files := int64(len(r.Starts)); files > 1 {
		if r.Uneven != "" {
			return p, fmt.Errorf("%s, so an even sweep would misplace them; add what is missing, or give --angles with one row a file", r.Uneven)
		}
		p.Angle = func(chirp int64) float64 { return s.At(r.file(chirp), files) }
		if err := s.checkStep(files, "files"); err != nil {
			return p, err
		}
		return p, r.motionInFiles(warn)
	}
	chirps, err := r.swept(warn)
	if err == nil {
		err = s.checkStep(chirps, "chirps")
	}
	p.Angle = func(chirp int64) float64 { return s.At(chirp, chirps) }
	perFrame := int64(r.Timing.ChirpsPerFrame)
	if err != nil || perFrame <= 1 || r.Chirps <= perFrame {
		return p, err
	}

	byTime := func(chirp int64) float64 { return s.At(r.clock(chirp), r.clock(chirps-1)+1) }
	if perFrame == int64(r.Slots) {
		p.Angle = byTime // the slots of a lone loop are too few to judge by
		return p, nil
	}
	pause := r.Timing.FramePeriod - time.Duration(perFrame)*r.Timing.ChirpPeriod
	motion, err := r.Motion(r.Slots, r.frame)
	pauses := fmt.Sprintf("the radar pauses for %v in each frame of %v", pause, r.Timing.FramePeriod)
	switch paused := pause > r.Timing.ChirpPeriod/2; {
	case motion == capture.Stops:
		stops := r.frame(chirps-1) + 1
		p.Angle = func(chirp int64) float64 { return s.At(r.frame(chirp), stops) }
		warn(fmt.Sprintf("the echoes show that the arm stood during each frame, so the sweep is taken as %d stops", stops))
	case motion == capture.Jumps && paused:
		p.Angle = byTime
		warn(pauses + ", and the echoes show that the arm turned on, so the sweep is spread evenly over time")
	case motion == capture.Unclear && paused:
		warn(pauses + ", but the chirps are spaced evenly, since the echoes do not show what the arm did; if it turned on, give --angles")
	}
	return p, err
}

func (s Sweep) checkStep(n int64, what string) error {
	if step := math.Abs(s.At(1, n) - s.First); step >= math.Pi {
		return fmt.Errorf("it puts the %d %s %.0f° apart, half a turn or more", n, what, degrees(step))
	}
	return nil
}

// swept returns the number of chirps that a sweep spans.
func (r *Recording) swept(warn func(string)) (int64, error) {
	planned := r.Planned - r.first()
	if r.Planned == 0 || planned == r.Chirps {
		return r.Chirps, nil
	}
	perFrame := float64(r.Timing.ChirpsPerFrame)
	counts := fmt.Sprintf("%s holds %.6g frames, but the configuration asks for %.6g",
		r.Name, float64(r.Chirps)/perFrame, float64(planned)/perFrame)
	const remedy = "make the configuration's number of frames 0"
	switch {
	case r.Chirps > planned:
		warn(counts + "; the sweep is spread over all of them, which is wrong if they are several sweeps or the configuration is another's")
		return r.Chirps, nil
	case 2*r.Chirps <= planned:
		// Half or a quarter is also what the wrong number of receivers or samples gives.
		return 0, fmt.Errorf("%s; check that it is the capture's, and if the sweep spans just these frames, %s", counts, remedy)
	}
	warn(fmt.Sprintf("%s; the last ones are taken to be missing, so the sweep ends early. If it spans just these frames, %s", counts, remedy))
	return planned, nil
}

func degrees(radians float64) float64 { return radians * 180 / math.Pi }
