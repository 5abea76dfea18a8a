package sensor

import (
	"fmt"
	"math"
)

// SpeedOfLight is in metres a second.
const SpeedOfLight = 299792458.0

// MaxSamples is the longest chirp that the suite accepts.
const MaxSamples = 8192

// usableBand is the share of the sample rate that the IF filter passes.
const usableBand = 0.9

// Waveform is one linear chirp, sampled as complex numbers.
type Waveform struct {
	StartFrequency float64 // Hz, at the start of the ramp
	Slope          float64 // Hz/s
	ADCStart       float64 // seconds from the start of the ramp to sample 0
	SampleRate     float64 // samples a second
	Samples        int

	// Windowed says that the samples already carry a symmetric Blackman window,
	// as chirps rebuilt from the data port's range profiles do.
	Windowed bool
}

// Wavenumber returns 2π·f/c at sample m, which may be fractional.
func (w Waveform) Wavenumber(m float64) float64 {
	return 2 * math.Pi * (w.StartFrequency + w.Slope*(w.ADCStart+m/w.SampleRate)) / SpeedOfLight
}

// MidWavenumber returns the wavenumber half-way through the samples.
func (w Waveform) MidWavenumber() float64 { return w.Wavenumber(float64(w.Samples-1) / 2) }

// WrapRange returns the distance whose beat frequency equals the sample rate.
func (w Waveform) WrapRange() float64 { return SpeedOfLight * w.SampleRate / (2 * w.Slope) }

// UsableRange returns the distance at the edge of the IF filter.
func (w Waveform) UsableRange() float64 { return usableBand * w.WrapRange() }

// Resolution returns c/2B for the sampled bandwidth B.
func (w Waveform) Resolution() float64 { return w.WrapRange() / float64(w.Samples) }

// Validate reports the first value that no FMCW radar could have.
func (w Waveform) Validate() error {
	switch {
	case !within(w.StartFrequency, 1e9, 3e11):
		return fmt.Errorf("start frequency %g Hz is outside 1 to 300 GHz", w.StartFrequency)
	case !within(w.Slope, 1e9, 1e16):
		return fmt.Errorf("slope %g Hz/s is outside 0.001 to 10000 MHz/µs", w.Slope)
	case !within(w.ADCStart, 0, 1e-2):
		return fmt.Errorf("ADC start time %g s is outside 0 to 10 ms", w.ADCStart)
	case !within(w.SampleRate, 1e4, 1e9):
		return fmt.Errorf("sample rate %g Hz is outside 10 kHz to 1 GHz", w.SampleRate)
	case w.Samples < 8 || w.Samples > MaxSamples:
		return fmt.Errorf("%d samples a chirp is outside 8 to %d", w.Samples, MaxSamples)
	}
	return nil
}

// within is false for NaN.
func within(v, lo, hi float64) bool { return v >= lo && v <= hi }
