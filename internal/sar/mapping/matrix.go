package mapping

import (
	"math"

	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/pose"
)

// matrix is over x, y and yaw. Unlike gonum's it is a value, and so never allocates.
type matrix egomotion.Covariance

type vector [3]float64

var identity = diagonal(1, 1, 1)

func diagonal(x, y, yaw float64) matrix { return matrix{{0: x}, {1: y}, {2: yaw}} }

// spread returns the covariance of independent errors, from their standard deviations.
func spread(place, yaw float64) matrix { return diagonal(place*place, place*place, yaw*yaw) }

// turning returns the matrix that turns x and y by an angle.
func turning(angle float64) matrix {
	sin, cos := math.Sincos(angle)
	return matrix{{cos, -sin, 0}, {sin, cos, 0}, {0, 0, 1}}
}

// lever returns how the error of a pose shows at a place that is rigidly joined to it.
func lever(from, to pose.Pose) matrix {
	return matrix{{1, 0, from.Y - to.Y}, {0, 1, to.X - from.X}, {0, 0, 1}}
}

func (a matrix) plus(scale float64, b matrix) matrix {
	for i := range a {
		for j := range a {
			a[i][j] += scale * b[i][j]
		}
	}
	return a
}

func (a matrix) apply(v vector) vector { return vector{v.dot(a[0]), v.dot(a[1]), v.dot(a[2])} }

// through returns the covariance of a linear function: f a fᵀ. It is exactly symmetric, since a filter amplifies any rounding that is not.
func (a matrix) through(f matrix) (out matrix) {
	for i := range out {
		out[i] = f.apply(a.apply(f[i]))
		for j := range i {
			out[i][j] = out[j][i]
		}
	}
	return out
}

// inverse is that of a symmetric, positive definite matrix.
func (a matrix) inverse() matrix {
	var adjugate matrix
	for i := range a {
		u, v := a[(i+1)%3], a[(i+2)%3]
		adjugate[i] = vector{u[1]*v[2] - u[2]*v[1], u[2]*v[0] - u[0]*v[2], u[0]*v[1] - u[1]*v[0]}
	}
	return matrix{}.plus(1/vector(a[0]).dot(adjugate[0]), adjugate)
}

// widest returns the standard deviation of the place in its least sure direction.
func (a matrix) widest() float64 {
	return math.Sqrt((a[0][0]+a[1][1])/2 + math.Hypot((a[0][0]-a[1][1])/2, a[0][1]))
}

func (v vector) dot(u vector) float64 { return v[0]*u[0] + v[1]*u[1] + v[2]*u[2] }

func (v vector) plus(scale float64, u vector) vector {
	return vector{v[0] + scale*u[0], v[1] + scale*u[1], v[2] + scale*u[2]}
}

// shift returns a motion without a turn.
func shift(by complex128) vector { return vector{real(by), imag(by)} }

// outer returns v vᵀ.
func (v vector) outer() (out matrix) {
	for i := range out {
		out[i] = vector{}.plus(v[i], v)
	}
	return out
}

// difference returns a less b, with the yaw within half a turn.
func difference(a, b pose.Pose) vector {
	return vector{a.X - b.X, a.Y - b.Y, math.Remainder(a.Yaw-b.Yaw, 2*math.Pi)}
}

func (a matrix) times(b matrix) (out matrix) {
	for i := range a {
		for j := range b {
			out[i] = vector(out[i]).plus(a[i][j], b[j])
		}
	}
	return out
}
