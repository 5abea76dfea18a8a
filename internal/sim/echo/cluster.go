package echo

import (
	"math"
	"math/cmplx"
)

const (
	// ClusterSize is the number of scatterers in a [Cluster].
	ClusterSize = 8
	// Nearest is the distance in metres below which an echo grows no stronger.
	Nearest = 0.02

	gainSteps  = 2048 // entries of the gain table, from abeam to ahead
	steerSteps = 1024 // entries of the steering table, from ahead to either side
)

// Cluster holds point scatterers. Their places are in metres from an origin near
// the antenna, which keeps single precision good to a few microns.
type Cluster struct {
	X, Y, Z [ClusterSize]float32
	Re, Im  [ClusterSize]float32 // the square root of the cross-section, with a phase
}

// Pattern is an antenna's two-way response in azimuth.
type Pattern struct {
	Gain  func(cos float64) float64 // amplitude, by the cosine of azimuth from 0 to 1
	Phase func(sin float64) float64 // radians, by the direction's component to the left
}

// Array is a row of receivers so short that they share one range and one gain,
// and differ only in phase.
type Array struct {
	gain  [gainSteps + 2]float32   // one to spare, for rounding
	steer [2*steerSteps + 1][2]bin // the receivers' phasors, and those times j
	lanes int                      // of a bin that are in use
}

// NewArray tabulates up to [Receivers] phase centres, given in metres to the left of the array's centre.
func (m *Mixer) NewArray(p Pattern, lefts []float64) *Array {
	a := &Array{lanes: 2 * len(lefts)}
	for i := range a.gain {
		a.gain[i] = float32(p.Gain(min(float64(i)/gainSteps, 1)))
	}
	a.gain[0] = 0 // all that lies behind
	for i := range a.steer {
		sin := float64(i)/steerSteps - 1
		common := p.Phase(sin)
		for rx, left := range lefts {
			z := complex64(cmplx.Rect(1, common-2*math.Pi*m.turnsPerM*left*sin))
			a.steer[i][0][2*rx], a.steer[i][0][2*rx+1] = real(z), imag(z)
			a.steer[i][1][2*rx], a.steer[i][1][2*rx+1] = -imag(z), real(z)
		}
	}
	return a
}

// Stance places an [Array] in the frame of the clusters.
type Stance struct {
	X, Y, Z  float32
	Cos, Sin float32 // of the direction that it faces
	Bias     float32 // metres added to every distance
}

// job is what the kernel needs to know. The assembly depends on its layout.
type job struct {
	Stance
	turnsPerM, binsPerM float32
	lastBin             float32 // echoes from here on are dropped
}

// AddClusters gives every receiver of an array the echoes of many scatterers,
// by the radar equation.
func (m *Mixer) AddClusters(a *Array, at Stance, clusters []Cluster) {
	if len(clusters) == 0 {
		return
	}
	m.silent = false
	j := job{at, float32(m.turnsPerM), float32(m.binsPerM), float32(m.reach * m.binsPerM)}
	spread(m.grid, a, &j, clusters)
}

// spreadGo is the portable twin of the kernel.
func spreadGo(grid []bin, a *Array, j *job, clusters []Cluster) {
	for i := range clusters {
		c := &clusters[i]
		for k := range ClusterSize {
			x, y, z := c.X[k]-j.X, c.Y[k]-j.Y, c.Z[k]-j.Z
			ahead := x*j.Cos + y*j.Sin
			level := max(x*x+y*y, Nearest*Nearest)
			distance := sqrt(level + z*z)
			path := distance + j.Bias
			u := path * j.binsPerM
			if !(ahead > 0 && u >= 0 && u < j.lastBin) {
				continue
			}
			inverse := 1 / distance
			gain := a.gain[int(ahead/sqrt(level)*gainSteps+0.5)] * inverse * inverse
			phasor := phasors[int(float64(path*j.turnsPerM)*phasorCount)&(phasorCount-1)]
			cos, sin := gain*float32(real(phasor)), gain*float32(imag(phasor))
			re, im := c.Re[k]*cos-c.Im[k]*sin, c.Re[k]*sin+c.Im[k]*cos
			steer := &a.steer[int((y*j.Cos-x*j.Sin)*inverse*steerSteps+(steerSteps+0.5))]
			first := int(u)
			weights, taps := spline(u-float32(first)), (*[splineTaps]bin)(grid[first:])
			for lane := range min(a.lanes, len(bin{})) {
				v := re*steer[0][lane] + im*steer[1][lane]
				taps[0][lane] += weights[0] * v
				taps[1][lane] += weights[1] * v
				taps[2][lane] += weights[2] * v
				taps[3][lane] += weights[3] * v
			}
		}
	}
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }
