package backproject

import (
	"math"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	gateAngles = 72
	// ownView is the angle from boresight within which the antenna is taken to see the rover. Its gain there is -22 dB.
	ownView = 70 * math.Pi / 180
)

// gate keeps the distances from which an echo can be placed. The rover's own parts move with it, so no image of the
// world can focus them, and what lies beyond the chirp's last range would wrap.
type gate struct {
	blind [gateAngles]float64 // by the arm's angle: the distance from which the gate is fully open, in metres
	ramp  float64             // the distance over which it opens or shuts
	reach float64             // where it has shut again
}

func newGate(rig sensor.Rig, opts Options) *gate {
	ramp := rig.Waveform.Resolution()
	lobe := ramp * opts.Window.Effective(rig.Waveform).FirstNull()
	g := &gate{ramp: ramp, reach: rig.Waveform.WrapRange() - max(rig.RangeBias, 0) - lobe}
	for i := range g.blind {
		if own := furthestSeen(opts.Footprint, rig.Radius, turn*float64(i)/gateAngles); own > 0 {
			g.blind[i] = own + lobe + ramp/2
		}
	}
	return g
}

// furthestSeen returns the distance to the furthest point of an outline that the antenna sees at an angle of the arm.
func furthestSeen(outline []float64, radius, angle float64) (distance float64) {
	const pointsPerEdge = 32
	for i, j := 0, len(outline)&^1-2; i+1 < len(outline); i, j = i+2, i {
		for k := range pointsPerEdge {
			t := float64(k) / pointsPerEdge
			x, y := pose.Pose{Yaw: -angle}.Apply(outline[i]+t*(outline[j]-outline[i]), outline[i+1]+t*(outline[j+1]-outline[i+1]))
			if math.Abs(math.Atan2(y, x-radius)) < ownView {
				distance = max(distance, math.Hypot(x-radius, y))
			}
		}
	}
	return distance
}

// blindAt returns the distance from which the gate is fully open for a chirp.
func (g *gate) blindAt(c sweep.Chirp) float64 {
	x := sweep.Wrap(c.Angle) / turn * gateAngles
	if math.IsNaN(x) {
		x = 0
	}
	i := int(x) % gateAngles
	return g.blind[i] + (x-math.Floor(x))*(g.blind[(i+1)%gateAngles]-g.blind[i])
}

// open returns the share of an echo from a distance that passes.
func (g *gate) open(distance, blind float64) float64 {
	return max(0, min(1, (distance-blind)/g.ramp+1, (g.reach-distance)/g.ramp))
}
