package score

import (
	"math"

	"rosar/internal/sar/occupancy"
	"rosar/internal/sim/scene"
)

// How closely a point target seen while driving should match the parked one.
const (
	TargetShift = 0.05 // metres
	TargetLevel = 3.0  // dB
)

const (
	// searchRadius is how far from a reflector, in metres, a point may be it.
	searchRadius = 0.15
	// sweptRadius holds every place, in metres about the axis, that the antenna
	// visits during a turn at 0.3 m/s.
	sweptRadius = 0.45
)

// Targets compares the point targets of driving views with those of parked ones.
type Targets struct {
	// Count is of the reflectors that the parked view found, and those that the
	// driving view has within TargetShift and TargetLevel.
	Count
	Missed       int     // not found at all while driving
	Shift, Level float64 // the largest differences among the others, in metres and dB
}

// Add includes more targets in t.
func (t *Targets) Add(o Targets) {
	t.Count = t.Plus(o.Count)
	t.Missed, t.Shift, t.Level = t.Missed+o.Missed, max(t.Shift, o.Shift), max(t.Level, o.Level)
}

// CompareTargets matches the reflectors of a scene in two views. It leaves out
// those that a wall hides for part of the drive, since their level must differ.
func CompareTargets(s *scene.Scene, parked, driving View) Targets {
	var t Targets
	for _, r := range s.Reflectors {
		before, found := strongestNear(parked, r.At)
		if !found || !inPlainView(s, r.At, driving) {
			continue
		}
		after, found := strongestNear(driving, r.At)
		if !found {
			t.Missed++
			t.Note(false)
			continue
		}
		shift := math.Hypot(float64(after.X-before.X), float64(after.Y-before.Y))
		level := math.Abs(float64(after.Intensity - before.Intensity))
		t.Shift, t.Level = max(t.Shift, shift), max(t.Level, level)
		t.Note(shift <= TargetShift && level <= TargetLevel)
	}
	return t
}

// strongestNear returns a point in the world's frame.
func strongestNear(v View, at scene.Point) (occupancy.Point, bool) {
	for _, p := range v.Points {
		if x, y := v.Axis.Apply(float64(p.X), float64(p.Y)); math.Hypot(x-at.X, y-at.Y) <= searchRadius {
			return occupancy.Point{X: float32(x), Y: float32(y), Intensity: p.Intensity}, true
		}
	}
	return occupancy.Point{}, false
}

func inPlainView(s *scene.Scene, at scene.Point, from View) bool {
	const places = 16
	survey := s.Survey()
	for i := range places {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / places)
		if !survey.Sees(at, scene.Point{X: from.Axis.X + sweptRadius*cos, Y: from.Axis.Y + sweptRadius*sin}) {
			return false
		}
	}
	return true
}
