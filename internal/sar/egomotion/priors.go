package egomotion

import "math"

const (
	// The drive has a knot every drivePiece seconds, and the shake every
	// shakePiece: four and a half to a period at 12 Hz.
	drivePiece, shakePiece = 0.08, 0.018
	// On a slow plate they are further apart, so as to bound the work.
	maxDrivePieces, maxShakePieces = 40, 160

	// A rover mostly holds its speed and its rate of turn, to within these in
	// m/s² and rad/s². The prior's heavy tail lets it brake and swerve.
	calmAcceleration, calmYawAcceleration = 0.04, 0.06
	// The fastest that a rover is expected to go and to turn, in m/s and rad/s.
	topSpeed, topTurnRate = 2.0, 2.0
	// The test for being parked expects less, so that it does not stray where the
	// echoes say nothing. It allows next to no acceleration.
	creepSpeed, creepTurnRate, steadyAcceleration = 0.1, 0.15, 5e-4

	// The shake's coefficients are expected to be roughShake metres at first, and
	// no less than calmShake once it has been measured.
	roughShake, calmShake = 1e-3, 3e-5
	// shakeCorner is the frequency in Hz above which the shake's spectrum falls.
	shakeCorner = 13
)

// rigPriors is what is known of a rig's biases before any echo: a board that is
// matched, an arm good to a millimetre, and a beam some 10° high.
var rigPriors = [elevation + 1]belief{squint: {0, 0.005}, arrayScale: {0, 0.004}, armScale: {0, 0.007}, elevation: {0.03, 0.03}}

func (f *fit) addPriors(slack float64) {
	for i, prior := range f.priors {
		variance := square(prior.sigma)
		if i == squint {
			variance += square(slack / f.tip)
		}
		f.row.Reset()
		f.row.Add(f.firstBias+i, 1)
		f.system.Add(&f.row, prior.mean-f.bias[i], heavyTailed(square(prior.mean-f.bias[i]), variance))
	}
	f.addShakePrior()
	if !f.held {
		f.addDrivePrior(slack)
	}
}

// addDrivePrior asks for a twist that seldom changes.
func (f *fit) addDrivePrior(slack float64) {
	for j := 1; j < f.drive.count-1; j++ {
		s := f.driveAt(f.drive.time(j))
		surge := s.acceleration - scaled(s.yawRate, left(s.velocity))
		swerve := blend(&s.drive.bend, f.yaws[s.drive.first:])
		// A change of speed by the slack may take a third of a second.
		surgeWeight := heavyTailed(dot(surge, surge), square(calmAcceleration)+square(3*slack))
		swerveWeight := heavyTailed(square(swerve), square(calmYawAcceleration)+square(10*slack))
		if f.steady {
			surgeWeight, swerveWeight = 1/square(steadyAcceleration), 1/square(steadyAcceleration)
		}
		for _, axis := range [...]complex128{1, 1i} {
			f.addDriveRow(&s, gradient{acceleration: axis, velocity: scaled(s.yawRate, left(axis)), yawRate: -dot(axis, left(s.velocity))},
				-dot(axis, surge), surgeWeight)
		}
		f.addDriveRow(&s, gradient{yawAcceleration: 1}, -swerve, swerveWeight)
	}
	// Without any other evidence, these make the problem one with an answer.
	s := f.driveAt(f.to)
	speed, turnRate, pull := topSpeed, topTurnRate, 0.0
	if f.steady {
		speed, turnRate, pull = creepSpeed, creepTurnRate, 1
	}
	f.addDriveRow(&s, gradient{velocity: 1}, -pull*real(s.velocity), 1/square(speed))
	f.addDriveRow(&s, gradient{velocity: 1i}, -pull*imag(s.velocity), 1/square(speed))
	f.addDriveRow(&s, gradient{yawRate: 1}, -pull*s.yawRate, 1/square(turnRate))
}

func (f *fit) addDriveRow(s *state, g gradient, value, weight float64) {
	f.row.Reset()
	f.addDrive(&f.row, &s.drive, &g)
	f.system.Add(&f.row, value, weight)
}

// addShakePrior gives the shake the spectrum of a third-order low-pass filter.
func (f *fit) addShakePrior() {
	weight := 1 / square(f.shakeSigma)
	roughWeight := weight / math.Pow(2*math.Sin(math.Pi*min(shakeCorner*f.shake.spacing, 0.5)), 6)
	third := [4]float64{-1, 3, -3, 1}
	for j, shake := range f.shakes {
		for part, axis := range [...]complex128{1, 1i} {
			f.row.Reset()
			f.row.Add(2*j+part, 1)
			f.system.Add(&f.row, -dot(axis, shake), weight)
			if j+len(third) > len(f.shakes) {
				continue
			}
			f.row.Reset()
			for k, factor := range third {
				f.row.Add(2*(j+k)+part, factor)
			}
			f.system.Add(&f.row, -dot(axis, blendVectors(&third, f.shakes[j:])), roughWeight)
		}
	}
}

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
