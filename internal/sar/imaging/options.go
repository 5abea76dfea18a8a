package imaging

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"

	"rosar/internal/dsp/workers"
)

// Tapers are sparse aperture weights for every range.
type Tapers interface {
	// Elements returns the number of evenly spaced phase centres in a turn.
	Elements() int
	// Taper returns the weights for pixels rangeM from the axis. They have odd
	// length 2h+1, and entry i belongs to the phase centre (i-h)·2π/Elements
	// from the pixel's bearing. They replace the beam's gain in [Exact].
	Taper(rangeM float64) []complex128
}

// ErrNoTapers is returned by [New] for a sparse method without weights.
var ErrNoTapers = errors.New("no sparse weights")

const (
	// DefaultRandomShare is near the share that the paper's sparse design keeps.
	DefaultRandomShare = 0.4
	// MaxThreads is the largest Options.Threads.
	MaxThreads = 256
)

// Workers returns the number of workers for a setting of threads, where 0 is one for each core.
func Workers(threads int) int { return cmp.Or(threads, min(runtime.GOMAXPROCS(0), MaxThreads)) }

// Options choose how to image. Every zero value selects a default.
type Options struct {
	Method   Method  // default FFTSAS
	Window   Window  // default NoWindow
	MaxRange float64 // metres from the axis; default DefaultReach of the wrap range
	Threads  int     // default: all cores
	// Pool, if not nil, does the work in place of Threads workers of the imager's own. The caller closes it.
	Pool *workers.Pool

	// NearestBin makes the fft methods read the nearest bin of an unpadded range
	// FFT, as the paper does (its section IV-D). That is slow and much less
	// accurate. The other methods have no bins, and ignore it.
	NearestBin bool

	// Tapers must fit the rig. The sas methods need them. The rbpa methods keep
	// as many phase centres as they do, or RandomShare of those in view if there
	// are none.
	Tapers      Tapers
	RandomShare float64 // default DefaultRandomShare
	Seed        uint64  // of the rbpa methods' choice
}

// complete checks the options and fills in the defaults, but for MaxRange.
func (o Options) complete() (Options, error) {
	var err error
	if o.Method, err = ParseMethod(string(cmp.Or(o.Method, FFTSAS))); err != nil {
		return o, err
	}
	if o.Window, err = ParseWindow(string(cmp.Or(o.Window, NoWindow))); err != nil {
		return o, err
	}
	o.Threads = Workers(o.Threads)
	if o.Pool != nil {
		o.Threads = o.Pool.Size()
	}
	o.RandomShare = cmp.Or(o.RandomShare, DefaultRandomShare)
	o.NearestBin = o.NearestBin && o.Method.Fast()
	switch {
	case o.Threads < 1 || o.Threads > MaxThreads:
		return o, fmt.Errorf("%d threads is outside 1 to %d (0 uses all cores)", o.Threads, MaxThreads)
	case !(o.RandomShare > 0 && o.RandomShare <= 1):
		return o, fmt.Errorf("the share of phase centres to keep, %g, is outside 0 to 1", o.RandomShare)
	case o.Tapers == nil && o.Method.NeedsTapers():
		return o, fmt.Errorf("%w for %s: design them with `rosar weights`, or use %s", ErrNoTapers, o.Method, FFTBPA)
	}
	return o, nil
}
