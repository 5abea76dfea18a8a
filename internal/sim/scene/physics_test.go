package scene

import (
	"math"
	"math/cmplx"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"rosar/internal/sar/sensor"
)

// arm is the paper's rig's. At angle 0 its antenna is at x = arm.
const arm = 0.145

// silent is the backscatter of a surface that only mirrors.
const silent = -200

func decibels(amplitude float64) float64 { return 20 * math.Log10(amplitude) }

// idealRoom is [ideal], with an antenna 45 cm over a floor that only mirrors.
func idealRoom(walls ...Wall) *Scene {
	s := ideal()
	s.Height, s.Floor, s.Walls = 0.45, &Floor{Backscatter: silent, Reflection: 0.6}, walls
	return s
}

// across returns a wall that faces the antenna from a distance.
func across(distance, bottom, top float64, m Material) Wall {
	return Wall{Points: []Point{{arm + distance, -2}, {arm + distance, 2}}, Bottom: bottom, Top: top, Material: m}
}

// heard returns the echo from a distance with the arm at an angle, against that of 1 m² at 1 m.
func heard(t *testing.T, s *Scene, angle, distance float64) complex128 {
	t.Helper()
	rig := sensor.Paper()
	return echoFrom(rig.Waveform, chirp(mustRender(t, s, rig), 0, angle, 0), distance) / complex(s.Radar.Gain, 0)
}

func fourReceivers() sensor.Rig {
	rig := sensor.Paper()
	rig.Receivers, rig.Channels = 4, nil
	for i := range 4 {
		rig.Channels = append(rig.Channels, sensor.Channel{Left: (float64(i) - 1.5) * 0.00125, Correction: 1})
	}
	return rig
}

func TestBeamFollowsTheChamberPlots(t *testing.T) {
	// TI's two-way losses, read to about 1 dB. In elevation they are the mean of both sides.
	for azimuth, want := range map[float64]float64{20: -1.4, 30: -3.3, 40: -5.4, 50: -8.6, 60: -13.6, 70: -22} {
		s := ideal()
		s.Radar.BeamExponent = IWR6843ISK().BeamExponent
		s.Reflectors = []Reflector{{At: Point{X: arm}.step(heading(azimuth*degree), 1)}}
		if got := decibels(cmplx.Abs(heard(t, s, 0, 1))); math.Abs(got-want) > 1 {
			t.Errorf("%g° to the side: %.1f dB, want %g", azimuth, got, want)
		}
	}
	for elevation, want := range map[float64]float64{0: 0, 10: -2.5, -20: -10, 30: -23, 50: -29} {
		if got := decibels(float64(elevationGain(float32(math.Tan(elevation * degree))))); math.Abs(got-want) > 0.3 {
			t.Errorf("%g° up: %.1f dB, want %g", elevation, got, want)
		}
	}
}

func TestWallFlashesTwice(t *testing.T) {
	mirror := Material{Backscatter: silent, Reflection: 0.25}
	// At 20° down the corner lies 8 cm behind the flash, with the floor's 0.6 and the beam's 10 dB.
	d := 0.45 / math.Tan(20*degree)
	slant := math.Hypot(d, 0.45)
	flash, corner := 0.25*math.SqrtPi/d, 0.25*0.6*amplitude(-10)*math.SqrtPi/slant
	for name, c := range map[string]struct{ bottom, top, flash, corner float64 }{
		"a wall":      {0, Ceiling, flash, corner},
		"a low box":   {0, 0.2, 0, corner},
		"a shelf":     {0.3, 0.6, flash, 0},
		"a lintel":    {2, Ceiling, 0, 0},
		"a flat wall": {0, 0, flash, 0},
	} {
		rig := sensor.Paper()
		s := idealRoom(across(d, c.bottom, c.top, mirror))
		miss := chirp(mustRender(t, s, rig), 0, 0, 0)
		for m := range miss {
			k := 2 * rig.Waveform.Wavenumber(float64(m))
			miss[m] += cmplx.Rect(s.Radar.Gain*c.flash, k*d) + cmplx.Rect(s.Radar.Gain*c.corner, k*slant)
		}
		if off := math.Sqrt(power(miss)) / s.Radar.Gain; off > 0.02*corner {
			t.Errorf("%s: off by %.4f, where the corner gives %.4f", name, off, corner)
		}
	}
}

func TestWhatPassesAWall(t *testing.T) {
	for name, c := range map[string]struct {
		material            Material
		bottom, top, wantDB float64
	}{
		"plasterboard":     {Plasterboard, 0, Ceiling, -11.2},
		"glass":            {Glass, 0, Ceiling, -10.6},
		"brick":            {Brick, 0, Ceiling, -100},
		"over a low box":   {Brick, 0, 0.2, 0},
		"under a cupboard": {Brick, 1.2, 1.6, 0},
	} {
		c.material.Backscatter, c.material.Reflection = silent, 0
		s := idealRoom(across(1, c.bottom, c.top, c.material))
		s.Reflectors = []Reflector{{Point{arm + 2, 0}, decibels(4)}}
		if got := max(decibels(cmplx.Abs(heard(t, s, 0, 2))), -100); math.Abs(got-c.wantDB) > 0.05 {
			t.Errorf("%s: %.2f dB, want %g", name, got, c.wantDB)
		}
	}
}

// meanPower returns the power of a chirp at angle 0 over many seeds, against that of 1 m² at 1 m.
func meanPower(t *testing.T, s *Scene, seeds uint64) (mean float64) {
	t.Helper()
	for seed := range seeds {
		r, err := NewRenderer(s, sensor.Paper(), seed)
		if err != nil {
			t.Fatal(err)
		}
		mean += power(chirp(r, 0, 0, 0)) / float64(seeds) / (s.Radar.Gain * s.Radar.Gain)
	}
	return mean
}

// radarEquation integrates Lambert's law over a rectangle, given as a corner and
// two edges about the antenna. The beam is a cosine, and Gaussian in elevation.
func radarEquation(corner, u, v [3]float64, area float64, normal int) (sum float64) {
	const n = 200
	for i := range n * n {
		var p [3]float64
		for axis := range p {
			p[axis] = corner[axis] + (float64(i%n)+0.5)/n*u[axis] + (float64(i/n)+0.5)/n*v[axis]
		}
		level := math.Hypot(p[0], p[1])
		d, elevation := math.Hypot(level, p[2]), math.Atan2(p[2], level)/degree
		sum += math.Pow(p[0]/level*amplitude(-0.025*elevation*elevation)*p[normal]/d/(d*d), 2) * area / (n * n)
	}
	return sum
}

func TestSurfacesObeyTheRadarEquation(t *testing.T) {
	floor := idealRoom()
	floor.Floor.Backscatter = 0
	wall := func(bottom, top float64) float64 {
		return radarEquation([3]float64{2, -2, bottom - 0.45}, [3]float64{1: 4}, [3]float64{2: top - bottom}, 4*(top-bottom), 0)
	}
	screened := idealRoom(across(1, 0, 0.45, Material{Backscatter: silent}), across(2, 0, Ceiling, Material{}))
	for name, c := range map[string]struct {
		scene *Scene
		want  float64
	}{
		"a wall":              {idealRoom(across(2, 0, Ceiling, Material{})), wall(0, Ceiling)},
		"a low box":           {idealRoom(across(2, 0, 0.2, Material{})), wall(0, 0.2)},
		"something overhead":  {idealRoom(across(2, 1.2, 1.6, Material{})), wall(1.2, 1.6)},
		"a wall over a ledge": {screened, wall(0.45, Ceiling)},
		"the floor":           {floor, radarEquation([3]float64{0, -5, -0.45}, [3]float64{0: 5}, [3]float64{1: 10}, 50, 2)},
	} {
		if off := 10 * math.Log10(meanPower(t, c.scene, 40)/c.want); math.Abs(off) > 1 {
			t.Errorf("%s: off by %.1f dB", name, off)
		}
	}
}

