package mount

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"rosar/internal/sar/pose"
)

// maxFrames bounds a tree's memory. A humanoid's URDF has a few hundred.
const maxFrames = 10000

// Transform places a child frame in its parent.
type Transform struct {
	Translation r3.Vec      // metres
	Rotation    quat.Number // of unit length
}

var identity = Transform{Rotation: quat.Number{Real: 1}}

// Level returns a pose in the plane as a transform.
func Level(p pose.Pose) Transform {
	return Transform{r3.Vec{X: p.X, Y: p.Y}, quat.Number(r3.NewRotation(p.Yaw, r3.Vec{Z: 1}))}
}

func (t Transform) rotate(v r3.Vec) r3.Vec { return r3.Rotation(t.Rotation).Rotate(v) }

// Compose takes u from t's own frame to the frame that t is given in.
func (t Transform) Compose(u Transform) Transform {
	return Transform{r3.Add(t.Translation, t.rotate(u.Translation)), quat.Mul(t.Rotation, u.Rotation)}
}

// Inverse returns the parent's place in the child.
func (t Transform) Inverse() Transform {
	back := Transform{Rotation: quat.Conj(t.Rotation)}
	back.Translation = back.rotate(r3.Scale(-1, t.Translation))
	return back
}

type link struct {
	parent string
	Transform
}

// Tree holds static transforms as tf2 does: each frame has one parent, the latest given, and a leading slash means nothing.
// The zero value is empty and ready.
type Tree struct{ links map[string]link }

// Canonical returns a frame's name as tf2 stores it.
func Canonical(frame string) string { return strings.TrimPrefix(frame, "/") }

// Add places child in parent. It refuses what tf2 refuses, and a transform that would close a loop.
func (t *Tree) Add(parent, child string, place Transform) error {
	parent, child = Canonical(parent), Canonical(child)
	if err := t.check(parent, child, place); err != nil {
		return fmt.Errorf("the static transform from %q to %q is ignored: %w", parent, child, err)
	}
	if t.links == nil {
		t.links = map[string]link{}
	}
	place.Rotation = quat.Scale(1/quat.Abs(place.Rotation), place.Rotation)
	t.links[child] = link{parent, place}
	return nil
}

func (t *Tree) check(parent, child string, place Transform) error {
	// This admits a quaternion typed with two decimals.
	const lengthTolerance = 0.02
	switch distance := r3.Norm(place.Translation); {
	case parent == "" || child == "":
		return errors.New("a frame has no name")
	case math.IsNaN(distance) || math.IsInf(distance, 0):
		return errors.New("its translation is not finite")
	case !(math.Abs(quat.Abs(place.Rotation)-1) <= lengthTolerance):
		return errors.New("its rotation is not a unit quaternion")
	case len(t.links) >= maxFrames && !t.HasParent(child):
		return fmt.Errorf("there are more than %d frames", maxFrames)
	}
	for frame := parent; frame != ""; frame = t.links[frame].parent {
		if frame == child {
			return errors.New("it would close a loop")
		}
	}
	return nil
}

// HasParent reports whether a transform places the frame.
func (t *Tree) HasParent(frame string) bool { return t.links[Canonical(frame)].parent != "" }

// Root returns the frame's farthest ancestor, which may be itself, and the frame's place in it.
func (t *Tree) Root(frame string) (string, Transform) {
	frame, place := Canonical(frame), identity
	for t.HasParent(frame) {
		up := t.links[frame]
		frame, place = up.parent, up.Compose(place)
	}
	return frame, place
}

// Lookup returns the place of a frame in any other, and whether transforms join the two.
func (t *Tree) Lookup(in, frame string) (Transform, bool) {
	root, reference := t.Root(in)
	otherRoot, place := t.Root(frame)
	if root != otherRoot {
		return identity, false
	}
	return reference.Inverse().Compose(place), true
}
