package scene

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"time"

	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sim/echo"
)

// Version changes whenever a scene and a seed give other samples than before.
const Version = 3

const (
	// rowLength is how many metres apart the receivers may be that share the echoes of rough surfaces.
	rowLength = 0.004
	// An image sums about this many chirps of four receivers, and what lies this far
	// under its noise is not rendered.
	apertureChirps = 600
	faintDB        = -13
)

// row is some receivers of one transmit slot that lie close together.
type row struct {
	first  int       // the channel
	centre float64   // metres to the left of the arm
	up     float64   // metres
	lefts  []float64 // of each, from the centre
	array  *echo.Array
}

// Renderer makes the chirps that a rig would record in a scene. It is not safe
// for concurrent use, but Pose, Axis and Odometry are.
type Renderer struct {
	rig        sensor.Rig
	scene      Scene
	tracer     *tracer
	mixer      *echo.Mixer
	receiver   *receiver
	rows       [][]row // for each slot
	samples    [][]complex64
	ripple     wobble // by the sine of azimuth
	angleError wobble // by the arm's angle
	shake      [2]wobble
}

// NewRenderer prepares a scene for a rig. The seed chooses the surfaces' roughness,
// the radar's flaws, the shake and the noise. The scene must not change while the
// renderer is in use.
func NewRenderer(s *Scene, rig sensor.Rig, seed uint64) (*Renderer, error) {
	if err := rig.Validate(); err != nil {
		return nil, fmt.Errorf("scene: %w", err)
	}
	if err := s.Validate(); err != nil {
		return nil, fmt.Errorf("scene: %w", err)
	}
	r := &Renderer{rig: rig, scene: *s, mixer: echo.NewMixer(rig.Waveform, s.Radar.Filter)}
	rng := stream(seed, radarStream)
	// From one to six cycles across the ±45° that hold most of the beam's power.
	const cycle = math.Pi * math.Sqrt2
	r.ripple = newWobble(rng, s.Radar.Ripple, 1, cycle, 2*cycle, 3*cycle, 4*cycle, 5*cycle, 6*cycle)
	// The first harmonic is eccentricity, which the rig's calibration covers.
	r.angleError = newWobble(rng, s.Radar.AngleError, 1, 2, 3, 4, 5, 6, 7, 8)
	r.receiver = newReceiver(s.Radar, rig, rng, seed)
	rng = stream(seed, shakeStream)
	for i := range r.shake {
		r.shake[i] = newTremor(rng, s.Rover.Shake/math.Sqrt2, 2, 12)
	}
	for slot := range rig.Slots() {
		r.rows = append(r.rows, r.group(slot))
	}
	for range echo.Receivers {
		r.samples = append(r.samples, make([]complex64, rig.Waveform.Samples))
	}
	noise := s.Radar.Noise * math.Sqrt(2/float64(apertureChirps*rig.Waveform.Samples))
	faintest := noise * amplitude(faintDB) / max(s.Radar.Gain, 1e-9)
	r.tracer = newTracer(&r.scene, seed, 2*math.Pi/rig.Waveform.MidWavenumber(), r.mixer.Reach()+math.Abs(rig.RangeBias), faintest, r.beam)
	return r, nil
}

// group divides the receivers of a slot into rows.
func (r *Renderer) group(slot int) (rows []row) {
	for i := slot * r.rig.Receivers; i < (slot+1)*r.rig.Receivers; i++ {
		c := r.rig.Channels[i]
		if r.scene.Radar.UpsideDown {
			c.Left, c.Up = -c.Left, -c.Up
		}
		last := len(rows) - 1
		if last < 0 || len(rows[last].lefts) == echo.Receivers || rows[last].up != c.Up || math.Abs(rows[last].lefts[0]-c.Left) > rowLength {
			rows = append(rows, row{first: i, up: c.Up})
			last++
		}
		rows[last].lefts = append(rows[last].lefts, c.Left)
	}
	for i := range rows {
		w := &rows[i]
		w.centre = (slices.Min(w.lefts) + slices.Max(w.lefts)) / 2
		for k := range w.lefts {
			w.lefts[k] -= w.centre
		}
		w.array = r.mixer.NewArray(echo.Pattern{Gain: r.beam, Phase: r.ripple.at}, w.lefts)
	}
	return rows
}

