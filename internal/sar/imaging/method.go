package imaging

import (
	"fmt"
	"slices"
	"strings"
)

// Method is one of the paper's six ways to form an image.
type Method string

// The methods. Those without "fft" take seconds, and exist for comparison.
const (
	FFTSAS  Method = "fft-sas"  // sparse weights
	FFTBPA  Method = "fft-bpa"  // back-projection
	SAS     Method = "sas"      // sparse weights, sample by sample
	BPA     Method = "bpa"      // back-projection, sample by sample
	RBPA    Method = "rbpa"     // a random part of the aperture, sample by sample
	FFTRBPA Method = "fft-rbpa" // a random part of the aperture
)

// Methods returns all methods, the default first.
func Methods() []Method { return []Method{FFTSAS, FFTBPA, SAS, BPA, RBPA, FFTRBPA} }

// MethodNames returns the names of all methods.
func MethodNames() []string { return names(Methods()) }

// ParseMethod returns the method with a name.
func ParseMethod(name string) (Method, error) { return parse("imaging method", name, Methods()) }

// Fast reports whether the method compresses range by FFT.
func (m Method) Fast() bool { return m == FFTSAS || m == FFTBPA || m == FFTRBPA }

// NeedsTapers reports whether the method cannot work without Options.Tapers.
func (m Method) NeedsTapers() bool { return m == FFTSAS || m == SAS }

// WeighsArcs reports whether the method weights each sample by the arc that it stands for, among those of all channels.
func (m Method) WeighsArcs() bool { return m != BPA && m != FFTBPA }

// Random reports whether the method picks phase centres at random.
func (m Method) Random() bool { return m == RBPA || m == FFTRBPA }

func names[T ~string](values []T) []string {
	list := make([]string, len(values))
	for i, v := range values {
		list[i] = string(v)
	}
	return list
}

func parse[T ~string](what, name string, values []T) (T, error) {
	if !slices.Contains(values, T(name)) {
		return "", fmt.Errorf("unknown %s %q: choose one of %s", what, name, strings.Join(names(values), ", "))
	}
	return T(name), nil
}
