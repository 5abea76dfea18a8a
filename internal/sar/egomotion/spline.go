package egomotion

import (
	"math"
	"slices"
)

// knots are those of a uniform cubic B-spline.
type knots struct {
	from, spacing float64 // seconds
	count         int     // of coefficients; 0 means no spline
}

// newKnots covers a span with pieces of about the given length, but not with
// more than limit of them.
func newKnots(from, to, spacing float64, limit int) knots {
	pieces := min(max(math.Round((to-from)/spacing), 1), float64(limit))
	return knots{from, max(to-from, 1e-3) / pieces, int(pieces) + 3}
}

// time returns when coefficient j counts most.
func (k knots) time(j int) float64 { return k.from + float64(j-1)*k.spacing }

// basis holds the weights of the four coefficients that count at one time.
type basis struct {
	first              int
	value, slope, bend [4]float64
}

func (k knots) at(t float64) basis {
	x := (t - k.from) / k.spacing
	first := min(max(int(x), 0), k.count-4)
	u := x - float64(first)
	v, per := 1-u, 1/k.spacing
	return basis{
		first: first,
		value: [4]float64{v * v * v / 6, 2.0/3 + u*u*(u/2-1), 2.0/3 + v*v*(v/2-1), u * u * u / 6},
		slope: [4]float64{-per * v * v / 2, per * u * (1.5*u - 2), -per * v * (1.5*v - 2), per * u * u / 2},
		bend:  [4]float64{per * per * v, per * per * (3*u - 2), per * per * (3*v - 2), per * per * u},
	}
}

func blend(weights *[4]float64, c []float64) float64 {
	return weights[0]*c[0] + weights[1]*c[1] + weights[2]*c[2] + weights[3]*c[3]
}

func blendVectors(weights *[4]float64, c []complex128) complex128 {
	return scaled(weights[0], c[0]) + scaled(weights[1], c[1]) + scaled(weights[2], c[2]) + scaled(weights[3], c[3])
}

// Vectors in the plane are complex numbers here: x is the real part.

func scaled(s float64, z complex128) complex128 { return complex(s*real(z), s*imag(z)) }

// left returns z turned a right angle counter-clockwise.
func left(z complex128) complex128 { return complex(-imag(z), real(z)) }

// against returns z in the axes whose x is the unit vector u.
func against(z, u complex128) complex128 { return z * complex(real(u), -imag(u)) }

func dot(a, b complex128) float64 { return real(a)*real(b) + imag(a)*imag(b) }

func length(z complex128) float64 { return math.Sqrt(dot(z, z)) }

func heading(angle float64) complex128 {
	sin, cos := math.Sincos(angle)
	return complex(cos, sin)
}

func square(x float64) float64 { return x * x }

// wrapped returns x, less whole periods, within half a period of 0.
func wrapped(x, period float64) float64 {
	if 2*math.Abs(x) < period {
		return x
	}
	return x - period*math.Floor(x/period+0.5)
}

// resize returns n zeros, in s's memory if they fit.
func resize[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}
