package smooth

const (
	// jerkDensity, in rad²/s⁵, lets the fit follow a 2% ripple of three cycles
	// a turn at 60 RPM (45 rad/s³, changing within 50 ms).
	jerkDensity = 100

	initialSpeed, initialAccel = 30, 30 // standard deviations, in rad/s and rad/s²
)

// kalman estimates angle, speed and acceleration, with covariance p.
type kalman struct {
	x [3]float64
	p [3][3]float64
}

func newKalman(angle, variance float64) kalman {
	return kalman{
		x: [3]float64{angle},
		p: [3][3]float64{{0: variance}, {1: initialSpeed * initialSpeed}, {2: initialAccel * initialAccel}},
	}
}

// after returns the prediction for dt seconds later.
func (k kalman) after(dt float64) kalman {
	f := [3][3]float64{{1, dt, dt * dt / 2}, {0, 1, dt}, {0, 0, 1}}
	var next kalman
	for i := range 3 {
		for j := range 3 {
			next.x[i] += f[i][j] * k.x[j]
			// White jerk, integrated over the interval.
			next.p[i][j] = jerkDensity * f[i][2] * f[j][2] * dt / float64(5-i-j)
			for m := range 3 {
				for n := range 3 {
					next.p[i][j] += f[i][m] * k.p[m][n] * f[j][n]
				}
			}
		}
	}
	return next
}

// correct takes in a measurement that lies miss beyond the predicted angle.
func (k *kalman) correct(miss, variance float64) {
	row, total := k.p[0], k.p[0][0]+variance
	for i := range 3 {
		k.x[i] += row[i] / total * miss
		for j := range 3 {
			k.p[i][j] -= row[i] * row[j] / total
		}
	}
}
