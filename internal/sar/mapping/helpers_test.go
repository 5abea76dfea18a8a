package mapping

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/movers"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pose"
)

// The levels of echoes, in dB at 1 m.
const speckleLevel, bodyLevel, flashLevel = 25, 44, 60

// face is a straight surface. Every one flashes when seen head-on, unless it is a body.
type face struct {
	from, to complex128
	level    float64 // 0 is a mirror, which gives only its flash and hides nothing
}

func outline(level float64, corners ...complex128) (faces []face) {
	for i, from := range corners {
		faces = append(faces, face{from, corners[(i+1)%len(corners)], level})
	}
	return faces
}

func box(level float64, at complex128, half float64) []face {
	h := complex(half, 0)
	return outline(level, at+h*(1+1i), at+h*(-1+1i), at+h*(-1-1i), at+h*(1-1i))
}

// room has no symmetry.
func room() []face {
	return slices.Concat(outline(speckleLevel, -2-2i, 4-2i, 4+1i, 2.5+1i, 2.5+2.7i, -2+2.7i), box(speckleLevel, -1.2+1.8i, 0.3))
}

func corridor() []face {
	return []face{{-500 - 1i, 500 - 1i, speckleLevel}, {-500 + 1.2i, 500 + 1.2i, speckleLevel}}
}

// rover drives an ideal scanner, of 4.5 m, through some faces.
type rover struct {
	*Mapper
	faces []face
	mount mount.Mount
	bias  pose.Pose // added to every step
	at    pose.Pose // of the rover's frame
	now   int64
	rng   *rand.Rand

	Odometry
	warning string
}

func newRover(faces []face, opts Options) *rover {
	return &rover{Mapper: New(opts), faces: faces, rng: rand.New(rand.NewPCG(1, 2))}
}

// next moves the rover for a second, and returns what it then sees.
func (r *rover) next(by pose.Pose) Input {
	before := r.at.Compose(r.mount.OnRover)
	r.at, r.now = r.at.Compose(by), r.now+1e9
	axis := r.at.Compose(r.mount.OnRover)
	step, standing := before.Inverse().Compose(axis), by == pose.Pose{}
	motion := &egomotion.Motion{
		State: egomotion.Moving, Since: r.now - 1e9, Standing: standing,
		StepCovariance: egomotion.Covariance(spread(0.003, 0.006)), TwistCovariance: egomotion.Covariance(spread(0.005, 0.01)),
	}
	if !standing {
		twist := r.mount.Mirror(step)
		motion.Step, motion.Twist = r.mount.Mirror(step.Compose(r.bias)), egomotion.Twist(twist)
	}
	return Input{
		Stamp: r.now, Motion: motion, Result: r.scan(place(axis)), Movers: &movers.Result{}, Mount: r.mount, Arm: 0.145, RangeExponent: 2,
	}
}

func (r *rover) add(in Input) { r.Odometry, r.warning = r.Add(in) }

func (r *rover) drive(rotations int, by pose.Pose) {
	for range rotations {
		r.add(r.next(by))
	}
}

// driveBlind moves the rover along a path that the tracker loses. The view is left in, to show that it is not used.
func (r *rover) driveBlind(rotations int, by pose.Pose) {
	for range rotations {
		in := r.next(by)
		in.Motion.State, in.Motion.Step, in.Motion.Twist = egomotion.Uncompensated, pose.Pose{}, egomotion.Twist{}
		r.add(in)
	}
}

func (r *rover) scan(axis placing) *occupancy.Result {
	const reach, size, resolution, rays = 4.5, 231, 0.04, 720
	result := &occupancy.Result{Map: occupancy.Map{
		Cells: slices.Repeat([]int8{occupancy.Unknown}, size*size), Size: size, Resolution: resolution, Origin: -size * resolution / 2,
	}}
	var hits []int
	for i := range rays {
		ray := heading(2 * math.Pi * float64(i) / rays)
		distance, level := r.cast(axis.at, axis.ahead*ray, reach)
		if r.mount.UpsideDown {
			ray = cmplx.Conj(ray)
		}
		for d := 0.3; d < distance-resolution; d += resolution / 2 {
			result.Map.Cells[result.Map.Index(d*real(ray), d*imag(ray))] = occupancy.Free
		}
		if level == 0 {
			continue
		}
		at := ray * complex(distance+0.01*r.rng.NormFloat64(), 0)
		hits = append(hits, result.Map.Index(real(at), imag(at)))
		if level == flashLevel || r.rng.IntN(3) == 0 {
			result.Points = append(result.Points, occupancy.Point{X: float32(real(at)), Y: float32(imag(at)), Intensity: float32(level)})
		}
	}
	for _, i := range hits {
		result.Map.Cells[i] = occupancy.Occupied
	}
	return result
}

// cast returns how far a ray goes, and the level of what it ends on, or 0.
func (r *rover) cast(from, along complex128, reach float64) (distance, level float64) {
	distance = reach
	for _, f := range r.faces {
		a, b := (f.from-from)/along, (f.to-from)/along
		if imag(a)*imag(b) >= 0 {
			continue
		}
		d, headOn := real(a)+real(b-a)*imag(a)/imag(a-b), math.Abs(real(b-a)/imag(b-a)) < 0.01
		switch {
		case d <= 0 || d >= distance:
		case headOn && f.level != bodyLevel:
			distance, level = d, flashLevel
		case f.level > 0:
			distance, level = d, f.level
		}
	}
	return distance, level
}

// expectPose fails unless the rover is believed to be within some metres, and as many radians, of where it is.
func (r *rover) expectPose(t *testing.T, tolerance float64) {
	t.Helper()
	if off := difference(r.Pose, r.at); r.Lost || !(math.Sqrt(off.dot(off)) <= tolerance) {
		t.Fatalf("the pose is %.3f, lost %v, want %.3f", r.Pose, r.Lost, r.at)
	}
}

// count returns how many cells within some metres of a place have a value.
func count(g *Grid, value int8, at complex128, metres float64) (n int) {
	for i, cell := range g.Cells {
		if cell == value && cmplx.Abs(complex(g.Centre(i))-at) <= metres {
			n++
		}
	}
	return n
}

var (
	stand  = pose.Pose{}
	ahead  = pose.Pose{X: 0.5}
	circle = pose.Pose{X: 0.3, Y: 0.06, Yaw: 0.4}
)