// A tile's paths by way of a mirror go through the vector kernel, and a reflector's are summed exactly.
func TestTileInAMirrorIsLikeAReflector(t *testing.T) {
	mirror := Wall{Points: []Point{{-3, 1}, {6, 1}}, Material: Material{Backscatter: silent, Reflection: 0.9}}
	at, rig := Point{2.5, 0.2}, sensor.Paper()
	point, tiled := ideal(), ideal()
	point.Walls, tiled.Walls, point.Reflectors = []Wall{mirror}, []Wall{mirror}, []Reflector{{At: at}}
	tiled.People = []Person{{At: at}}
	tiled.Height = 2 * bodyHeight // so that the person's shadow is out of the way
	exact, fast := mustRender(t, point, rig), mustRender(t, tiled, rig)
	b := fast.tracer.bodies[0]
	b.sway, b.rest = [2]wobble{}, [bodyTiles]tile{{strength: 1}}
	b.rest[0].Re[0] = 1
	b.posed = b.rest
	for _, angle := range []float64{0.01, 0.33} {
		want, miss := chirp(exact, 0, angle, 0), chirp(fast, 0, angle, 0)
		for m := range miss {
			miss[m] -= want[m]
		}
		if dB := 10 * math.Log10(power(miss)/power(want)); dB > -30 {
			t.Errorf("at %g rad they differ by %.1f dB", angle, dB)
		}
	}
	point.NoMultipath = true
	if ghost := heard(t, point, 0, Point{2.5 - arm, 1.8}.norm()); cmplx.Abs(ghost) > 1e-3 {
		t.Errorf("without multipath there is a ghost of %.4f", ghost)
	}
}

func TestGhostsAreThoseOfTheCapture(t *testing.T) {
	// TI's corner reflector is as far over the noise as 1 m² at 1 m is here.
	for _, levelDB := range []float64{0, -10} {
		s := ideal()
		s.Radar.Ghost, s.Reflectors = IWR6843ISK().Ghost, []Reflector{{Point{arm + 1, 0}, levelDB}}
		for distance, want := range map[float64]float64{2: -25 + 2*levelDB, 3: -50 + 3*levelDB} {
			if got := decibels(cmplx.Abs(heard(t, s, 0, distance))); math.Abs(got-want) > 1.5 {
				t.Errorf("an echo of %g dB has %.1f dB at %g m, want %g", levelDB, got, distance, want)
			}
		}
	}
}

func TestSpursStandOverTheNoiseAndAreIncoherent(t *testing.T) {
	s, rig := Empty(), sensor.Paper()
	s.Radar.Spurs = IWR6843ISK().Spurs
	r := mustRender(t, s, rig)
	const chirps = 400
	measure := func(frequency float64) (powerDB, coherentDB float64) {
		var sum complex128
		var energy float64
		for i := range chirps {
			z := echoFrom(rig.Waveform, chirp(r, time.Duration(i)*time.Millisecond, 0, 0), frequency*rig.Waveform.WrapRange())
			sum += z / chirps
			energy += real(z*cmplx.Conj(z)) / chirps
		}
		return 10 * math.Log10(energy), decibels(cmplx.Abs(sum))
	}
	noise, _ := measure(0.4)
	for frequency, want := range map[float64]float64{0.681: 12, 0.823: 18} {
		if got, coherent := measure(frequency); math.Abs(got-noise-want) > 1 || coherent > got-18 {
			t.Errorf("the spur of %g dB has %.1f, and %.1f summed over chirps", want, got-noise, coherent-noise)
		}
	}
}

