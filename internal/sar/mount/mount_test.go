package mount

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"rosar/internal/param"
	"rosar/internal/param/paramfile"
	"rosar/internal/sar/pose"
)

const quarter = math.Pi / 2

// joint is a fixed joint as a URDF writes it.
type joint struct {
	parent, child    string
	x, y             float64
	roll, pitch, yaw float64
}

func (j joint) transform() Transform {
	about := func(angle float64, axis r3.Vec) quat.Number { return quat.Number(r3.NewRotation(angle, axis)) }
	rotation := quat.Mul(about(j.yaw, r3.Vec{Z: 1}), quat.Mul(about(j.pitch, r3.Vec{Y: 1}), about(j.roll, r3.Vec{X: 1})))
	return Transform{r3.Vec{X: j.x, Y: j.y, Z: 0.3}, rotation}
}

func framesOf(t *testing.T, wheels string, joints ...joint) *Frames {
	t.Helper()
	f := &Frames{Wheels: wheels}
	for _, j := range joints {
		if err := f.Add(j.parent, j.child, j.transform()); err != nil {
			t.Fatal(err)
		}
	}
	return f
}

func near(a, b pose.Pose) bool {
	a.Yaw = b.Yaw + math.Remainder(a.Yaw-b.Yaw, 2*math.Pi)
	return cmp.Equal(a, b, cmpopts.EquateApprox(0, 1e-9))
}

func TestResolve(t *testing.T) {
	direct := joint{"base_link", "radar_base", 0.25, 0.1, 0, 0, quarter}
	usual := pose.Pose{X: 0.25, Y: 0.1, Yaw: quarter}
	for name, c := range map[string]struct {
		wheels     string
		joints     []joint
		set        []string
		want       pose.Pose
		upsideDown bool
		warns      string
	}{
		"direct":                  {wheels: "base_link", joints: []joint{direct}, want: usual},
		"an empty child frame":    {joints: []joint{direct}, want: usual},
		"base_footprint unjoined": {wheels: "base_footprint", joints: []joint{direct}, want: usual},
		"slashes of ROS 1":        {wheels: "/base_link", joints: []joint{{"/base_link", "/radar_base", 0.25, 0.1, 0, 0, quarter}}, want: usual},
		"odometry's frame is a sibling": {wheels: "axle", joints: []joint{direct, {"base_link", "axle", -0.2, 0, 0, 0, 0}},
			want: pose.Pose{X: 0.45, Y: 0.1, Yaw: quarter}},
		"odometry's frame is upside down": {wheels: "imu", joints: []joint{direct, {"base_link", "imu", 0.25, 0, math.Pi, 0, quarter}},
			want: pose.Pose{X: 0.1}},
		"the axis is the root": {joints: []joint{{"radar_base", "base_link", -0.1, 0.25, 0, 0, -quarter}}, want: usual},
		"the rover has another name": {wheels: "r1/chassis", joints: []joint{{"r1/chassis", "radar_base", 0.25, 0.1, 0, 0, quarter}},
			want: usual},
		"odometry follows the axis": {wheels: "radar_base"},
		"through a bracket that lies on its side": {want: pose.Pose{X: 0.25, Y: -0.3},
			joints: []joint{{"base_link", "bracket", 0.2, 0, quarter, 0, 0}, {"bracket", "radar_base", 0.05, 0, -quarter, 0, 0}}},
		"tilted a little":         {joints: []joint{{"base_link", "radar_base", 0.25, 0.1, 0, 0.05, quarter}}, want: usual},
		"tilted a lot":            {joints: []joint{{"base_link", "radar_base", 0.25, 0.1, 0.35, 0, quarter}}, want: usual, warns: "leans 20°"},
		"rolled over":             {joints: []joint{{"base_link", "radar_base", 0.25, 0.1, math.Pi, 0, quarter}}, want: usual, upsideDown: true},
		"pitched over":            {joints: []joint{{"base_link", "radar_base", 0.25, 0.1, 0, math.Pi, -quarter}}, want: usual, upsideDown: true},
		"one value is overridden": {joints: []joint{direct}, set: []string{"mount.x=0.3"}, want: pose.Pose{X: 0.3, Y: 0.1, Yaw: quarter}},
		"overridden by zero":      {joints: []joint{direct}, set: []string{"mount.yaw=0"}, want: pose.Pose{X: 0.25, Y: 0.1}},
		"parameters alone":        {set: []string{"mount.y=0.2"}, want: pose.Pose{Y: 0.2}},
		"nothing":                 {wheels: "base_link", warns: "the mount is not known"},
		"millimetres":             {joints: []joint{{"base_link", "radar_base", 250, 100, 0, 0, 0}}, warns: "in metres"},
		"a mast that joins nothing": {wheels: "base_link", joints: []joint{{"mast", "radar_base", 0.25, 0.1, 0, 0, quarter}}, want: usual,
			warns: "to mast but not to base_link"},
		"odometry of something else": {wheels: "camera", joints: []joint{direct}, want: usual, warns: "odometry follows camera"},
	} {
		t.Run(name, func(t *testing.T) {
			opts := DefaultOptions()
			var set param.Set
			opts.Declare(&set)
			for _, assignment := range c.set {
				if err := paramfile.Assign(&set, assignment); err != nil {
					t.Fatal(err)
				}
			}
			got := Resolve(framesOf(t, c.wheels, c.joints...), opts)
			if !near(got.OnWheels, c.want) || got.UpsideDown != c.upsideDown {
				t.Errorf("got %+v, want %+v", got, c.want)
			}
			if !strings.Contains(got.Warning, c.warns) || c.warns == "" && got.Warning != "" {
				t.Errorf("warns %q, want %q", got.Warning, c.warns)
			}
		})
	}
}

// The planar chain that imaging uses must put a point where the transforms in space put it.
func TestTheMirroredPlaneAgreesWithSpace(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() float64 { return 6*random.Float64() - 3 }
	for i := range 100 {
		fixed := joint{"base_link", "radar_base", draw(), draw(), math.Pi * float64(i%2), 0, draw()}
		rover := pose.Pose{X: draw(), Y: draw(), Yaw: draw()}
		post := r3.Vec{X: draw(), Y: draw()}
		inAxis := joint{x: rover.X, y: rover.Y, yaw: rover.Yaw}.transform().Compose(fixed.transform()).Inverse()
		want := r3.Add(inAxis.Translation, inAxis.rotate(post))

		m := Resolve(framesOf(t, "", fixed), DefaultOptions())
		got := m.Mirror(rover).Compose(m.Mirror(m.OnWheels)).Inverse().Compose(m.Mirror(pose.Pose{X: post.X, Y: post.Y}))
		if math.Hypot(got.X-want.X, got.Y-want.Y) > 1e-9 {
			t.Fatalf("%+v: the post is at %+v, want %+v", fixed, got, want)
		}
	}
}

func TestBadTransformsAreRefused(t *testing.T) {
	tree := framesOf(t, "", joint{parent: "a", child: "b"}, joint{parent: "b", child: "c"})
	for want, err := range map[string]error{
		"loop":       tree.Add("c", "a", identity),
		"no name":    tree.Add("", "d", identity),
		"quaternion": tree.Add("a", "d", Transform{}),
		"finite":     tree.Add("a", "d", Transform{r3.Vec{X: math.NaN()}, identity.Rotation}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if tree.HasParent("a") || tree.HasParent("d") {
		t.Error("a refused transform was kept")
	}
}
