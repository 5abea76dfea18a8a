package mapping

import (
	"math"
	"slices"
	"strings"
	"testing"

	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pose"
)

func TestOneRotationIsAMap(t *testing.T) {
	r := newRover(room(), DefaultOptions())
	if g := r.Grid(); len(g.Cells) != 0 {
		t.Fatalf("%d cells are known at first", len(g.Cells))
	}
	r.drive(1, stand)
	g := r.Grid()
	if count(g, occupancy.Occupied, 1-2i, 0.06) == 0 || g.At(1, -1) != occupancy.Free {
		t.Error("the wall or the floor is missing")
	}
	if n := count(g, occupancy.Free, 3.5+2i, 0.8) + count(g, occupancy.Free, -1.2+1.8i, 0.2); n > 0 {
		t.Errorf("%d cells are free behind a wall or in a box", n)
	}
}

func TestAFlashOutlastsOtherViewpointsButNotItsOwn(t *testing.T) {
	r := newRover(append(room(), face{-0.5 - 1i, 0.5 - 1i, 0}), DefaultOptions())
	r.drive(1, stand)
	r.drive(3, ahead)
	r.drive(20, stand)
	if count(r.Grid(), occupancy.Occupied, -1i, 0.06) == 0 {
		t.Fatal("the pane was erased from where it is silent")
	}
	r.faces = room()
	r.drive(3, ahead.Inverse())
	r.drive(5, stand)
	if n := count(r.Grid(), occupancy.Free, -1i, 0.06); n < 4 {
		t.Errorf("%d cells are free where the pane was", n)
	}
}

func TestSomeoneWhoStoodLeavesNoTrace(t *testing.T) {
	r := newRover(append(room(), box(bodyLevel, 1-1i, 0.15)...), DefaultOptions())
	r.drive(20, stand)
	if count(r.Grid(), occupancy.Occupied, 1-1i, 0.3) == 0 {
		t.Fatal("someone who stands is an obstacle")
	}
	r.faces = room()
	r.drive(4, ahead)
	if n := count(r.Grid(), occupancy.Occupied, 1-1i, 0.3); n > 0 {
		t.Errorf("%d cells are left", n)
	}
}

func TestMoversAreNotFused(t *testing.T) {
	r := newRover(append(room(), box(bodyLevel, 1-1i, 0.1)...), DefaultOptions())
	r.mount.UpsideDown = true
	for range 5 {
		in := r.next(stand)
		in.Movers.Obstacles = []occupancy.Disc{{X: 1, Y: 1, Radius: 0.16}}
		r.add(in)
	}
	if g := r.Grid(); count(g, occupancy.Occupied, 1-1i, 0.3) > 0 || g.At(1, -1) != occupancy.Unknown {
		t.Error("a mover's place is occupied, or free")
	}
}

func TestNothingIsTakenFromBehindAWall(t *testing.T) {
	r := newRover(room(), DefaultOptions())
	r.drive(3, stand)
	// For a while the wall acts as a mirror, with a room behind it.
	r.faces = outline(speckleLevel, -2-2i, 0.4-2i, 0.4-3.5i, 3-3.5i, 3-2.5i, 1.4-2i, 4-2i, 4+1i, 2.5+1i, 2.5+2.7i, -2+2.7i)
	r.drive(3, stand)
	if g := r.Grid(); count(g, occupancy.Occupied, 1.5-3.5i, 1)+count(g, occupancy.Free, 1.5-3.5i, 1) > 0 {
		t.Error("the mirror image is in the map")
	}
	// A door that stays open is believed in the end.
	r.drive(20, stand)
	if g := r.Grid(); count(g, occupancy.Occupied, 1.5-3.5i, 0.1) == 0 || g.At(1.3, -3) != occupancy.Free {
		t.Error("the room behind the door is missing")
	}
}

func TestWhereTheRoverDroveIsFree(t *testing.T) {
	// A quarter circle of 1 m radius leads through a false wall, and passes outside a post.
	post := box(speckleLevel, 0.45+0.55i, 0.03)
	r := newRover(slices.Concat(room(), post, []face{{0.6 + 0.4i, 0.9 + 0.1i, speckleLevel}}), DefaultOptions())
	r.drive(5, stand)
	if count(r.Grid(), occupancy.Occupied, 0.707+0.293i, 0.08) == 0 {
		t.Fatal("the false wall is not there to begin with")
	}
	r.drive(1, pose.Pose{X: 1, Y: 1, Yaw: math.Pi / 2})
	if g := r.Grid(); count(g, occupancy.Occupied, 0.707+0.293i, 0.08) > 0 || count(g, occupancy.Occupied, 0.45+0.55i, 0.08) == 0 {
		t.Error("the path is blocked, or the post is gone")
	}
}

