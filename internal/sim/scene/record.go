package scene

import (
	"math"
	"time"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// Spin says how the arm turns and when the radar chirps. The zero value is the
// paper's: 800 evenly spaced chirps a second at 60 RPM, from angle 0.
type Spin struct {
	Timing sensor.Timing
	RPM    float64 // negative is clockwise; 0 means 60
	Ramp   float64 // RPM gained each second
	Ripple float64 // the speed varies by this share, twice a turn
	Start  float64 // the arm's angle at time 0, in radians
	Epoch  int64   // the stamp of time 0, in nanoseconds
}

// StockTiming is the shipped configuration's: 200 chirps, then a gap of 4.
var StockTiming = sensor.Timing{ChirpPeriod: 1250 * time.Microsecond, FramePeriod: 255 * time.Millisecond, ChirpsPerFrame: 200}

func (s Spin) filled() Spin {
	if s.RPM == 0 {
		s.RPM = 60
	}
	if s.Timing.ChirpsPerFrame <= 0 || s.Timing.FramePeriod <= 0 {
		const period = time.Second / sensor.PaperChirps
		s.Timing = sensor.Timing{ChirpPeriod: period, FramePeriod: period, ChirpsPerFrame: 1}
	}
	return s
}

// Period returns how long a turn takes at the starting speed.
func (s Spin) Period() time.Duration {
	return time.Duration(float64(time.Minute) / math.Abs(s.filled().RPM))
}

// Angle returns the arm's continuous angle, t after the start.
func (s Spin) Angle(t time.Duration) float64 {
	even := 2 * math.Pi * (s.filled().RPM + s.Ramp*t.Seconds()/2) / 60 * t.Seconds()
	return s.Start + even + s.Ripple/2*math.Sin(2*even)
}

// Chirps lists the chirps that a rig sends from one time up to, but not at,
// another, with angles in [0, 2π).
func (s Spin) Chirps(rig sensor.Rig, from, to time.Duration) (chirps []sweep.Chirp) {
	s = s.filled()
	for k := max(0, int64(from/s.Timing.FramePeriod)*int64(s.Timing.ChirpsPerFrame)); s.Timing.At(k) < to; k++ {
		if t := s.Timing.At(k); t >= from {
			chirps = append(chirps, sweep.Chirp{Time: s.Epoch + int64(t), Angle: sweep.Wrap(s.Angle(t)), Slot: uint8(k % int64(rig.Slots()))})
		}
	}
	return chirps
}

// Record returns those chirps as a driver would publish them: windowed, if the
// rig's waveform says so.
func (r *Renderer) Record(spin Spin, from, to time.Duration) *sweep.Block {
	block := &sweep.Block{Chirps: spin.Chirps(r.rig, from, to)}
	block.IQ = make([]int16, len(block.Chirps)*r.rig.ChirpWords())
	for i, c := range block.Chirps {
		r.Chirp(block.Samples(i), time.Duration(c.Time-spin.Epoch), c.Angle, int(c.Slot))
		if r.rig.Waveform.Windowed {
			blackman(block.Samples(i), r.rig.Waveform.Samples)
		}
	}
	return block
}

// Turns returns the chirps of the first n turns.
func (r *Renderer) Turns(spin Spin, n int) *sweep.Block {
	return r.Record(spin, 0, time.Duration(n)*spin.Period())
}

// Rotation returns one whole turn, ready for imaging. The first is turn 0.
func (r *Renderer) Rotation(spin Spin, turn int) *sweep.Rotation {
	from := time.Duration(turn) * spin.Period()
	rot := &sweep.Rotation{Block: *r.Record(spin, from, from+spin.Period()), Whole: true}
	for i := range rot.Chirps {
		c := &rot.Chirps[i]
		c.Angle = spin.Angle(time.Duration(c.Time - spin.Epoch))
	}
	return rot
}

func blackman(iq []int16, samples int) {
	for i, v := range iq {
		x := 2 * math.Pi * float64(i/2%samples) / float64(samples-1)
		iq[i] = int16(math.Round(float64(v) * (0.42 - 0.5*math.Cos(x) + 0.08*math.Cos(2*x))))
	}
}
