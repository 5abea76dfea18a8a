package egomotion

import (
	"math"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sweep"
)

const (
	// nodes is the number of evenly spaced times at which a path is worked out.
	nodes = 129
	// Odometry is split into its trend, which is a cubic in time, its detail, up
	// to about 2.5 Hz over two seconds, and the rest, which is mostly noise.
	trendDegree, detailDegree = 3, 16
	// The path may also bend in ways that odometry did not see, up to these degrees.
	forwardDegree, roundDegree = 10, 4
)

// The unknowns of a path. With all at zero it is odometry, smoothed.
const (
	speedScale   = iota // relative error of the speed
	turnScale           // and of the rate of turn
	speedBias           // m/s
	slip                // m/s, to the left
	turnBias            // rad/s
	forwardGain         // share of the detail to add: -1 if it was all the wheels' own
	roundGain           //
	forwardNoise        // share of the rest to add: 1 if the rover really jolted
	roundNoise          //
	forwardBend         // metres rms, one for each degree from 2
	roundBend    = forwardBend + forwardDegree - 1
	unknowns     = roundBend + roundDegree - 1
)

// basis holds the polynomials that are orthogonal over the nodes, with unit rms.
var basis = func() (p [detailDegree + 1][nodes]float64) {
	for k := range p {
		for i := range nodes {
			p[k][i] = 1
			if k > 0 {
				p[k][i] = p[k-1][i] * (float64(i) - (nodes-1)/2.0)
			}
		}
		for j := range k {
			overlap := meanProduct(&p[k], &p[j])
			for i := range nodes {
				p[k][i] -= overlap * p[j][i]
			}
		}
		rms := math.Sqrt(meanProduct(&p[k], &p[k]))
		for i := range nodes {
			p[k][i] /= rms
		}
	}
	return p
}()

func meanProduct(a, b *[nodes]float64) (sum float64) {
	for i := range nodes {
		sum += a[i] * b[i]
	}
	return sum / nodes
}

// path is the focus.Model of a driving rover: the arm's pose at each chirp, in
// the frame of the axis at the last one.
type path struct {
	chirps              []sweep.Chirp
	mount               pose.Pose
	from, to            int64
	trend, detail, rest [3][nodes]float64 // of each part of the travel
}

// set takes the path of some chirps from odometry.
func (p *path) set(t trail, chirps []sweep.Chirp, mount pose.Pose) {
	p.chirps, p.mount = chirps, mount
	p.from, p.to = chirps[0].Time, max(chirps[len(chirps)-1].Time, chirps[0].Time+1)
	p.trend, p.detail = [3][nodes]float64{}, [3][nodes]float64{}
	for i := range nodes {
		for part, v := range t.at(p.from + (p.to-p.from)*int64(i)/(nodes-1)) {
			p.rest[part][i] = v
		}
	}
	for part := range p.rest {
		for k := range basis {
			band := &p.detail[part]
			if k <= trendDegree {
				band = &p.trend[part]
			}
			c := meanProduct(&p.rest[part], &basis[k])
			for i, b := range &basis[k] {
				band[i] += c * b
				p.rest[part][i] -= c * b
			}
		}
	}
}

// priors sets how far each unknown is expected to be from zero.
func (p *path) priors(dst *[unknowns]float64, tolerance float64) {
	speed, turnRate := p.rates(&[unknowns]float64{})
	// A differential drive errs in its heading as it goes straight, and a mount
	// that is a degree askew looks like slip. pace is about the speed of the
	// faster wheel.
	pace := math.Abs(speed) + 0.2*math.Abs(turnRate) + 0.01
	*dst = [unknowns]float64{
		speedScale: tolerance, turnScale: tolerance,
		speedBias: 0.1 * tolerance * pace, slip: 0.5 * tolerance * pace, turnBias: 0.5 * tolerance * pace,
		forwardGain: 1, roundGain: 1, forwardNoise: 0.5, roundNoise: 0.5,
	}
	for j := forwardBend; j < unknowns; j++ {
		dst[j] = 0.01 * tolerance * pace
	}
}

// travel returns the corrected travel at a node.
func (p *path) travel(i int, v *[unknowns]float64) travel {
	t := seconds(p.to-p.from) * float64(i) / (nodes - 1)
	odometry := func(part int, gain, noise float64) float64 {
		return p.trend[part][i] + (1+gain)*p.detail[part][i] + noise*p.rest[part][i]
	}
	sum := travel{
		forward:  (1+v[speedScale])*odometry(forward, v[forwardGain], v[forwardNoise]) + v[speedBias]*t,
		sideways: (1+v[speedScale])*odometry(sideways, v[forwardGain], v[forwardNoise]) + v[slip]*t,
		round:    (1+v[turnScale])*odometry(round, v[roundGain], v[roundNoise]) + v[turnBias]*t,
	}
	for k, bend := range v[forwardBend:roundBend] {
		sum[forward] += bend * basis[k+2][i]
	}
	for k, bend := range v[roundBend:] {
		sum[round] += bend * basis[k+2][i]
	}
	return sum
}

// rates returns the rover's mean forward speed and rate of turn.
func (p *path) rates(v *[unknowns]float64) (speed, turnRate float64) {
	by, span := p.travel(nodes-1, v).plus(-1, p.travel(0, v)), seconds(p.to-p.from)
	return by[forward] / span, by[round] / span
}

// Arms implements focus.Model.
func (p *path) Arms(dst []pose.Pose, values []float64) {
	v := (*[unknowns]float64)(values)
	var axes [nodes]pose.Pose
	rover, later := p.mount.Inverse(), p.travel(nodes-1, v)
	for i := nodes - 2; i >= 0; i-- {
		here := p.travel(i, v)
		rover, later = advance(rover, here.plus(-1, later)), here
		axes[i] = rover.Compose(p.mount)
	}
	perNanosecond := (nodes - 1) / float64(p.to-p.from)
	for n, c := range p.chirps {
		at := float64(c.Time-p.from) * perNanosecond
		i := min(max(int(at), 0), nodes-2)
		a, b, part := axes[i], axes[i+1], at-float64(i)
		dst[n] = pose.Pose{X: a.X + part*(b.X-a.X), Y: a.Y + part*(b.Y-a.Y), Yaw: a.Yaw + part*(b.Yaw-a.Yaw) + c.Angle}
	}
}
