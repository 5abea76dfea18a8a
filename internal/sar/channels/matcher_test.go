package channels

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"rosar/internal/dsp/workers"
	"rosar/internal/sar/echoes"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
)

// array returns a rig whose phase centres are at the given multiples of 1.25 mm.
func array(receivers int, places ...float64) sensor.Rig {
	rig := sensor.Paper()
	rig.Receivers, rig.Channels = receivers, nil
	for _, place := range places {
		rig.Channels = append(rig.Channels, sensor.Channel{Left: place * 0.00125, Correction: 1})
	}
	return rig
}

var four = array(4, -1.5, -0.5, 0.5, 1.5)

// observed returns a Matcher that has seen half a turn of a scene, and the true gains.
func observed(t *testing.T, s *scene.Scene, change func(*sweep.Rotation)) (*Matcher, []complex128) {
	t.Helper()
	r, err := scene.NewRenderer(s, four, 1)
	if err != nil {
		t.Fatal(err)
	}
	rot := &sweep.Rotation{Block: *r.Record(scene.Spin{}, 0, scene.Spin{}.Period()/2)}
	change(rot)
	var set echoes.Set
	echoes.NewFinder(four).Find(&set, rot, 0, workers.New(1))
	m := NewMatcher(four)
	m.Observe(&set)
	return m, r.Mismatch()
}

func TestARoomShowsAllButTheSquint(t *testing.T) {
	s := scene.RandomRoom(1)
	s.Radar.PhaseMismatch, s.Radar.GainMismatch = 40*math.Pi/180, 1
	m, gains := observed(t, s, func(*sweep.Rotation) {})
	for c, factor := range m.Factors() {
		gains[c] *= factor
	}
	for c := range 2 {
		if bend := gains[c] * gains[c+2] / (gains[c+1] * gains[c+1]); cmplx.Abs(bend-1) > 0.03 {
			t.Errorf("channels %d to %d are left with %.3f", c, c+2, gains[c:c+3])
		}
	}
	if tilt := cmplx.Abs(gains[3] / gains[0]); math.Abs(tilt-1) > 0.02 || m.Warning() != "" {
		t.Errorf("the levels are left as %.3f, with the warning %q", gains, m.Warning())
	}
}

func TestNoHarmIsDone(t *testing.T) {
	matched := scene.RandomRoom(1)
	matched.Radar.PhaseMismatch, matched.Radar.GainMismatch = 0, 0
	for name, s := range map[string]*scene.Scene{"matched": matched, "only noise": scene.Empty()} {
		m, _ := observed(t, s, func(*sweep.Rotation) {})
		for c, factor := range m.Factors() {
			if cmplx.Abs(factor-1) > negligible {
				t.Errorf("%s: channel %d is multiplied by %.4f", name, c, factor)
			}
		}
	}
}

func TestACoveredReceiverIsNamed(t *testing.T) {
	m, _ := observed(t, scene.RandomRoom(1), func(rot *sweep.Rotation) {
		for i := range rot.IQ {
			if i/(2*four.Waveform.Samples)%4 == 2 {
				rot.IQ[i] /= 5
			}
		}
	})
	if !strings.Contains(m.Warning(), "receiver 2") {
		t.Errorf("got %q", m.Warning())
	}
}

func TestWhatCountsAsAnArray(t *testing.T) {
	for name, c := range map[string]struct {
		rig                      sensor.Rig
		array, split, reversible bool
	}{
		"one receiver":     {array(1, 0), false, false, true},
		"four":             {four, true, false, true},
		"listed backwards": {array(2, 0.5, -0.5), true, false, true},
		"every other one":  {array(2, -1, 1), false, true, true},
		"one missing":      {array(3, -1.5, -0.5, 1.5), true, true, false},
		"two slots":        {array(2, -1.5, -0.5, 0.5, 1.5), true, true, true},
		"slots alone":      {array(1, -0.5, 0.5), false, true, true},
	} {
		m := NewMatcher(c.rig)
		m.Mirrored = true
		if m.HasArray() != c.array || m.Split() != c.split || m.Usable() != c.reversible {
			t.Errorf("%s: array %v, split %v, reversible %v", name, m.HasArray(), m.Split(), m.Usable())
		}
	}
}

func TestApplyReversesABoardWithItsSlots(t *testing.T) {
	rig := array(2, -1.5, -0.5, 0.5, 1.5)
	rig.Channels[0].Correction = 1i
	m := NewMatcher(rig)
	m.Mirrored = true
	words := 2 * rig.Waveform.Samples
	block := sweep.Block{Chirps: []sweep.Chirp{{Slot: 0}}, IQ: make([]int16, 2*words)}
	block.IQ[0], block.IQ[words] = 100, 7
	m.Apply(&block)
	if got := []int16{block.IQ[0], block.IQ[words], block.IQ[words+1]}; !slices.Equal(got, []int16{7, 0, 100}) || block.Chirps[0].Slot != 1 {
		t.Errorf("got %v in slot %d", got, block.Chirps[0].Slot)
	}
}
