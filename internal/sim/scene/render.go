package scene

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"time"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
)

// nearest is the distance in metres below which nothing is heard.
const nearest = 0.02

// Renderer makes the chirps that a rig would record in a scene. It is not safe
// for concurrent use, but Pose, Axis and Odometry are.
type Renderer struct {
	rig     sensor.Rig
	rover   Rover
	radar   Radar
	tracer  *tracer
	mixer   *mixer
	leakage [][]complex128 // for each channel
	noise   *rand.Rand
}

// NewRenderer prepares a scene for a rig. The seed chooses the walls' roughness
// and the noise. The scene must not change while the renderer is in use.
func NewRenderer(s *Scene, rig sensor.Rig, seed uint64) (*Renderer, error) {
	if err := rig.Validate(); err != nil {
		return nil, fmt.Errorf("scene: %w", err)
	}
	if err := s.Validate(); err != nil {
		return nil, fmt.Errorf("scene: %w", err)
	}
	r := &Renderer{
		rig: rig, rover: s.Rover, radar: s.Radar,
		mixer: newMixer(rig.Waveform, s.Radar.Filter),
		noise: rand.New(rand.NewPCG(seed, 1)),
	}
	r.tracer = newTracer(s, r.mixer.reach+math.Abs(rig.RangeBias), rand.New(rand.NewPCG(seed, 2)))
	for channel := range rig.Channels {
		samples := make([]complex128, rig.Waveform.Samples)
		for _, leak := range s.Radar.Leakage {
			for m := range samples {
				// Every pair of antennas couples with its own phase.
				phase := 2*rig.Waveform.Wavenumber(float64(m))*(leak.Distance+rig.RangeBias) + 2.4*float64(channel)
				samples[m] += cmplx.Rect(leak.Amplitude, phase)
			}
		}
		r.leakage = append(r.leakage, samples)
	}
	return r, nil
}

// Pose returns the true pose of base_link in the world, t after the start.
func (r *Renderer) Pose(t time.Duration) pose.Pose { return r.rover.Pose(t) }

// Axis returns the true pose in the world of the frame that images are made in.
func (r *Renderer) Axis(t time.Duration) pose.Pose { return r.rover.Axis(t) }

// Odometry returns the pose of base_link that the wheels report.
func (r *Renderer) Odometry(t time.Duration) pose.Pose { return r.rover.Reported(t) }

// Chirp writes the ADC's samples of a chirp sent t after the start, from a
// transmit slot, with the arm at armAngle radians in the mount's frame. They are
// ordered by receiver and sample, I before Q, and never windowed.
// It panics unless dst has the rig's ChirpWords and the slot exists.
func (r *Renderer) Chirp(dst []int16, t time.Duration, armAngle float64, slot int) {
	if len(dst) != r.rig.ChirpWords() {
		panic("scene: dst does not hold one chirp")
	}
	base := r.rover.Pose(t)
	axis := base.Compose(r.rover.Mount)
	sin, cos := math.Sincos(axis.Yaw + armAngle)
	a := antenna{facing: Point{cos, sin}, radius: r.rig.Radius, bias: r.rig.RangeBias, flat: r.rig.Beam.FlatWidth > 0}
	a.flatCos = math.Cos(r.rig.Beam.FlatWidth / 2)
	a.axis = Point{axis.X, axis.Y}
	tip := a.axis.step(a.facing, r.rig.Radius)
	r.tracer.look(tip)

	for rx := range r.rig.Receivers {
		index := slot*r.rig.Receivers + rx
		channel := r.rig.Channels[index]
		a.at, a.upSquared = tip.step(Point{-sin, cos}, channel.Left), channel.Up*channel.Up
		r.listen(&a, base)
		gain := complex(r.radar.Gain, 0)
		if channel.Correction != 0 {
			gain /= channel.Correction
		}
		words := dst[2*rx*r.rig.Waveform.Samples:]
		for m, z := range r.mixer.samples() {
			z = z*gain + r.leakage[index][m]
			words[2*m], words[2*m+1] = r.digitise(real(z)), r.digitise(imag(z))
		}
	}
}

// listen gives the mixer all that one channel hears.
func (r *Renderer) listen(a *antenna, base pose.Pose) {
	a.hear(r.mixer, r.tracer.echoes...)
	for _, path := range r.tracer.detours {
		out, gainOut := a.look(path.out)
		if gainOut == 0 {
			continue
		}
		if back, gainBack := a.look(path.back); gainBack > 0 {
			r.mixer.add((out+back)/2+a.bias, scale(path.strength, math.Sqrt(gainOut*gainBack)))
		}
	}
	wavelength := 2 * math.Pi / r.rig.Waveform.MidWavenumber()
	for _, mirror := range r.tracer.flashes {
		a.hear(r.mixer, mirror.flash(a.at, wavelength))
	}
	for _, part := range r.rover.Reflectors {
		x, y := base.Apply(part.At.X, part.At.Y)
		a.hear(r.mixer, scatterer{Point{x, y}, complex(amplitude(part.RCS), 0)})
	}
}

func (r *Renderer) digitise(x float64) int16 {
	if r.radar.Noise > 0 {
		x += r.radar.Noise * r.noise.NormFloat64()
	}
	return int16(math.RoundToEven(min(max(x, math.MinInt16), math.MaxInt16)))
}

// antenna is one channel's phase centre during one chirp.
type antenna struct {
	at, facing, axis        Point
	upSquared, radius, bias float64
	flat                    bool
	flatCos                 float64
}

// look returns the distance to p, and the two-way gain towards it divided by
// the square of that distance.
func (a *antenna) look(p Point) (distance, gain float64) {
	d := p.minus(a.at)
	ahead, squared := d.dot(a.facing), d.dot(d)+a.upSquared
	if ahead <= 0 || squared < nearest*nearest {
		return 0, 0
	}
	distance = math.Sqrt(squared)
	switch {
	case !a.flat:
		return distance, ahead / (distance * squared)
	case ahead+a.radius > a.flatCos*p.minus(a.axis).norm():
		return distance, 1 / squared
	}
	return distance, 0
}

func (a *antenna) hear(m *mixer, echoes ...scatterer) {
	for i := range echoes {
		if distance, gain := a.look(echoes[i].at); gain > 0 {
			m.add(distance+a.bias, scale(echoes[i].strength, gain))
		}
	}
}
