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
		share = s.filled(1, zone*zone)
	}
	return s.at(foot), -s.wall.Reflection * share * math.SqrtPi * d
}

// filled returns the share of a mirror's amplitude that a side is wide enough to
// give, at an incidence with the given cosine and for the square of a Fresnel zone.
func (s *side) filled(cos, zoneSquared float64) float64 {
	if s.wall.flat() {
		return 1
	}
	return math.Erf(s.length * cos / 2 / math.Sqrt(zoneSquared))
}

// traceReflectors lists the ways to each reflector: straight there and back, by
// a mirror both ways, and one way each, which is travelled in both senses.
func (t *tracer) traceReflectors() {
	t.reflectors, t.paths = t.reflectors[:0], t.paths[:0]
	for _, r := range t.scene.Reflectors {
		distance := r.At.minus(t.at).norm()
		if distance > t.reach {
			continue
		}
		strength := amplitude(r.RCS)
		straight := 0.0 // the one-way amplitude, if the antenna faces it
		if _, beam := t.inBeam(r.At); beam > 0 && t.cast(t.direct.reset(0, 0, t.least(strength, distance)), t.at, r.At, 1) {
			straight = t.direct.common
		}
		t.reflectors = append(t.reflectors, path{r.At, r.At, strength})
		for _, m := range t.mirrors {
			if _, meets := m.crossing(m.image(t.at), r.At); !meets {
				continue
			}
			image := m.image(r.At)
			further, beam := t.inBeam(image)
			bothWays, oneWay := t.least(beam*strength, further), t.faintest*distance*further/(2*strength*straight*math.Sqrt(beam)+1e-30)
			if beam == 0 || !t.bounce(t.bounced.reset(0, 0, min(bothWays, oneWay)), m, r.At, t.wavelength) {
				continue
			}
			gain := t.bounced.common
			if gain > bothWays {
				t.paths = append(t.paths, path{image, image, strength * gain * gain})
			}
			if gain > oneWay && straight > 0 {
				t.paths = append(t.paths, path{r.At, image, -2 * strength * straight * gain})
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
		further, beam := t.inBeam(image)
		if beam == 0 || !t.bounce(c.aim(&t.bounced, 0), m, c.at, t.wavelength) {
			continue
		}
		source := m.image(t.at)
		distance, straightBeam := t.inBeam(c.at)
		sameFace := c.side == nil || c.side.offset(source)*c.side.offset(t.at) > 0
		straight := straightBeam > 0 && sameFace && t.cast(c.aim(&t.direct, 0), t.at, c.at, 1)
		for i := range c.tiles {
			tile := &c.tiles[i]
			back := -t.bounced.passing(tile.z) * math.Sqrt(c.incidence(source, further, tile.z))
			if t.audible(tile, further, beam*back*back) {
				t.add(tile, image, further, back*back, m)
			}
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
