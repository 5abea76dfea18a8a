package scene

import (
	"math"

	"rosar/internal/sim/echo"
)

// flashFade is how many metres beyond a side's end its flash may still be heard.
const flashFade = 0.5

// flash returns where the antenna sees its own image in a mirror, and the root
// of the cross-section that gives the same echo there. A plane at distance d has
// π·d², and a side narrower than a Fresnel zone less. On a flat wall the flash
// fades over a zone at each end. On an upright one it stops there, which gives
// an image worse sidelobes than diffraction would.
func (s *side) flash(antenna Point, wavelength float64) (Point, float64) {
	d, foot := max(math.Abs(s.offset(antenna)), echo.Nearest), s.foot(antenna)
	zone := math.Sqrt(wavelength * d / 2)
	var share float64
	switch {
	case s.wall.flat():
		share = (math.Erf(foot/zone) + math.Erf((s.length-foot)/zone)) / 2
	case foot >= 0 && foot <= s.length:
		share = math.Erf(s.length / 2 / zone)
	}
	return s.at(foot), -s.wall.Reflection * share * math.SqrtPi * d
}

// traceReflectors lists the ways to each reflector: straight there and back, by
// a mirror both ways, and one way each, which is travelled in both senses.
func (t *tracer) traceReflectors() {
	t.paths = t.paths[:0]
	for _, r := range t.scene.Reflectors {
		distance := r.At.minus(t.at).norm()
		if distance > t.reach {
			continue
		}
		strength := amplitude(r.RCS)
		t.paths = append(t.paths, path{r.At, r.At, strength, true})
		for _, m := range t.mirrors {
			gain := t.bounce(t.bounced.reset(0, 0), m, r.At) * t.bounced.common
			if gain == 0 {
				continue
			}
			image := m.image(r.At)
			further := image.minus(t.at).norm()
			if strength*gain*gain > t.faintest*further*further {
				t.paths = append(t.paths, path{image, image, strength * gain * gain, false})
			}
			if 2*strength*math.Abs(gain) > t.faintest*distance*further {
				t.paths = append(t.paths, path{r.At, image, 2 * strength * gain, true})
			}
		}
	}
}

// reflect adds the echoes of a column that go by way of a strong mirror.
func (t *tracer) reflect(c *column) {
	for _, m := range t.strong {
		if m == c.side {
			continue
		}
		image := m.image(c.at)
		further, ok := t.inBeam(image)
		if !ok {
			continue
		}
		reflection := t.bounce(c.aim(&t.bounced), m, c.at)
		if reflection == 0 {
			continue
		}
		source := m.image(t.at)
		distance, straight := t.inBeam(c.at)
		sameFace := c.side == nil || c.side.offset(source)*c.side.offset(t.at) > 0
		straight = straight && sameFace && t.cast(c.aim(&t.direct), t.at, c.at, 1)
		for i := range c.tiles {
			tile := &c.tiles[i]
			back := reflection * t.bounced.passing(tile.z) * math.Sqrt(c.incidence(source, further, tile.z))
			t.add(tile, image, further, back*back, m)
			if straight {
				out := t.direct.passing(tile.z) * math.Sqrt(c.incidence(t.at, distance, tile.z))
				t.addDetour(tile, c.at, m, 2*out*back)
			}
		}
	}
}

// flip mirrors a cluster about its own origin.
func flip(c *echo.Cluster, mirror *side) {
	x, y := float32(mirror.along.X), float32(mirror.along.Y)
	for k := range echo.ClusterSize {
		offset := 2 * (x*c.Y[k] - y*c.X[k])
		c.X[k] += offset * y
		c.Y[k] -= offset * x
	}
}

// addDetour appends the echo of a tile that goes out straight and comes back by a
// mirror. Half that path, and its change as the antenna moves a little, are those
// of one scatterer that lies between the two directions and off the level.
func (t *tracer) addDetour(tile *tile, at Point, mirror *side, gain float64) {
	out, back := at.minus(t.at), mirror.image(at).minus(t.at)
	near, far := max(out.norm(), echo.Nearest), back.norm()
	between := Point{}.step(out, 1/near).step(back, 1/far)
	applied := t.gain(between.dot(t.facing) / between.norm())
	wanted := math.Sqrt(t.gain(out.dot(t.facing)/near) * t.gain(back.dot(t.facing)/far))
	mean := (near + far) / 2
	gain *= min(wanted/applied, 1) * mean * mean / (near * far)
	if !t.audible(tile, mean, gain) {
		return
	}
	image := tile.Cluster
	flip(&image, mirror)
	c := tile.Cluster
	for k := range echo.ClusterSize {
		a, b := out.step(Point{float64(c.X[k]), float64(c.Y[k])}, 1), back.step(Point{float64(image.X[k]), float64(image.Y[k])}, 1)
		zz := float64(c.Z[k] * c.Z[k])
		there, home := math.Sqrt(a.dot(a)+zz), math.Sqrt(b.dot(b)+zz)
		half := (there + home) / 2
		place := Point{}.step(a, half/(2*there)).step(b, half/(2*home))
		scale := float32(gain) * elevationGain(c.Z[k]/float32(mean))
		c.X[k], c.Y[k], c.Z[k] = float32(place.X), float32(place.Y), float32(math.Sqrt(max(half*half-place.dot(place), 0)))
		c.Re[k] *= scale
		c.Im[k] *= scale
	}
	t.clusters = append(t.clusters, c)
}
