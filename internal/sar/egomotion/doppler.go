package egomotion

import "math"

const (
	// shakeSpeed, in m/s rms, is that of half a millimetre at 7 Hz.
	shakeSpeed = 0.022
	// closingFloor, in m/s, stands for what the model leaves out of one echo.
	closingFloor = 0.0012
	// A reflector out of the plane closes more slowly, by these shares of the
	// antenna's forward speed: a mirror or a post, and a diffuse surface.
	levelTilt, diffuseTilt = 0.003, 0.02
	// maxSine keeps out the edge of the beam, where a bearing's cosine is not known.
	maxSine = 0.88
	// blur is how many times the variance of a faint echo's bearing exceeds that from
	// noise alone, since clutter shares its cell. It is what leaves the rate of turn unbiased.
	blur = 1.8
	// overlap is how many looks share one draw of the noise.
	overlap = 1.5
)

// The quantities that one look's Doppler depends on, in the order of elimination.
const (
	byForward = iota
	bySideways
	bySquint
	byScale
	byElevation
	byCount
)

// normal is the upper half of one look's normal equations, with their right side in the last column.
type normal [byCount][byCount + 1]float64

// add is written out, as loops this short cost more than their sums.
func (n *normal) add(t *[byCount + 1]float64, weight float64) {
	t0, t1, t2, t3, t4, t5 := t[0], t[1], t[2], t[3], t[4], t[5]
	w, r := weight*t0, &n[0]
	r[0], r[1], r[2], r[3], r[4], r[5] = r[0]+w*t0, r[1]+w*t1, r[2]+w*t2, r[3]+w*t3, r[4]+w*t4, r[5]+w*t5
	w, r = weight*t1, &n[1]
	r[1], r[2], r[3], r[4], r[5] = r[1]+w*t1, r[2]+w*t2, r[3]+w*t3, r[4]+w*t4, r[5]+w*t5
	w, r = weight*t2, &n[2]
	r[2], r[3], r[4], r[5] = r[2]+w*t2, r[3]+w*t3, r[4]+w*t4, r[5]+w*t5
	w, r = weight*t3, &n[3]
	r[3], r[4], r[5] = r[3]+w*t3, r[4]+w*t4, r[5]+w*t5
	w, r = weight*t4, &n[4]
	r[4], r[5] = r[4]+w*t4, r[5]+w*t5
}

// sineOf returns the sine of a point's bearing by the array.
func (f *fit) sineOf(p *point, period float64) float64 {
	return wrapped(p.measured+f.bias[squint], period) * (1 + f.bias[arrayScale])
}

// addDoppler asks that every echo close at the antenna's speed along its bearing.
// Where an echo is a blend of reflectors, its speed and its bearing are the same
// blend, so this holds of clutter too. It needs an array.
func (f *fit) addDoppler(eq *equations, views []view, slack float64) {
	for i := range views {
		v := &views[i]
		var normal normal
		f.weighView(v, slack, &normal)
		// Elimination turns the look's normal equations into as many plain ones.
		for a := range normal {
			pivot, row := normal[a][a], &normal[a]
			if !(pivot > 1e-3) {
				continue
			}
			for b := a + 1; b < byCount; b++ {
				for c := b; c <= byCount; c++ {
					normal[b][c] -= row[b] * row[c] / pivot
				}
			}
			eq.row.Reset()
			var byArm float64
			if a <= bySideways {
				byArm = f.beginClosing(eq, v, complex(row[byForward], row[bySideways]))
			}
			eq.row.Add(f.firstBias+squint, row[bySquint])
			eq.row.Add(f.firstBias+arrayScale, row[byScale])
			eq.row.Add(f.firstBias+armScale, byArm)
			eq.row.Add(f.firstBias+elevation, row[byElevation])
			eq.add(row[byCount], 1/(pivot*overlap))
		}
	}
}

// weighView sums one look's normal equations. It judges each point on the way.
func (f *fit) weighView(v *view, slack float64, normal *normal) {
	period := f.matcher.Period()
	v.fits = 0
	var surge, surgeWeight float64
	shaking := min(slack, shakeSpeed)
	for i := v.first; i < v.end; i++ {
		p := &f.points[i]
		p.sine, p.usable = f.sineOf(p, period), false
		if math.Abs(p.sine) > maxSine {
			continue
		}
		diffuse, tilt := p.diffuse, levelTilt+p.diffuse*diffuseTilt
		velocity := v.velocityAt(p.Delay)
		cosine := math.Sqrt(max(1-p.sine*p.sine-diffuse*f.bias[elevation], 0.1))
		secant := 1 / cosine
		across := imag(velocity) - real(velocity)*p.sine*secant
		p.miss = wrapped(p.Closing-dot(velocity, complex(cosine, p.sine)), v.Wrap)
		variance := p.closingVariance + across*across*p.sineVariance + square(closingFloor) + square(tilt*real(velocity))
		p.usable = square(p.miss) < 9*(variance+square(shakeSpeed))
		if p.usable {
			v.fits++
			along := cosine / (variance * p.crowd)
			surge += along * p.miss
			surgeWeight += along * cosine
		}
		// The bearing is noisy too. Slopes taken at its likeliest value are unbiased.
		nudge := across * p.sineVariance * p.miss / (variance + square(shaking) + square(p.miss)*(1.0/9)) * blur
		sine := p.sine + nudge
		terms := [byCount + 1]float64{cosine - nudge*p.sine*secant, sine, across, across * sine, -diffuse * real(velocity) * secant / 2, p.miss}
		// The slack is common to the look, so it widens the gate more than it levels the weights.
		gate := variance + slack*slack
		weight := square(gate) / (square(gate+square(p.miss)*(1.0/9)) * (variance + square(slack/3)) * p.crowd) // see redescending
		normal.add(&terms, weight)
	}
	v.surge = belief{surge / surgeWeight, 1 / math.Sqrt(surgeWeight)}
}

// inferBearings gives each point the bearing at which something that stands
// still would close as it does. One receiver has no other.
func (f *fit) inferBearings() {
	for i := range f.points {
		p := &f.points[i]
		v := &f.views[p.view]
		velocity := v.velocityAt(p.Delay)
		closing, speed := real(velocity)+wrapped(p.Closing-real(velocity), v.Wrap), dot(velocity, velocity)
		// Of the two such bearings, take the one nearer to the arm's.
		across := math.Copysign(math.Sqrt(speed-closing*closing), imag(velocity))
		bearing := scaled(1/speed, velocity*complex(closing, -across))
		p.sine, p.miss = imag(bearing), 0
		p.sineVariance = (p.closingVariance + square(shakeSpeed)) * square(real(bearing)/across)
		p.usable = real(bearing) > 0 && math.Abs(p.sine) <= maxSine
	}
}

// agreement returns the share of the points from a time on that agree with the path.
func (f *fit) agreement(from float64) (share float64, points int) {
	var fits int
	for i := range f.views {
		if v := &f.views[i]; v.time >= from {
			fits, points = fits+v.fits, points+v.end-v.first
		}
	}
	return float64(fits) / float64(max(points, 1)), points
}

// heard returns the share of the newest turn's looks that measure the antenna's speed.
func (f *fit) heard() float64 {
	var looks, heard float64
	for i := range f.views {
		if v := &f.views[i]; v.time >= 0 {
			looks++
			if v.surge.sigma < 2*shakeSpeed {
				heard++
			}
		}
	}
	return heard / max(looks, 1)
}