// beam returns the two-way amplitude at an azimuth with the given cosine.
func (r *Renderer) beam(cos float64) float64 {
	switch exponent, width := r.scene.Radar.BeamExponent, r.rig.Beam.FlatWidth; {
	case !(cos > 0):
		return 0
	case exponent > 0:
		return math.Exp(exponent * math.Log(cos))
	case width == 0:
		return cos
	case cos > math.Cos(width/2):
		return 1
	}
	return 0
}

// Pose returns the true pose of base_link in the world, t after the start, without the shake.
func (r *Renderer) Pose(t time.Duration) pose.Pose { return r.scene.Rover.Pose(t) }

// Axis returns the same for the frame that images are made in.
func (r *Renderer) Axis(t time.Duration) pose.Pose { return r.scene.Rover.Axis(t) }

// Odometry returns the pose of base_link that the wheels report.
func (r *Renderer) Odometry(t time.Duration) pose.Pose { return r.scene.Rover.Reported(t) }

// Shake returns how far the rover is from its pose, in the world's axes.
func (r *Renderer) Shake(t time.Duration) Point {
	if r.shake[0] == nil {
		return Point{}
	}
	return Point{}.step(Point{r.shake[0].at(t.Seconds()), r.shake[1].at(t.Seconds())}, r.scene.Rover.shaking(t))
}

// Mismatch returns the complex gain of each channel that the rig does not state.
func (r *Renderer) Mismatch() []complex128 { return slices.Clone(r.receiver.mismatch) }

// Chirp writes the ADC's samples of a chirp sent t after the start, from a
// transmit slot, with the arm at armAngle radians in the mount's frame. They are
// ordered by receiver and sample, I before Q, and never windowed. The same
// arguments give the same samples.
// It panics unless dst has the rig's ChirpWords and the slot exists.
func (r *Renderer) Chirp(dst []int16, t time.Duration, armAngle float64, slot int) {
	if len(dst) != r.rig.ChirpWords() {
		panic("scene: dst does not hold one chirp")
	}
	r.receiver.begin(t, armAngle, slot)
	base, shake := r.Pose(t), r.Shake(t)
	base.X += shake.X
	base.Y += shake.Y
	axis := base.Compose(r.scene.Rover.Mount)
	angle := axis.Yaw + armAngle + r.angleError.at(armAngle) + r.scene.Radar.AngleJitter*r.receiver.rng.NormFloat64()
	a := antenna{Renderer: r, axis: Point{axis.X, axis.Y}, facing: heading(angle)}
	tip := a.axis.step(a.facing, r.rig.Radius)
	r.tracer.look(tip, angle, t)

	for _, a.row = range r.rows[slot] {
		a.at = tip.step(a.facing.left(), a.centre)
		a.listen(base)
		samples := r.samples[:len(a.lefts)]
		r.mixer.Samples(samples)
		for i, echoes := range samples {
			channel := a.first + i
			r.receiver.digitise(dst[2*(channel%r.rig.Receivers)*len(echoes):], echoes, channel)
		}
	}
}

// antenna is one row of receivers during one chirp.
type antenna struct {
	*Renderer
	row
	at, facing, axis Point
}

