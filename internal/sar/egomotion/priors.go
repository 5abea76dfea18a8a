package egomotion

import (
	"math"
	"math/cmplx"
)

const (
	// The drive has a knot every drivePiece seconds, and the shake every
	// shakePiece: four and a half to a period at 12 Hz.
	drivePiece, shakePiece = 0.08, 0.018
	// On a slow plate they are further apart, so as to bound the work.
	maxDrivePieces, maxShakePieces = 40, 160

	// From one knot to the next, an acceleration changes by about this share.
	jerkShare = 0.35
	// The fit before knew the rate of turn to earlierSigma, in rad/s. It is asked
	// for this many pieces.
	earlierSigma, earlierPieces = 0.02, 4

	// The fastest that a rover is expected to go and to turn, in m/s and rad/s.
	topSpeed, topTurnRate = 2.0, 2.0
	// The test for being parked expects less, so that it does not stray where the
	// echoes say nothing. Its acceleration moves it by about steadyBend, in metres or radians.
	creepSpeed, creepTurnRate, steadyBend = 0.1, 0.15, 1e-3

	// The shake's coefficients are expected to be roughShake metres at first, and
	// no less than calmShake once it has been measured.
	roughShake, calmShake = 1e-3, 3e-5
	// They spread this many times as far as the shake itself, which has half their band.
	shakeSpread = 2
	// A cubic spline misses a corner by about this share of its third difference.
	kinkShare = 0.1
	// shakeCorner is the frequency in Hz above which the shake's spectrum falls.
	shakeCorner = 13
)

// A rover mostly holds its speed and its rate of turn, with accelerations that are
// calm, in m/s² and rad/s². Now and then they are brisk. Wheels hardly go sideways.
var (
	calm  = [parts]float64{surge: 0.04, sway: 0.02, swerve: 0.4}
	brisk = [parts]float64{surge: 0.5, sway: 0.1, swerve: 1.3}
)

// rigPriors is what is known of a rig's biases before any echo: a board that is
// matched, an arm good to a millimetre, and a beam some 10° high.
var rigPriors = [elevation + 1]belief{squint: {0, 0.005}, arrayScale: {0, 0.004}, armScale: {0, 0.007}, elevation: {0.02, 0.04}}

func (f *fit) addBiasPriors(eq *equations, slack float64) {
	for i, prior := range f.priors {
		variance := square(prior.sigma)
		if i == squint {
			variance += square(slack / f.tip)
		}
		eq.row.Reset()
		eq.row.Add(f.firstBias+i, 1)
		eq.add(prior.mean-f.bias[i], heavyTailed(square(prior.mean-f.bias[i]), variance))
	}
}

// The parts of a rover's acceleration, in its own axes.
const (
	surge = iota
	sway
	swerve
	parts
)

// jolt is one part of the rover's acceleration at a knot.
type jolt struct {
	value float64
	basis basis
	gradient
}

// course returns the line along which the rover drives, in the axis's frame. It
// is taken from the path, in case the mount is not as stated.
func (f *fit) course() complex128 {
	doubled := scaled(square(shakeSpeed)*float64(f.drive.count), heading(-2*f.mount.Yaw))
	for j := 1; j < f.drive.count-1; j++ {
		s := f.driveAt(f.drive.time(j))
		velocity := against(s.velocity, heading(s.yaw)) - scaled(s.yawRate, f.swing())
		doubled += velocity * velocity
	}
	return heading(cmplx.Phase(doubled) / 2)
}

// swing returns the axis's velocity, in its own frame, when the rover turns on the spot at 1 rad/s.
func (f *fit) swing() complex128 {
	return against(complex(-f.mount.Y, f.mount.X), heading(f.mount.Yaw))
}

func (f *fit) joltsAt(j int, course complex128) (jolts [parts]jolt) {
	s := f.driveAt(f.drive.time(j))
	turning := blend(&s.drive.bend, f.yaws[s.drive.first:])
	change := s.acceleration - scaled(s.yawRate, left(s.velocity))
	for part, own := range [...]complex128{surge: course, sway: left(course)} {
		axis, lever := own*heading(s.yaw), dot(own, f.swing())
		jolts[part] = jolt{dot(axis, change) - lever*turning, s.drive, gradient{
			acceleration: axis, velocity: scaled(s.yawRate, left(axis)),
			yaw: dot(left(axis), change), yawRate: -dot(axis, left(s.velocity)), yawAcceleration: -lever,
		}}
	}
	jolts[swerve] = jolt{turning, s.drive, gradient{yawAcceleration: 1}}
	return jolts
}

