package sensor

import "time"

// Timing says when the radar chirps: in frames, with a gap after each.
type Timing struct {
	ChirpPeriod    time.Duration
	FramePeriod    time.Duration
	ChirpsPerFrame int // over all transmit slots
}

// At returns how long after the first chirp of a run chirp k is sent.
// It panics if there are no chirps in a frame.
func (t Timing) At(k int64) time.Duration {
	n := int64(t.ChirpsPerFrame)
	return time.Duration(k/n)*t.FramePeriod + time.Duration(k%n)*t.ChirpPeriod
}

// Rate returns the mean number of chirps a second, or 0 if it is not known.
func (t Timing) Rate() float64 {
	if t.FramePeriod <= 0 {
		return 0
	}
	return float64(t.ChirpsPerFrame) / t.FramePeriod.Seconds()
}
