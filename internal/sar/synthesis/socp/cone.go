package socp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// This file is the algebra of one cone. A vector is a head u[0] and a tail
// u[1:], and lies inside the cone when its head exceeds its tail's norm.

func tailDot(u, v []float64) float64 {
	sum := 0.0
	for i := 1; i < len(u); i++ {
		sum += u[i] * v[i]
	}
	return sum
}

// det returns head² − ‖tail‖², factored so that it stays accurate at the edge.
func det(u []float64) float64 {
	tail := math.Sqrt(tailDot(u, u))
	return (u[0] - tail) * (u[0] + tail)
}

// scaling is the Nesterov-Todd matrix W of one cone, for which W·z = W⁻¹·s. It
// is beta times the hyperbolic rotation that takes (1, 0, …) to w.
type scaling struct {
	beta float64
	w    []float64
}

func (k *scaling) update(s, z []float64) {
	sNorm, zNorm := math.Sqrt(det(s)), math.Sqrt(det(z))
	k.beta = math.Sqrt(sNorm / zNorm)
	norm := math.Sqrt(2 + 2*floats.Dot(s, z)/(sNorm*zNorm))
	for i := range s {
		k.w[i] = (s[i]/sNorm - z[i]/zNorm) / norm
	}
	k.w[0] = math.Sqrt(1 + tailDot(k.w, k.w))
}

// apply sets dst, which may be u, to W·u.
func (k *scaling) apply(dst, u []float64) { k.rotate(dst, u, 1, k.beta) }

// undo sets dst, which may be u, to W⁻¹·u.
func (k *scaling) undo(dst, u []float64) { k.rotate(dst, u, -1, 1/k.beta) }

func (k *scaling) rotate(dst, u []float64, sign, scale float64) {
	along := tailDot(k.w, u)
	shift := sign*u[0] + along/(1+k.w[0])
	dst[0] = scale * (k.w[0]*u[0] + sign*along)
	for i := 1; i < len(u); i++ {
		dst[i] = scale * (u[i] + shift*k.w[i])
	}
}

// product sets dst to the Jordan product u∘v.
func product(dst, u, v []float64) {
	dst[0] = u[0]*v[0] + tailDot(u, v)
	for i := 1; i < len(u); i++ {
		dst[i] = u[0]*v[i] + v[0]*u[i]
	}
}

// divide replaces v by the q for which u∘q = v.
func divide(v, u []float64) {
	v[0] = (u[0]*v[0] - tailDot(u, v)) / det(u)
	for i := 1; i < len(u); i++ {
		v[i] = (v[i] - v[0]*u[i]) / u[0]
	}
}

// inverseStep returns 1/α for the greatest α that keeps u + α·du in the cone, or
// 0 if every α does.
func inverseStep(u, du []float64) float64 {
	norm := math.Sqrt(det(u))
	head := (u[0]*du[0] - tailDot(u, du)) / norm
	shift := (head + du[0]) / (u[0] + norm)
	tail := 0.0
	for i := 1; i < len(u); i++ {
		d := du[i] - shift*u[i]
		tail += d * d
	}
	return max(0, (math.Sqrt(tail)-head)/norm)
}
