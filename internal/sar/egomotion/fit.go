package egomotion

import (
	"math"
	"slices"

	"rosar/internal/sar/channels"
	"rosar/internal/sar/egomotion/skyline"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
)

// The rig's and the wheels' errors, which are fitted along with the path.
const (
	squint     = iota // added to the sine of every bearing
	arrayScale        // relative error of that sine
	armScale          // and of the arm's length
	elevation         // mean square sine of the elevation of diffuse echoes
	speedScale        // relative error of the wheels' speed
	turnScale         // and of their rate of turn
	slip              // radians by which the rover goes to the left of where they say
	turnBias          // rad/s
	biases
)

// belief is a value with its standard deviation.
type belief struct{ mean, sigma float64 }

// fit is one robust least-squares problem: the path during a turn or two that
// best explains the wheels and the echoes. See the package's documentation.
type fit struct {
	matcher *channels.Matcher
	lever   complex128 // from the axis to the middle of the array, in the arm's axes
	// rangeVariance is that of an echo whose SNR is 1.
	rangeVariance float64
	resolution    float64 // in range, metres

	mount    pose.Pose
	origin   int64   // the time that is 0
	from, to float64 // the span
	tip      float64 // the speed of the antenna about the axis, m/s
	period   float64 // of a turn, seconds
	views    []view
	points   []point
	strides  []stride
	patches  []patch

	path
	// earlier is the drive that the fit before found, if it counts. Its times are
	// from the first chirp of the older turn.
	earlier    path
	steady     bool // the twist is constant
	held       bool // the drive is not fitted
	shakeSigma float64
	bias       [biases]float64
	priors     [biases]belief
	sightings  []sighting
	ties       []tie
	untied     belief  // the change of heading over a lap without ties, once they are allowed
	veer       float64 // radians by which the ties say that the heading is off after a turn

	// Unknowns are numbered: shake, drive, sightings, biases.
	system *skyline.System // of the first half, to which the second is added
	assembly
	firstDrive, firstSighting, firstBias int
	solved                               bool
}

func newFit(rig sensor.Rig, matcher *channels.Matcher) *fit {
	f := &fit{matcher: matcher, lever: complex(rig.Radius, 0), resolution: rig.Waveform.Resolution()}
	f.system, f.loops = &f.halves[0].system, f.newLoops()
	f.sightings, f.ties = make([]sighting, 0, 16*sightingsPerTurn), make([]tie, 0, 16*sightingsPerTurn)
	f.patches = make([]patch, 0, sectors*int(2+(rig.Waveform.UsableRange()+rig.Radius)/patchDepth))
	for _, c := range rig.Channels {
		f.lever += complex(0, c.Left/float64(len(rig.Channels)))
	}
	// The peak of a Hann window wanders by about half a bin at an SNR of 1.
	f.rangeVariance = square(0.55*rig.Waveform.Resolution()) / float64(len(rig.Channels))
	return f
}

// open starts a problem about some turns, the newest last. It leaves out the
// echoes within a distance of the antenna.
func (f *fit) open(turns []*turn, nearest float64) {
	newest := turns[len(turns)-1]
	f.origin = newest.start
	f.from, f.to = seconds(turns[0].start-f.origin), newest.seconds()
	f.period = 2 * math.Pi / max(math.Abs(newest.rate()), 1e-9)
	f.tip = 2 * math.Pi / f.period * length(f.lever)
	f.views, f.points, f.strides, f.patches = f.views[:0], f.points[:0], f.strides[:0], f.patches[:0]
	f.sightings, f.ties, f.untied, f.solved = f.sightings[:0], f.ties[:0], belief{}, false
	f.points = slices.Grow(f.points, 2*cap(newest.echoes.Echoes))
	for _, t := range turns {
		for i := range t.echoes.Looks {
			f.addView(t, &t.echoes.Looks[i], nearest)
		}
	}
	f.pool.Each(len(f.halves), f.loops.describe)
}

// gradient is how a quantity changes with the state.
type gradient struct {
	place, velocity, acceleration complex128
	yaw, yawRate, yawAcceleration float64
}

// addDrive adds a quantity's terms in the drive's unknowns to a row.
func (f *fit) addDrive(row *skyline.Row, b *basis, g *gradient) {
	for k := range 4 {
		j := b.first + k
		if j == 0 || f.held {
			continue
		}
		along := scaled(b.value[k], g.place) + scaled(b.slope[k], g.velocity) + scaled(b.bend[k], g.acceleration)
		row.Add(f.firstDrive+3*j-3, real(along))
		row.Add(f.firstDrive+3*j-2, imag(along))
		row.Add(f.firstDrive+3*j-1, b.value[k]*g.yaw+b.slope[k]*g.yawRate+b.bend[k]*g.yawAcceleration)
	}
}

// addShake does the same for the shake, which only speeds can show.
func (f *fit) addShake(row *skyline.Row, b *basis, velocity complex128) {
	for k := 0; k < 4 && f.shake.count > 0; k++ {
		row.Add(2*(b.first+k), b.slope[k]*real(velocity))
		row.Add(2*(b.first+k)+1, b.slope[k]*imag(velocity))
	}
}

// beginClosing starts eq.row with how the antenna's velocity along a vector in
// the arm's axes changes with the path. It returns its change with armScale.
func (f *fit) beginClosing(eq *equations, v *view, along complex128) float64 {
	world, swing := along*v.forward, dot(along, left(f.lever))
	eq.row.Reset()
	f.addShake(&eq.row, &v.shake, world)
	f.addDrive(&eq.row, &v.drive, &gradient{velocity: world, yaw: -dot(world, left(v.velocity)), yawRate: swing})
	return v.spin * swing
}

// improve takes one Gauss-Newton step. The stage's slack is how wrong the path's
// speed may still be, as a share of the antenna's. Its unrest, from 1 down to 0,
// loosens the prior on acceleration. Lowering both step by step keeps outliers
// from taking hold (graduated non-convexity).
func (f *fit) improve(s stage) {
	f.firstDrive = 2 * f.shake.count
	f.firstSighting = f.firstDrive
	if !f.held {
		f.firstSighting += 3 * (f.drive.count - 1)
	}
	f.firstBias = f.firstSighting + perSighting*len(f.sightings)
	f.assemble(s.slack*f.tip, s.unrest)

	changes, ok := f.system.Solve()
	f.solved = ok
	if !ok {
		return
	}
	for j := range f.shakes {
		f.shakes[j] += complex(changes[2*j], changes[2*j+1])
	}
	if !f.held {
		f.bend(changes[f.firstDrive:])
	}
	for i := range f.bias {
		f.bias[i] += changes[f.firstBias+i]
	}
}

// heavyTailed returns the weight of a residual that now and then is far larger
// than its variance says: that of Student's t with three degrees of freedom.
func heavyTailed(squared, variance float64) float64 { return 1 / (variance + squared/3) }

// redescending returns the weight of a residual that may be of something else
// altogether (Geman and McClure). It is a quarter at three standard deviations.
func redescending(squared, variance float64) float64 {
	return variance / square(variance+squared/9)
}