// addDrivePrior asks for a twist that seldom changes, and then smoothly.
func (f *fit) addDrivePrior(eq *equations, unrest float64) {
	course := f.course()
	before, now := [parts]jolt{}, f.joltsAt(1, course)
	for j := 1; j < f.drive.count-1; j++ {
		after := f.joltsAt(min(j+1, f.drive.count-2), course)
		for part := range parts {
			a, b := &before[part], &now[part]
			variance := square(calm[part]) + square(unrest*brisk[part])
			nearby := (square(a.value) + square(b.value) + square(after[part].value))
			if f.steady {
				variance, nearby = square(steadyBend/square(f.to-f.from)), 0
			}
			eq.row.Reset()
			f.addDrive(&eq.row, &b.basis, &b.gradient)
			eq.add(-b.value, heavyTailed(nearby, variance))
			if j == 1 || f.steady {
				continue
			}
			eq.row.Negate()
			f.addDrive(&eq.row, &a.basis, &a.gradient)
			eq.add(b.value-a.value, heavyTailed(square(b.value-a.value)+jerkShare*jerkShare*nearby, jerkShare*variance))
		}
		before, now = now, after
	}
	// Without any other evidence, these make the problem one with an answer.
	s := f.driveAt(f.to)
	speed, turnRate, pull := topSpeed, topTurnRate, 0.0
	if f.steady {
		speed, turnRate, pull = creepSpeed, creepTurnRate, 1
	}
	f.addDriveRow(eq, &s, gradient{velocity: 1}, -pull*real(s.velocity), 1/square(speed))
	f.addDriveRow(eq, &s, gradient{velocity: 1i}, -pull*imag(s.velocity), 1/square(speed))
	f.addDriveRow(eq, &s, gradient{yawRate: 1}, -pull*s.yawRate, 1/square(turnRate))
}

func (f *fit) addDriveRow(eq *equations, s *state, g gradient, value, weight float64) {
	eq.row.Reset()
	f.addDrive(&eq.row, &s.drive, &g)
	eq.add(value, weight)
}

// addShakePrior gives the shake the spectrum of a third-order low-pass filter.
func (f *fit) addShakePrior(eq *equations) {
	roughness := math.Pow(2*math.Sin(math.Pi*min(shakeCorner*f.shake.spacing, 0.5)), 6)
	for j, shake := range f.shakes {
		weight := 1 / (square(f.shakeSigma) + square(f.kink(f.shake.time(j))))
		roughWeight := 1 / (roughness * (square(f.shakeSigma) + square(f.kink(f.shake.time(j+1)))))
		for part, axis := range [...]complex128{1, 1i} {
			eq.row.Reset()
			eq.row.Add(2*j+part, 1)
			eq.add(-dot(axis, shake), weight)
			if j+len(thirdDifference) > len(f.shakes) {
				continue
			}
			eq.row.Reset()
			for k, factor := range thirdDifference {
				eq.row.Add(2*(j+k)+part, factor)
			}
			eq.add(-dot(axis, blendVectors(&thirdDifference, f.shakes[j:])), roughWeight)
		}
	}
}

// kink returns how far the drive may miss a sudden change of speed near a time,
// which it has to round off. The shake then makes up the rest.
func (f *fit) kink(t float64) float64 {
	j := min(max(int((t-f.drive.from)/f.drive.spacing), 0), f.drive.count-4)
	return kinkShare * length(blendVectors(&thirdDifference, f.places[j:]))
}

var thirdDifference = [4]float64{-1, 3, -3, 1}

// allowShake adds the shake to the unknowns.
func (f *fit) allowShake() {
	f.shake, f.shakeSigma = newKnots(f.from, f.to, shakePiece, maxShakePieces), roughShake
	f.shakes = resize(f.shakes, f.shake.count)
}

// shakeSince returns the rms of the shake from a time on. It is taken along the
// arm and where there are echoes, which is where it is measured.
func (f *fit) shakeSince(from float64) float64 {
	var squares, count float64
	for i := 0; i < len(f.views) && f.shake.count > 0; i++ {
		if v := &f.views[i]; v.time >= from && v.surge.sigma < shakeSpeed {
			squares += square(dot(v.forward, blendVectors(&v.shake.value, f.shakes[v.shake.first:])))
			count++
		}
	}
	return math.Sqrt(squares / max(count, 1))
}

// addEarlier asks that the older turn begin at the rate of turn that the fit
// before found. That was its middle, and it had echoes from both sides.
func (f *fit) addEarlier(eq *equations, slack float64) {
	for i := 0; i < earlierPieces && f.earlier.drive.count > 0; i++ {
		since := (float64(i) + 0.5) * f.drive.spacing
		s := f.driveAt(f.from + since)
		miss := f.earlier.driveAt(since).yawRate - s.yawRate
		f.addDriveRow(eq, &s, gradient{yawRate: 1}, miss, heavyTailed(square(miss), square(earlierSigma)+slack*slack))
	}
}