func TestChannelsMismatchAndFlip(t *testing.T) {
	rig := fourReceivers()
	phases := func(s *Scene) (levels, angles []float64) {
		samples := chirp(mustRender(t, s, rig), 0, 0, 0)
		for rx := range rig.Receivers {
			z := echoFrom(rig.Waveform, samples[rx*rig.Waveform.Samples:][:rig.Waveform.Samples], 2)
			levels, angles = append(levels, decibels(cmplx.Abs(z))), append(angles, cmplx.Phase(z)/degree)
		}
		return levels, angles
	}
	s := ideal()
	s.Reflectors = []Reflector{{At: Point{arm + 2, 0}}}
	s.Radar.GainMismatch, s.Radar.PhaseMismatch = 1, 40*degree
	if levels, angles := phases(s); math.Abs(stat.PopStdDev(levels, nil)-1) > 0.01 || math.Abs(stat.PopStdDev(angles, nil)-40) > 0.2 {
		t.Errorf("the channels have %.2f dB and %.1f°", levels, angles)
	}
	// 10° to the left, each receiver further left is nearer by 1.25 mm × sin 10°, which is 32° of phase.
	s = ideal()
	s.Reflectors = []Reflector{{At: Point{X: arm}.step(heading(10*degree), 2)}}
	for upsideDown, want := range map[bool]float64{false: -32.4, true: 32.4} {
		s.Radar.UpsideDown = upsideDown
		if _, angles := phases(s); math.Abs(angles[2]-angles[1]-want) > 0.3 {
			t.Errorf("upside down %t: phases %.1f°", upsideDown, angles)
		}
	}
}

func TestPhaseErrorsHaveTheirSize(t *testing.T) {
	rig, target := sensor.Paper(), Point{X: 3}
	// An error of angle moves the antenna sideways, which shows with the sine of azimuth: 0.46 rms here.
	perMetre := 2 * rig.Waveform.MidWavenumber()
	perRadian := perMetre * arm * 0.46
	for name, c := range map[string]struct {
		change func(*Scene)
		want   float64
	}{
		"none":         {func(*Scene) {}, 0},
		"ripple":       {func(s *Scene) { s.Radar.Ripple = 0.2 }, 0.2},
		"drift":        {func(s *Scene) { s.Radar.Drift = 0.1 }, 0.1},
		"angle error":  {func(s *Scene) { s.Radar.AngleError = 1e-3 }, 1e-3 * perRadian},
		"angle jitter": {func(s *Scene) { s.Radar.AngleJitter = 1e-3 }, 1e-3 * perRadian},
		"shake":        {func(s *Scene) { s.Rover.Shake, s.Rover.ShakesParked = 1e-4, true }, perMetre * 1e-4 / math.Sqrt2},
	} {
		s := ideal()
		s.Reflectors = []Reflector{{At: target}}
		c.change(s)
		var variance float64
		const seeds, chirps = 20, 40
		for seed := range uint64(seeds) {
			r, err := NewRenderer(s, rig, seed)
			if err != nil {
				t.Fatal(err)
			}
			for i := range chirps {
				angle := (float64(i)/(chirps-1) - 0.5) * 90 * degree
				z := echoFrom(rig.Waveform, chirp(r, time.Duration(i)*31*time.Millisecond, angle, 0), target.step(heading(angle), -arm).norm())
				variance += math.Pow(cmplx.Phase(z), 2) / (seeds * chirps)
			}
		}
		if got := math.Sqrt(variance); math.Abs(got-c.want) > 0.2*c.want+0.002 {
			t.Errorf("%s: %.3f rad rms, want %.3f", name, got, c.want)
		}
	}
}

