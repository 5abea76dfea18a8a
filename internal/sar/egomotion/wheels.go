package egomotion

import (
	"math"

	"rosar/internal/sar/pose"
)

const (
	// Wheels wander by these in a second, in metres and radians, whatever their
	// tolerance. A small differential drive did so against motion capture.
	wheelWander, wheelYawWander = 0.0015, 0.005
	// A stride is contradicted if it is off by this many standard deviations.
	contradiction = 5
)

// stride is what the wheels say of a short time, as rates in the rover's frame.
type stride struct {
	time                  float64
	velocity              complex128
	turnRate              float64
	variance, yawVariance float64
	contradicted          bool
}

// takeWheels cuts the odometry into strides, leaving out its silences.
func (f *fit) takeWheels(t trail, opts Options) {
	if len(t) < 2 {
		return
	}
	count := 2 * (f.drive.count - 3)
	span := (f.to - f.from) / float64(count)
	when := func(i int) int64 { return f.origin + int64(1e9*(f.from+float64(i)*span)) }
	during := t[min(max(t.after(when(0))-1, 0), len(t)-2):]
	noise, yawNoise := during.scatter(travel{forward: 1}), during.scatter(travel{round: 1})
	var pace float64
	for i := range count {
		from, to := when(i), when(i+1)
		if upTo := t[:min(t.after(to)+1, len(t))]; to <= from || upTo.longestGap(from, to) > opts.MaxGap {
			continue
		}
		by := t.at(to).plus(-1, t.at(from))
		s := stride{time: f.from + (float64(i)+0.5)*span, turnRate: by[round] / span}
		s.velocity = scaled(1/span, complex(by[forward], by[sideways]))
		s.variance = square(wheelWander)/span + 2*square(noise/span) + square(0.2*opts.Tolerance*length(s.velocity))
		s.yawVariance = square(wheelYawWander)/span + 2*square(yawNoise/span) + square(0.2*opts.Tolerance*s.turnRate)
		f.strides = append(f.strides, s)
		// About the speed of the faster wheel.
		pace += (length(s.velocity) + 0.2*math.Abs(s.turnRate)) / float64(count)
	}
	// A differential drive errs in its heading as it goes straight, and a mount
	// that is a degree askew looks like slip.
	f.priors[speedScale].sigma, f.priors[turnScale].sigma = opts.Tolerance, opts.Tolerance
	f.priors[slip].sigma, f.priors[turnBias].sigma = opts.Tolerance/2, opts.Tolerance/2*(pace+0.01)
}

// axisTravel turns the rover's travel into that of the axis.
func axisTravel(by travel, mount pose.Pose) travel {
	z := against(complex(by[forward], by[sideways])+scaled(by[round], complex(-mount.Y, mount.X)), heading(mount.Yaw))
	return travel{real(z), imag(z), by[round]}
}

// roverTravel is the inverse of axisTravel.
func roverTravel(by travel, mount pose.Pose) travel {
	z := complex(by[forward], by[sideways])*heading(mount.Yaw) - scaled(by[round], complex(-mount.Y, mount.X))
	return travel{real(z), imag(z), by[round]}
}

// addWheels asks that the drive follow the wheels, but for their biases.
func (f *fit) addWheels(eq *equations, slack float64) {
	for i := range f.strides {
		w := &f.strides[i]
		s := f.driveAt(w.time)
		ahead, swing := heading(s.yaw-f.mount.Yaw), complex(-f.mount.Y, f.mount.X)
		miss := w.velocity*complex(1+f.bias[speedScale], f.bias[slip]) - against(s.velocity, ahead) + scaled(s.yawRate, swing)
		yawMiss := w.turnRate*(1+f.bias[turnScale]) + f.bias[turnBias] - s.yawRate
		w.contradicted = dot(miss, miss) > square(contradiction)*w.variance || square(yawMiss) > square(contradiction)*w.yawVariance
		weight := heavyTailed(dot(miss, miss), w.variance+slack*slack)
		for _, axis := range [...]complex128{1, 1i} {
			eq.row.Reset()
			f.addDrive(&eq.row, &s.drive, &gradient{velocity: axis * ahead, yaw: -dot(axis*ahead, left(s.velocity)), yawRate: -dot(axis, swing)})
			eq.row.Add(f.firstBias+speedScale, -dot(axis, w.velocity))
			eq.row.Add(f.firstBias+slip, -dot(axis, left(w.velocity)))
			eq.add(dot(axis, miss), weight)
		}
		eq.row.Reset()
		f.addDrive(&eq.row, &s.drive, &gradient{yawRate: 1})
		eq.row.Add(f.firstBias+turnScale, -w.turnRate)
		eq.row.Add(f.firstBias+turnBias, -1)
		eq.add(yawMiss, heavyTailed(square(yawMiss), w.yawVariance+square(3*slack)))
	}
}

// overruled reports whether the path is further from the wheels than their
// tolerance allows, overall or for a fifth of the newest turn.
func (f *fit) overruled() bool {
	var strides, contradicted int
	for _, w := range f.strides {
		if w.time >= 0 {
			strides++
		}
		if w.time >= 0 && w.contradicted {
			contradicted++
		}
	}
	for i := speedScale; i < biases; i++ {
		if math.Abs(f.bias[i]) > contradiction*f.priors[i].sigma {
			return true
		}
	}
	return 5*contradicted > strides
}
