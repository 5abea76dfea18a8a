package egomotion

import (
	"rosar/internal/dsp/stats"
	"rosar/internal/sar/echoes"
)

const (
	// prominence is how many times its look's median power makes an echo a mirror's
	// or a post's. Those are level with the antenna.
	prominence = 100
	// An echo fainter than floorSNR may be the floor's. Within floorRange, in metres,
	// that lies floorSteepness times further out of the plane than a wall's, in
	// square sine. Beyond, it flattens out.
	floorSNR, floorRange, floorSteepness = 30, 1.5, 2.5
)

// grade says of each point of one view how far out of the plane it may be, which
// the array cannot measure.
func grade(points []point) {
	// With hardly any clutter, the noise is what an echo stands out from.
	levels := append(make([]float64, 0, echoes.MaxEchoes+2), minLinkSNR, minLinkSNR)
	for i := range points {
		levels = append(levels, points[i].SNR)
	}
	clutter := stats.Median(levels)
	for i := range points {
		p := &points[i]
		floor := min(square(floorRange/p.Range), 1) / (1 + p.SNR/floorSNR)
		p.diffuse = (1 + floorSteepness*floor) / (1 + square(p.SNR/(prominence*clutter)))
	}
}
