package sensor

import (
	"math"
	"strings"
	"testing"
	"time"
)

func TestPaperRig(t *testing.T) {
	rig := Paper()
	inView := 0
	for n := range PaperChirps {
		if _, gain := rig.Look(2, 2*math.Pi*float64(n)/PaperChirps); gain > 0 {
			inView++
		}
	}
	if inView != 381 {
		t.Errorf("%d phase centres see a point at 2 m; the paper has 381", inView)
	}
	if got := rig.Waveform.Resolution(); math.Abs(got-0.0441) > 5e-5 {
		t.Errorf("resolution %g m", got)
	}
	if got := rig.MinChirps(); got < 750 || got > 765 {
		t.Errorf("needs %d chirps a turn", got)
	}
}

func TestValidateNamesTheValue(t *testing.T) {
	for want, spoil := range map[string]func(*Setup){
		"arm radius":   func(s *Setup) { s.Rig.Radius = 145 },
		"slope":        func(s *Setup) { s.Rig.Waveform.Slope = math.NaN() },
		"samples":      func(s *Setup) { s.Rig.Waveform.Samples = 0 },
		"receivers":    func(s *Setup) { s.Rig.Receivers = 0 },
		"beam width":   func(s *Setup) { s.Rig.Beam.FlatWidth = -1 },
		"time offset":  func(s *Setup) { s.Angle.TimeOffset = 5 },
		"eccentricity": func(s *Setup) { s.Angle.EccentricitySin = math.Inf(1) },
	} {
		s := Setup{Rig: Paper()}
		if err := s.Validate(); err != nil {
			t.Fatal(err)
		}
		spoil(&s)
		if err := s.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", want, err)
		}
	}
}

func TestTimingSkipsTheFrameGap(t *testing.T) {
	timing := Timing{ChirpPeriod: 1250 * time.Microsecond, FramePeriod: 250 * time.Millisecond, ChirpsPerFrame: 196}
	if gap := timing.At(196) - timing.At(195); gap != 6250*time.Microsecond || timing.Rate() != 784 {
		t.Errorf("gap %v, %g chirps a second", gap, timing.Rate())
	}
}
