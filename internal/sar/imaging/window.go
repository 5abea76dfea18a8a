package imaging

import (
	"math"

	"rosar/internal/sar/sensor"
)

// Window is a symmetric taper along the chirp. It trades range resolution for
// lower range sidelobes. The zero value acts as NoWindow.
type Window string

// The windows.
const (
	NoWindow Window = "none"
	Hann     Window = "hann"
	Hamming  Window = "hamming"
	Blackman Window = "blackman"
)

// Windows returns all windows.
func Windows() []Window { return []Window{NoWindow, Hann, Hamming, Blackman} }

// WindowNames returns the names of all windows.
func WindowNames() []string { return names(Windows()) }

// ParseWindow returns the window with a name.
func ParseWindow(name string) (Window, error) { return parse("window", name, Windows()) }

type windowShape struct {
	terms      [3]float64 // of 1, -cos(x) and cos(2x)
	sidelobeDB float64
	firstNull  float64
}

func (w Window) shape() windowShape {
	switch w {
	case Hann:
		return windowShape{[3]float64{0.5, 0.5}, -31.5, 2}
	case Hamming:
		return windowShape{[3]float64{0.54, 0.46}, -42.7, 2}
	case Blackman:
		return windowShape{[3]float64{0.42, 0.5, 0.08}, -58.1, 3}
	}
	return windowShape{[3]float64{1}, -13.3, 1}
}

// Coefficients returns the window for a chirp of n samples.
func (w Window) Coefficients(n int) []float64 {
	terms := w.shape().terms
	c := make([]float64, n)
	for m := range c {
		x := math.Pi
		if n > 1 {
			x = 2 * math.Pi * float64(m) / float64(n-1)
		}
		c[m] = terms[0] - terms[1]*math.Cos(x) + terms[2]*math.Cos(2*x)
	}
	return c
}

// SidelobeDB returns the highest range sidelobe, relative to the peak.
func (w Window) SidelobeDB() float64 { return w.shape().sidelobeDB }

// FirstNull returns the half-width of the main lobe, in units of
// [sensor.Waveform.Resolution].
func (w Window) FirstNull() float64 { return w.shape().firstNull }

// Effective returns the window that an image has when w is asked for. Samples
// that already carry a window keep it, and get no second one.
func (w Window) Effective(waveform sensor.Waveform) Window {
	if waveform.Windowed {
		return Blackman
	}
	return w
}

// Weights returns what the samples of a waveform are multiplied by when w is
// asked for.
func (w Window) Weights(waveform sensor.Waveform) []float64 {
	if waveform.Windowed {
		w = NoWindow
	}
	return w.Coefficients(waveform.Samples)
}
