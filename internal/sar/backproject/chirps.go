package backproject

import (
	"math"
	"slices"

	"rosar/internal/dsp/workers"
	"rosar/internal/sar/aperture"
	"rosar/internal/sar/gaps"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sweep"
)

// chirp is one that the radar sent, or one that is predicted for a gap.
type chirp struct {
	blind     float64 // see gate
	predicted bool
	index     int // among those of its kind
}

// hole is a gap that is to be filled.
type hole struct {
	gaps.Gap
	index int // of its first predicted chirp
}

// Poses beyond these, in metres and radians, are taken as not finite.
const (
	furthest = 1e3
	maxYaw   = 1e9
)

// load chooses the pass of the beam for each column, and the chirps that those passes need.
func (im *Imager) load(chirps *sweep.Block, arms []pose.Pose) {
	im.antennas, im.chirps, im.holes = im.antennas[:0], im.chirps[:0], im.holes[:0]
	broken := func(p pose.Pose) bool { return !(math.Abs(p.X)+math.Abs(p.Y) < furthest && math.Abs(p.Yaw) < maxYaw) }
	if len(arms) == 0 || slices.ContainsFunc(arms, broken) {
		return
	}
	last := len(arms) - 1
	travel := arms[last].Yaw - arms[0].Yaw
	sense := math.Copysign(1, travel)
	// With too little travel for every pass to be whole, the first and the last share the loss.
	newest := arms[last].Yaw - sense*min(im.weights.Half, (math.Abs(travel)-turn)/2)
	oldest := newest - sense*turn
	whole := turn * math.Round(oldest/turn)
	im.firstCol = int(math.Ceil((min(oldest, newest) - whole) / im.grid.AzimuthStep()))

	first := last
	for first > 0 && im.sees(arms[first-1], oldest, sense) {
		first--
	}
	im.sent = sweep.Block{Chirps: chirps.Chirps[first:], IQ: chirps.IQ[first*im.rig.ChirpWords():]}
	im.list(arms[first:], whole)
}

// list lists the chirps sent, with the missing ones of each gap before the chirp that ends it. It takes whole from all headings.
func (im *Imager) list(arms []pose.Pose, whole float64) {
	end := im.sent.Chirps[len(arms)-1].Time
	add := func(c sweep.Chirp, arm pose.Pose, predicted bool, index int) {
		arm.Yaw -= whole
		im.antennas = append(im.antennas, aperture.NewAntenna(&im.rig, c, arm, end))
		im.chirps = append(im.chirps, chirp{im.gate.blindAt(c), predicted, index})
	}
	im.gaps = gaps.Find(im.gaps[:0], im.sent.Chirps)
	rest, predicted := im.gaps, 0
	for i, c := range im.sent.Chirps {
		if len(rest) > 0 && rest[0].After() == i {
			g, from, to := &rest[0], arms[rest[0].Before()], arms[i]
			rest = rest[1:]
			outward, along := pose.Pose{Yaw: -from.Yaw}.Apply(to.X-from.X, to.Y-from.Y)
			if !gaps.Spanned(&im.rig, along+im.rig.Radius*(to.Yaw-from.Yaw), outward) {
				im.holes = append(im.holes, hole{*g, predicted})
				for k := range g.Missing {
					add(g.Chirp(im.sent.Chirps, k), between(from, to, g.Share(k)), true, predicted+k)
				}
				predicted += g.Missing
			}
		}
		add(c, arms[i], false, i)
	}
	im.predicted = workers.Resize(im.predicted, predicted*im.rig.ChirpWords())
}

func between(a, b pose.Pose, share float64) pose.Pose {
	return pose.Pose{X: a.X + share*(b.X-a.X), Y: a.Y + share*(b.Y-a.Y), Yaw: a.Yaw + share*(b.Yaw-a.Yaw)}
}

// fill predicts the chirps of a hole.
func (im *Imager) fill(worker, index int) {
	h := &im.holes[index]
	im.members[worker].predictor.Predict(im.predicted[h.index*im.rig.ChirpWords():], &im.sent, &h.Gap)
}

// samples returns those of a chirp, and of all that follow it among its kind.
func (im *Imager) samples(c chirp) []int16 {
	if c.predicted {
		return im.predicted[c.index*im.rig.ChirpWords():]
	}
	return im.sent.IQ[c.index*im.rig.ChirpWords():]
}

// sees reports whether an arm counts towards a pixel in the oldest column, or a newer one.
func (im *Imager) sees(arm pose.Pose, oldest, sense float64) bool {
	past := sense * (arm.Yaw - oldest)
	if reach := im.weights.Half + 2*im.weights.Step; past > -reach || past < -math.Pi {
		return past > -reach && past < 2*turn
	}
	// From beside the origin, the column's nearest pixel lies in another direction than its furthest.
	along, across := pose.Pose{Yaw: -oldest}.Apply(arm.X, arm.Y)
	parallax := math.Atan2(-across, closest*im.rig.Radius-along)
	return past > sense*parallax-im.weights.Half
}
