package movers

import (
	"math"
	"math/cmplx"
	"slices"
)

const (
	// faintCopy is the most of a body's echo that comes back by way of a wall: two bounces off concrete keep a seventh.
	faintCopy = 1.0 / 7
	// mirrorSpeed is how closely, in m/s, a mirror image's velocity is that of its body, reflected.
	mirrorSpeed = 0.25
	// A mirror shows by an echo within mirrorDepth metres of its plane, and mirrorReach of where the ray would bounce.
	mirrorDepth, mirrorReach = 0.1, 0.8
)

// doubt counts this turn's verdict on each track. Two people can mirror each other by chance, but seldom for long.
func (f *Finder) doubt() {
	const memory = 2 // turns
	for i := range f.tracks {
		switch t := &f.tracks[i]; {
		case !f.isFresh(t) || !t.moves():
		case f.isGhost(t):
			t.doubt = min(t.doubt+1, memory)
		default:
			t.doubt = max(t.doubt-1, -memory)
		}
	}
}

// isGhost reports whether a track is another's echo by a longer way.
func (f *Finder) isGhost(t *track) bool {
	for i := range f.tracks {
		body := &f.tracks[i]
		if body == t || !f.isWalking(body) || body.last.distance >= t.last.distance || math.Abs(body.last.time-t.last.time) > 2*f.dwell {
			continue
		}
		if t.last.power < faintCopy*body.last.power && f.isHidden(&t.last) || f.mirrors(t, body) {
			return true
		}
	}
	return false
}

// isHidden reports whether something that stands is in front of a pass.
func (f *Finder) isHidden(p *pass) bool {
	return slices.ContainsFunc(f.landmarks, func(l landmark) bool {
		off := (l.place - p.from) * cmplx.Conj(p.ray)
		return real(off) > 0 && real(off) < p.near-rangeLobe && math.Abs(imag(off)) < bodyReach
	})
}

// mirrors reports whether a track moves as a body's image in the plane half-way between them, and a surface lies in that plane.
// Metal loses nothing, so the image may be as strong as the body.
func (f *Finder) mirrors(image, body *track) bool {
	p := &image.last
	source := body.place() + scaled(p.time-body.last.time, body.velocity())
	middle, normal := (image.place()+source)/2, image.place()-source
	normal = scaled(1/cmplx.Abs(normal), normal)
	reflected := body.velocity() - scaled(2*dot(body.velocity(), normal), normal)
	// Two people who walk abreast, or away from the rover, are symmetric too.
	abreast, radial := cmplx.Abs(reflected-body.velocity()) < mirrorSpeed, dot(middle-p.from, normal) < bodyReach
	if abreast || radial || cmplx.Abs(image.velocity()-reflected) > mirrorSpeed {
		return false
	}
	bounce := p.from + scaled(dot(middle-p.from, normal)/dot(p.ray, normal), p.ray)
	return slices.ContainsFunc(f.landmarks, func(l landmark) bool {
		return math.Abs(dot(l.place-middle, normal)) < mirrorDepth && cmplx.Abs(l.place-bounce) < mirrorReach
	})
}