func TestStrayReturnsDoNotAddUp(t *testing.T) {
	r := newRover(room(), DefaultOptions())
	for i := range 45 {
		in := r.next(stand)
		// Nothing is ever known of the ground about this place.
		m := in.Result.Map
		for n := range 25 {
			m.Cells[m.Index(1+0.04*float64(n%5-2), 0.04*float64(n/5-2))] = occupancy.Unknown
		}
		if i%20 == 2 {
			m.Cells[m.Index(1.01, 0.01)] = occupancy.Occupied
		}
		r.add(in)
	}
	if g := r.Grid(); count(g, occupancy.Occupied, 1, 0.2) > 0 || g.At(1.01, 0.01) != occupancy.Unknown {
		t.Error("the place is occupied, or free")
	}
}

func TestTheWindowFollowsTheRover(t *testing.T) {
	for _, by := range []pose.Pose{{X: 1}, {X: -1}} {
		r := newRover(corridor(), Options{Size: 500})
		r.drive(1, stand)
		r.drive(45, by)
		r.expectPose(t, 0.2)
		g := r.Grid()
		if g.Width > 500 || g.At(r.at.X-12*by.X, 0) != occupancy.Free || g.At(r.at.X+3*by.X, 0) != occupancy.Free {
			t.Errorf("the map is %d cells wide from %.1f m, with the rover at %.1f m", g.Width, g.OriginX, r.at.X)
		}
		if r.Map != 0 || count(g, occupancy.Occupied, complex(r.at.X, 0), 0.9) > 0 {
			t.Error("a map ended, or forgotten ground shows again")
		}
	}
}

func TestAKeptMapEndsAtItsLimit(t *testing.T) {
	r := newRover(corridor(), Options{Size: 2 * MinSize, Keep: true})
	r.drive(1, stand)
	for r.warning == "" && r.at.X < 20 {
		r.drive(1, ahead)
	}
	r.expectPose(t, 0.1)
	if r.Map != 1 || !strings.Contains(r.warning, "512 cells (20 m)") || r.Ended().At(-2, 0) != occupancy.Free {
		t.Errorf("map %d, warning %q, or the start is forgotten", r.Map, r.warning)
	}
}

func TestCoarseCellsAreKeptAndFineOnesAreNot(t *testing.T) {
	for given, want := range map[float64]float64{0.01: 0.04, 0.1: 0.1} {
		r := newRover(nil, DefaultOptions())
		in := r.next(stand)
		in.Result.Map = occupancy.Map{Cells: make([]int8, 41*41), Size: 41, Resolution: given, Origin: -41 * given / 2}
		r.add(in)
		if g := r.Grid(); g.Resolution != want || !slices.Contains(g.Cells, occupancy.Free) {
			t.Errorf("cells of %g m are fused as %g m, or not at all", given, g.Resolution)
		}
	}
}

// laps returns a step that drives round a circle for ever, and draws the map.
func laps() func() {
	const perLap = 16
	r := newRover(room(), DefaultOptions())
	var lap []Input
	for range perLap {
		lap = append(lap, r.next(pose.Pose{X: 0.3, Y: 0.06, Yaw: 2 * math.Pi / perLap}))
	}
	var n int64
	return func() {
		in := lap[n%perLap]
		n++
		in.Stamp, in.Motion.Since = n*1e9, (n-1)*1e9
		r.Add(in)
		r.Grid()
	}
}

func TestAWarmMapperDoesNotAllocate(t *testing.T) {
	step := laps()
	for range 16 {
		step()
	}
	if n := testing.AllocsPerRun(16, step); n > 0 {
		t.Errorf("%g allocations a rotation", n)
	}
}

func BenchmarkAddAndDraw(b *testing.B) {
	step := laps()
	b.ReportAllocs()
	for b.Loop() {
		step()
	}
}
