package gaps

import (
	"math"
	"slices"
	"testing"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// beat returns chirps at the given milliseconds, on an arm that turns once a second.
func beat(slots int, milliseconds ...float64) (chirps []sweep.Chirp) {
	for i, ms := range milliseconds {
		chirps = append(chirps, sweep.Chirp{Time: int64(ms * 1e6), Angle: 2 * math.Pi * ms / 1e3, Slot: uint8(i % slots)})
	}
	return chirps
}

// frames returns the milliseconds of two frames of n chirps, the second of which begins a pause after the last of the first.
func frames(n int, pause float64) (times []float64) {
	for i := range 2 * n {
		times = append(times, float64(i)+float64(i/n)*(pause-1))
	}
	return times
}

func TestFind(t *testing.T) {
	jumped, stumbling, untimed := beat(1, frames(6, 5)...), beat(1, frames(6, 5)...), beat(1, frames(6, 5)...)
	for i := range jumped {
		jumped[i].Angle += float64(i / 6)
		untimed[i].Time = 0
	}
	stumbling[2].Time += 1e5
	for name, c := range map[string]struct {
		chirps  []sweep.Chirp
		missing []int
	}{
		"a frame's pause":          {beat(1, frames(6, 5)...), []int{4}},
		"one lost":                 {beat(1, frames(9, 2)...), []int{1}},
		"off the beat":             {beat(1, frames(6, 4.6)...), []int{4}},
		"two slots":                {beat(2, frames(12, 5)...), []int{2, 2}},
		"no pause":                 {beat(1, frames(9, 1.3)...), nil},
		"too long":                 {beat(1, frames(9, 10)...), nil},
		"short frames":             {beat(1, frames(5, 5)...), nil},
		"the arm jumps":            {jumped, nil},
		"a flank is uneven":        {stumbling, nil},
		"the chirps have no times": {untimed, nil},
		"there are no chirps":      {nil, nil},
	} {
		var got []int
		for _, g := range Find(nil, c.chirps) {
			got = append(got, g.Missing)
		}
		if !slices.Equal(got, c.missing) {
			t.Errorf("%s: the gaps lack %v chirps, want %v", name, got, c.missing)
		}
	}
}

func array(receivers, slots int) sensor.Rig {
	rig := sensor.Paper()
	rig.Receivers, rig.Channels = receivers, nil
	for i := range receivers * slots {
		rig.Channels = append(rig.Channels, sensor.Channel{Left: 0.00125 * float64(i), Correction: complex(1, 0.3*float64(i))})
	}
	return rig
}

func record(rig sensor.Rig, chirps []sweep.Chirp, points []imagingtest.Point, noise float64) *sweep.Rotation {
	var angles []float64
	for _, c := range chirps {
		angles = append(angles, c.Angle)
	}
	rot := imagingtest.Rotation(rig, angles, points, noise)
	rot.Chirps = slices.Clone(chirps)
	return rot
}

func TestPredictionsAreWhatTheRadarWouldHaveTaken(t *testing.T) {
	one := []imagingtest.Point{{Range: 2, Azimuth: 0.4, Amplitude: 4000}}
	three := append([]imagingtest.Point{{Range: 2, Azimuth: -0.5, Amplitude: 2000}, {Range: 3.3, Azimuth: 0.1, Amplitude: 3000}}, one...)
	for name, c := range map[string]struct {
		rig    sensor.Rig
		pause  float64
		pace   float64 // turns a second
		points []imagingtest.Point
		limit  float64 // dB
	}{
		"one receiver":     {array(1, 1), 5, 1, one, -40},
		"four, clockwise":  {array(4, 1), 5, -2, one, -35},
		"two at one range": {array(4, 1), 5, 1, three, -30},
		"the longest":      {array(3, 1), 9, 1, one, -30},
		"off the beat":     {array(4, 1), 4.6, 1, one, -25},
		"two slots":        {array(2, 2), 5, 0.5, one, -35},
	} {
		t.Run(name, func(t *testing.T) {
			chirps := beat(c.rig.Slots(), frames(12, c.pause)...)
			for i := range chirps {
				chirps[i].Angle *= c.pace
			}
			rot, window := record(c.rig, chirps, c.points, 10), imaging.Hann.Weights(c.rig.Waveform)
			NewPredictor(c.rig, window).Fill(rot, false)
			if rot.Filled == 0 || rot.Own() != len(chirps) {
				t.Fatalf("%d of %d chirps are filled", rot.Filled, len(rot.Chirps))
			}
			var wrong, all float64
			for i := rot.Own(); i < len(rot.Chirps); i++ {
				slot := int(rot.Chirps[i].Slot)
				truth := record(c.rig, []sweep.Chirp{rot.Chirps[i], rot.Chirps[i]}, c.points, 0).Samples(slot)
				for k, got := range rot.Samples(i) {
					weight := window[k/2%len(window)]
					wrong += math.Pow(weight*(float64(got)-float64(truth[k])), 2)
					all += math.Pow(weight*float64(truth[k]), 2)
				}
			}
			if dB := 10 * math.Log10(wrong/all); !(dB < c.limit) {
				t.Errorf("the error is %.1f dB, over %v", dB, c.limit)
			}
		})
	}
}

func TestNoiseAndSilenceAreNotAmplified(t *testing.T) {
	for _, noise := range []float64{0, 100, 1e5} {
		rig := array(1, 1)
		rot := record(rig, beat(1, frames(6, 5)...), nil, noise)
		NewPredictor(rig, imaging.NoWindow.Weights(rig.Waveform)).Fill(rot, true)
		power := func(iq []int16) (mean float64) {
			for _, v := range iq {
				mean += float64(v) * float64(v) / float64(len(iq))
			}
			return mean
		}
		own := rot.Own() * rig.ChirpWords()
		if sent, predicted := power(rot.IQ[:own]), power(rot.IQ[own:]); rot.Filled != 4 || predicted > sent {
			t.Errorf("noise %v: %d chirps have the power %.0f, and those sent %.0f", noise, rot.Filled, predicted, sent)
		}
	}
}

func TestFillLeavesWhatIsCovered(t *testing.T) {
	rig := array(4, 1)
	p := NewPredictor(rig, imaging.Hann.Weights(rig.Waveform))
	for name, c := range map[string]struct {
		borrowed []float64 // milliseconds; 8 to 11 are missing
		byArcs   bool
		want     []float64
	}{
		"the channels span it":             {nil, true, nil},
		"the turn before filled it":        {[]float64{8.3, 9.3, 10.3, 11.3}, false, nil},
		"the turn before had half the gap": {[]float64{7.7, 8.7}, false, []float64{10, 11}},
	} {
		rot := record(rig, beat(1, append(frames(8, 5), c.borrowed...)...), nil, 0)
		rot.Filled = len(c.borrowed)
		p.Fill(rot, c.byArcs)
		var got []float64
		for _, chirp := range rot.Chirps[16+len(c.borrowed):] {
			got = append(got, math.Round(float64(chirp.Time)/1e6))
		}
		if !slices.Equal(got, c.want) || rot.Own() != 16 {
			t.Errorf("%s: predicted %v, want %v", name, got, c.want)
		}
	}
}