// listen gives the mixer all that the row hears.
func (a *antenna) listen(base pose.Pose) {
	t := a.tracer
	from := a.at.minus(t.at)
	a.mixer.AddClusters(a.array, echo.Stance{
		X: float32(from.X), Y: float32(from.Y), Z: float32(a.up),
		Cos: float32(a.facing.X), Sin: float32(a.facing.Y), Bias: float32(a.rig.RangeBias),
	}, t.clusters)
	for _, p := range t.paths {
		a.hear(p.out, p.back, 0, p.strength)
	}
	// The straight way is followed for each chirp, since its echo is strong and the edge of a shadow shows.
	for _, r := range t.reflectors {
		through := a.through(r.out, 0, r.strength)
		a.hear(r.out, r.out, 0, r.strength*through*through)
	}
	for _, mirror := range t.flashing {
		a.hearFlashes(mirror)
	}
	for _, part := range a.scene.Rover.Reflectors {
		x, y := base.Apply(part.At.X, part.At.Y)
		a.hear(Point{x, y}, Point{x, y}, 0, amplitude(part.RCS))
	}
}

// through returns the one-way amplitude that reaches a point in front of the
// antenna, or 0 if that leaves too little of an echo's strength.
func (a *antenna) through(p Point, z, strength float64) float64 {
	t, way := a.tracer, p.minus(a.at)
	if way.dot(a.facing) <= 0 || !t.cast(t.direct.reset(z, z, t.least(math.Abs(strength), way.norm())), a.at, p, 1) {
		return 0
	}
	return t.direct.common
}

// hearFlashes adds the antenna's image in a mirror, and that in the mirror's corner with the floor.
func (a *antenna) hearFlashes(mirror *side) {
	at, strength := mirror.flash(a.at, a.tracer.wavelength)
	if strength == 0 {
		return
	}
	nearest := mirror.nearest(a.at)
	if mirror.spans(0) {
		through := a.through(nearest, 0, strength)
		a.hear(at, at, 0, strength*through*through)
	}
	if floor, z := a.scene.Floor, -a.scene.Height; floor != nil && !mirror.wall.flat() && mirror.wall.Bottom == 0 {
		through, tangent := a.through(nearest, z, strength), z/max(at.minus(a.at).norm(), echo.Nearest)
		strength *= floor.Reflection * math.Hypot(1, tangent) * float64(elevationGain(float32(tangent)))
		a.hear(at, at, z, strength*through*through)
	}
}

// towards returns the beam's two-way amplitude and its phase towards a point.
func (a *antenna) towards(p Point) (gain, phase float64) {
	way := p.minus(a.at)
	distance, ahead := way.norm(), way.dot(a.facing)
	if ahead <= 0 || distance < echo.Nearest {
		return 0, 0
	}
	cos := ahead / distance
	if a.scene.Radar.BeamExponent == 0 && a.rig.Beam.FlatWidth > 0 {
		cos = (ahead + a.rig.Radius) / p.minus(a.axis).norm()
	}
	return a.beam(cos), a.ripple.at(a.facing.cross(way) / distance)
}

// hear adds an echo that leaves towards one point and returns from another, each
// z above the antenna, with its ghosts. Every receiver has its own distance.
func (a *antenna) hear(out, back Point, z, strength float64) {
	if strength == 0 {
		return
	}
	gain, phase := a.towards(out)
	if back != out && gain > 0 {
		backGain, backPhase := a.towards(back)
		gain, phase = math.Sqrt(gain*backGain), (phase+backPhase)/2
	}
	if gain == 0 {
		return
	}
	heard, zz := cmplx.Rect(strength*gain, phase), (z-a.up)*(z-a.up)
	for rx, left := range a.lefts {
		at := a.at.step(a.facing.left(), left)
		there, home := out.minus(at), back.minus(at)
		near, far := math.Sqrt(there.dot(there)+zz), math.Sqrt(home.dot(home)+zz)
		first := heard * complex(1/(near*far), 0)
		// The board sends a strong echo out again, but never more than half of it.
		again := first * complex(min(a.scene.Radar.Ghost, near*far/math.Abs(2*strength*gain)), 0)
		for trips, wave := 1.0, first; trips <= 3; trips++ {
			a.mixer.Add(rx, trips*(near+far)/2+a.rig.RangeBias, wave)
			wave *= again
			if math.Abs(real(wave))+math.Abs(imag(wave)) <= a.tracer.faintest {
				break
			}
		}
	}
}
