package egomotion

import "math"

const (
	// Echoes are pooled in patches of these many sectors, and metres of range.
	sectors, patchDepth = 12, 0.6
	// lopsided is the mean sine of a reflector's bearings that shadows and mirrors may leave.
	lopsided = 0.03
	// centreSigma is the same for one clean reflector.
	centreSigma = 0.02
)

// patch is the echoes of one part of the scene.
type patch struct {
	bearing         complex128 // in the axis's frame
	closing         float64    // their mean
	weight, squares float64
}

// takeClutter pools the echoes of a whole turn by where they would be if the
// rover stood still. Each reflector crosses the beam, so its mean closing speed
// is the rover's own speed towards it. Synthetic-aperture radar calls this
// clutter lock. It is coarse, but needs neither an array nor a turn before.
func (f *fit) takeClutter(t *turn) {
	for i := range f.points {
		p := &f.points[i]
		v := &f.views[p.view]
		if v.turn != t || p.SNR < minLinkSNR {
			continue
		}
		sine := min(max(p.Closing/(v.rate*length(f.lever)), -1), 1)
		bearing := v.angle + math.Asin(sine)
		ring := int((p.Range + length(f.lever)*math.Sqrt(1-sine*sine)) / patchDepth)
		if ring < 0 || math.IsNaN(bearing) {
			continue
		}
		for len(f.patches) < (ring+1)*sectors {
			f.patches = append(f.patches, patch{})
		}
		strength := min(math.Log(p.SNR/minLinkSNR), 3)
		// An echo is shared between two sectors, so that no pass is cut in two.
		sector, part := math.Modf(sectors * (1 + wrapped(bearing, 2*math.Pi)/(2*math.Pi)))
		for side, share := range [...]float64{1 - part, part} {
			patch, weight := &f.patches[ring*sectors+(int(sector)+side)%sectors], share*strength
			patch.bearing += scaled(weight, heading(bearing))
			patch.closing += weight * p.Closing
			patch.weight += weight
			patch.squares += weight * strength * square(p.Closing)
		}
	}
}

func (f *fit) addClutter(eq *equations, slack float64) {
	s := f.driveAt(f.to / 2)
	for _, p := range f.patches {
		if p.weight == 0 {
			continue
		}
		along := scaled(1/p.weight, p.bearing) * heading(s.yaw)
		miss := p.closing/p.weight - dot(along, s.velocity) - f.tip*f.bias[squint]
		variance := p.squares/square(p.weight) + square(lopsided*f.tip)
		eq.row.Reset()
		f.addDrive(&eq.row, &s.drive, &gradient{velocity: along})
		eq.row.Add(f.firstBias+squint, f.tip)
		eq.add(miss, heavyTailed(square(miss), variance+slack*slack))
	}
}

// addCentre does the same more finely for a sighting that rises and falls: it is
// brightest where the arm points at it.
func (f *fit) addCentre(eq *equations, index int) {
	const flank = 0.3 // the most power at either end, against the peak
	s := &f.sightings[index]
	var brightest, last *point
	var powers, sine float64
	for p := range f.members(s) {
		if brightest == nil || p.SNR > brightest.SNR {
			brightest = p
		}
		powers += p.SNR
		sine += p.SNR * imag(f.observe(s, s.kind, p, 0).own)
		last = p
	}
	if max(f.points[s.first].SNR, last.SNR) > flank*brightest.SNR {
		return
	}
	miss := f.bias[squint] - sine/powers
	eq.row.Reset()
	f.addDrive(&eq.row, &f.views[brightest.view].drive, &gradient{yaw: -1})
	eq.row.Add(f.firstSighting+perSighting*index, 1)
	eq.row.Add(f.firstBias+squint, -1)
	eq.add(miss, heavyTailed(square(miss), square(centreSigma)))
}