func TestWalkerSwingsTheirLimbs(t *testing.T) {
	b := newBody(Person{At: Point{X: 3}, Velocity: Point{Y: 1.2}}, stream(1, 1), 0.45)
	place := func(at time.Duration, tile, k int) float64 { return b.pose(at).at.Y + float64(b.posed[tile].Y[k]) }
	speeds := func(tile, k int) (slowest, fastest float64) {
		slowest = math.Inf(1)
		for at := time.Duration(0); at < 2*time.Second; at += 10 * time.Millisecond {
			speed := (place(at+10*time.Millisecond, tile, k) - place(at, tile, k)) * 100
			slowest, fastest = min(slowest, speed), max(fastest, speed)
		}
		return slowest, fastest
	}
	if slowest, fastest := speeds(0, 0); math.Abs(slowest) > 0.1 || math.Abs(fastest-2.4) > 0.1 {
		t.Errorf("a foot goes at %.2f to %.2f m/s", slowest, fastest)
	}
	if slowest, fastest := speeds(bodyTiles-1, 7); slowest < 1.18 || fastest > 1.22 {
		t.Errorf("the head goes at %.2f to %.2f m/s", slowest, fastest)
	}
}

func TestPersonEchoesAndCastsAShadow(t *testing.T) {
	s := idealRoom()
	s.People = []Person{{At: Point{X: arm + 8}}}
	// From 8 m the beam takes in nearly all of the body's −6 dBsm.
	if got := 10 * math.Log10(meanPower(t, s, 60)*math.Pow(8, 4)); math.Abs(got+6.5) > 1 {
		t.Errorf("%.1f dBsm", got)
	}
	s.People = []Person{{At: Point{2, -1}, Velocity: Point{Y: 1}}}
	s.Reflectors = []Reflector{{Point{arm + 4, 0}, decibels(16)}}
	rig := sensor.Paper()
	r := mustRender(t, s, rig)
	for at, want := range map[time.Duration]float64{0: 1, time.Second: 0, 2 * time.Second: 1} {
		if got := cmplx.Abs(echoFrom(rig.Waveform, chirp(r, at, 0, 0), 4)) / s.Radar.Gain; math.Abs(got-want) > 0.01 {
			t.Errorf("at %v the post behind has %.2f of its echo", at, got)
		}
	}
}

// Nothing that the tracer leaves out, for being faint or hidden, would show in an image.
func TestCullingLosesNothing(t *testing.T) {
	s, rig := RandomRoom(2), sensor.Paper()
	s.Radar.Gain, s.Radar.Noise, s.Radar.Leakage = 10*s.Radar.Gain, 10*s.Radar.Noise, nil
	culled, whole := mustRender(t, s, rig), mustRender(t, s, rig)
	whole.tracer.faintest = 0
	var lost float64
	for i := range 12 {
		miss, want := chirp(culled, 0, float64(i)/2, 0), chirp(whole, 0, float64(i)/2, 0)
		for m := range miss {
			miss[m] -= want[m]
		}
		lost += power(miss) / 12
	}
	if dB := 10 * math.Log10(lost/(2*s.Radar.Noise*s.Radar.Noise)); !(dB < -20 && dB > -60) {
		t.Errorf("what is left out is %.1f dB against the noise", dB)
	}
}

// The sectors of a horizon miss no side that a search of them all finds.
func TestHorizonFindsEveryCrossing(t *testing.T) {
	rng, sides := stream(1, 1), RandomRoom(4).sides()
	anywhere := func(reach float64) Point { return Point{}.step(heading(7*rng.Float64()), reach*rng.Float64()) }
	var h horizon
	for range 200 {
		h.survey(anywhere(5), 20, sides)
		for range 50 {
			from, to := h.centre.step(anywhere(leeway), 1), anywhere(8)
			want := 0
			for i := range sides {
				if _, ok := sides[i].crossing(from, to); ok {
					want++
				}
			}
			// Every side is a hurdle to some of so tall a fan.
			f := (&fan{}).reset(-1e9, 1e9, 0)
			if h.cast(f, from, to, 1); len(f.hurdles) != want {
				t.Fatalf("from %v to %v: %d sides, want %d", from, to, len(f.hurdles), want)
			}
		}
	}
}
