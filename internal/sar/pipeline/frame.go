package pipeline

import (
	"fmt"
	"math"
	"slices"
	"time"

	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/mapping"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/movers"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// Frame is all that was made of one rotation. It refers to the pose of the axis
// at the rotation's last chirp. Its memory is reused for the next rotation.
type Frame struct {
	Index    int          // counts from 0
	Setup    sensor.Setup // with the calibration that was applied
	Rotation *sweep.Rotation
	Image    *polar.Image
	Sight    *polar.Sight // how each pixel was seen; nil unless Motion is Moving
	*occupancy.Result
	Movers   []movers.Mover     // each is also an obstacle in Result
	Withheld []occupancy.Region // where they, and movers that could not be placed, may be

	Odometry mapping.Odometry
	Fused    *mapping.Mapper // its Grid is the map of all rotations so far

	Method  imaging.Method // the one applied
	Window  imaging.Window // the one that the image has
	Weights string         // where they came from, if any were applied
	Motion  egomotion.State
	Drive   *egomotion.Motion
	Mount   mount.Mount
	Timed   bool // the chirps' times were measured

	Entropy     float64
	PreviewTime time.Duration       // spent before the last chirp came
	ImagingTime time.Duration       // raw chirps to polar image, with PreviewTime
	TotalTime   time.Duration       // raw chirps to all of the above
	Stages      []imaging.StageTime // the parts of TotalTime
	Warnings    []string

	blindRange float64
	began      time.Time
}

// Peaks returns up to n of the image's peaks, strongest first. It leaves out
// the blind zone, and bearings that a partial sweep did not reach: less than
// half of their aperture was recorded.
func (f *Frame) Peaks(n int) []polar.Peak {
	rot := f.Rotation
	travel := rot.Travel()
	from := rot.Chirps[0].Angle + min(travel, 0)
	return polar.PeaksWhere(f.Image, n, func(p polar.Peak) bool {
		return p.Range >= f.blindRange && (rot.Whole || sweep.Wrap(p.Azimuth-from) <= math.Abs(travel))
	})
}

// conditions returns what the mapper must know of the image.
func (f *Frame) conditions(found *movers.Result) occupancy.Conditions {
	known := occupancy.Conditions{
		Rotation: f.Rotation, Sight: f.Sight, Obstacles: found.Obstacles, Withheld: found.Withheld, Echoes: found.Echoes,
	}
	if f.Motion == egomotion.Uncompensated {
		known.Distrust = "the rover moved along a path that is not known"
	}
	return known
}

// RPM returns the signed speed of the plate, or 0 if it is not known.
func (f *Frame) RPM() float64 {
	if !f.Timed {
		return 0
	}
	return f.Rotation.RPM()
}

// Occupied returns the number of occupied cells in the map.
func (f *Frame) Occupied() (n int) {
	for _, cell := range f.Map.Cells {
		if cell == occupancy.Occupied {
			n++
		}
	}
	return n
}

// finish records the time since the stage before.
func (f *Frame) finish(stage string) {
	elapsed := time.Since(f.began)
	f.Stages, f.TotalTime = append(f.Stages, imaging.StageTime{Name: stage, Time: elapsed - f.TotalTime}), elapsed
}

// lossToReport is the share of lost chirps above which a frame warns of them.
const lossToReport = 0.1

func (f *Frame) warn(text string) {
	if text != "" {
		f.Warnings = append(f.Warnings, text)
	}
}

// warnOfSampling says if the chirps lie too far apart for an image without ghosts, and why.
func (f *Frame) warnOfSampling(dropped int) {
	if dropped > 0 {
		f.warn("chirps were sent but dropped on their way, by an overloaded imager, recorder or network; " +
			"lighten the load, or replay at a lower rate")
	}
	rot, rig := f.Rotation, f.Setup.Rig
	sent := float64(rot.Own() + rot.Merged + rot.Lost + dropped)
	if float64(rot.Lost) > lossToReport*sent {
		f.warn("more than a tenth of the chirps were lost or had no angle; see the diagnostics of the radar and the encoder")
		return
	}
	// Receivers side by side bridge part of the step between chirps.
	allowed := 2*math.Pi/float64(rig.MinChirps()) + rig.Span()/rig.Radius
	// Chirps much closer than that add no aperture. Dropped ones are not the motor's fault.
	step := rot.Spacing(allowed/4) * (1 - float64(dropped)/sent)
	if step <= allowed {
		return
	}
	remedy := fmt.Sprintf("keep them within %.2f°", allowed*180/math.Pi)
	stops := step > 1.5*math.Abs(rot.Travel())/(sent-1)
	if stops {
		remedy = fmt.Sprintf("the angle changes in steps of %.2g°; %s", step*180/math.Pi, remedy)
	} else if rpm := math.Abs(f.RPM()); rpm > 0 {
		remedy = fmt.Sprintf("turn at %.3g RPM or less", rpm*allowed/step*0.995)
	}
	f.warn(fmt.Sprintf("reflectors have ghosts with fewer than %.0f chirps a turn: %s", math.Ceil(2*math.Pi/allowed), remedy))
}

// warnOfCutting says what the cutter did to the rotation's chirps.
func (f *Frame) warnOfCutting() {
	rot := f.Rotation
	if rot.Wild > 0 {
		f.warn(fmt.Sprintf("%d chirp(s) with a wild angle were dropped, the first reading %.1f° at %.4f s; check the encoder and its cable",
			rot.Wild, rot.FirstWild.Angle*180/math.Pi, float64(rot.FirstWild.Time)/1e9))
	}
	if rot.Merged > 0 {
		f.warn(fmt.Sprintf("the turn holds more than %d MiB of samples, so chirps within %.1f° of one another were averaged",
			sweep.MaxRotationBytes>>20, sweep.MergeSpan*180/math.Pi))
	}
}

// explainEmptyMap says why no cell is occupied, if none is.
func (f *Frame) explainEmptyMap() {
	if f.Empty != "" {
		f.warn("the map has no free space: " + f.Empty)
	}
	switch {
	case f.Motion == egomotion.Uncompensated:
	case slices.Contains(f.Map.Cells, occupancy.Occupied):
	case !slices.ContainsFunc(f.Rotation.IQ, func(v int16) bool { return v != 0 }):
		f.warn("the map is empty because the samples hold no echo at all; check that the radar was transmitting")
	case len(f.Points) > 0:
		f.warn("the map is empty because every reflector lies beyond its edge; make the map larger")
	default:
		f.warn("the map is empty because no echo beyond the blind zone stands clear of the noise and sidelobes around it; " +
			"if something was in range, the image is out of focus: check the angles, the arm's radius and the radar's configuration")
	}
}
