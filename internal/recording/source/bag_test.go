package source

import (
	"errors"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"rosar/internal/recording/bag"
	"rosar/internal/ros/msg"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// entry is a message, recorded at a time in seconds.
type entry struct {
	topic   string
	seconds int64
	message msg.Message
}

func info(namespace string, seconds int64, samples int, radius float64) entry {
	rig := sensor.Paper()
	rig.Waveform.Samples, rig.Radius = samples, radius
	m := &msg.RadarInfo{}
	m.SetSetup(sensor.Setup{Rig: rig})
	return entry{namespace + "/radar/info", seconds, m}
}

func chirps(namespace string, seconds int64, samples int) entry {
	m := &msg.ChirpFrame{}
	m.SetBlock(&sweep.Block{Chirps: make([]sweep.Chirp, 2), IQ: make([]int16, 4*samples)})
	return entry{namespace + "/radar/chirps", seconds, m}
}

func odom(topic string, seconds int64) entry {
	m := &msg.Odometry{}
	m.SetStamped(pose.Stamped{})
	return entry{topic, seconds, m}
}

func writeBag(t *testing.T, entries []entry) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "b")
	check(t, bag.Write(dir, bag.WriteOptions{Storage: bag.MCAP}, func(w *bag.Writer) (err error) {
		for _, e := range entries {
			err = errors.Join(err, w.Write(e.topic, e.seconds*1e9, e.message))
		}
		return err
	}))
	return dir
}

func TestBagEvents(t *testing.T) {
	i8, c8 := info("", 0, 8, 0.1), chirps("", 1, 8)
	twoRigs := []entry{
		info("/a", 0, 8, 0.1), info("/b/c", 0, 16, 0.2), chirps("/a", 1, 8), chirps("/b/c", 1, 16),
		odom("/a/odom", 2), odom("/b/odom", 2), odom("/b/odom", 2),
	}
	for _, c := range []struct {
		name    string
		entries []entry
		opts    Options
		story   string // "" if it is refused
		radius  float64
		says    string
	}{
		{"recorded order", []entry{i8, c8, odom("/odom", 2), chirps("", 3, 8), odom("/odom", 4)}, Options{}, "SBOBO", 0.1, ""},
		{"written topic by topic", []entry{c8, chirps("", 3, 8), odom("/odom", 2), odom("/odom", 4), i8}, Options{}, "SBOBO", 0.1, ""},
		{"the clock is set back", []entry{i8, odom("/odom", 50), chirps("", 51, 8), odom("/odom", 52), c8, odom("/odom", 2), chirps("", 4, 8)},
			Options{}, "SOBBOOB", 0.1, ""},
		{"info comes late", []entry{c8, c8, i8, c8}, Options{}, "SBBB", 0.1, ""},
		{"info repeats", []entry{i8, c8, i8, c8}, Options{}, "SBB", 0.1, ""},
		{"info changes", []entry{i8, c8, info("", 1, 16, 0.2), chirps("", 2, 16)}, Options{}, "SBSB", 0.2, ""},
		{"info turns invalid", []entry{i8, c8, info("", 1, 8, 99), c8, c8, info("", 1, 8, 0.1), c8}, Options{}, "SBB", 0.1,
			"2 messages on /radar/chirps were left out"},
		{"a block does not fit", []entry{i8, chirps("", 1, 9), c8}, Options{}, "SB", 0.1, "says 16 each"},
		{"the radius is overridden", []entry{info("", 0, 8, 0), c8, info("", 1, 8, 0.2), c8}, Options{Radius: 0.3}, "SBB", 0.3, ""},
		{"flags for raw input", []entry{i8, c8}, Options{Sweep: "0:1"}, "SB", 0.1, "ignored"},
		{"--cfg stands in for info", []entry{chirps("", 1, 224)}, Options{Config: "dca1000", Radius: 0.2}, "SB", 0.2, ""},
		{"--cfg yields to info", []entry{i8, c8}, Options{Config: "dca1000"}, "SB", 0.1, "--cfg is ignored"},
		{name: "--cfg does not fit", entries: []entry{c8}, opts: Options{Config: "dca1000"}, says: "no usable chirps"},
		{"in a namespace", []entry{info("/a", 0, 8, 0.1), chirps("/a", 1, 8), odom("/odom", 2)}, Options{}, "SBO", 0.1, ""},
		{"remapped", []entry{{"/about", 0, i8.message}, {"/raw", 1, c8.message}, odom("/wheels", 2)}, Options{}, "SBO", 0.1, "/wheels is taken"},
		{"the imager's own odometry", []entry{i8, c8, odom("/sar/odom", 2)}, Options{}, "SB", 0.1, ""},
		{"that, by name", []entry{i8, c8, odom("/sar/odom", 2)}, Options{Odometry: "sar/odom"}, "SBO", 0.1, ""},
		{"first of two rigs", twoRigs, Options{Namespace: "a"}, "SBO", 0.1, ""},
		{"second of two rigs", twoRigs, Options{Namespace: "/b/c/"}, "SBOO", 0.2, ""},
		{"odometry by name", twoRigs, Options{Namespace: "a", Odometry: "b/odom"}, "SBOO", 0.1, ""},
		{"odometry off", twoRigs, Options{Namespace: "a", Odometry: NoOdometry}, "SB", 0.1, ""},
		{name: "two rigs", entries: twoRigs, says: "choose one with --namespace /a or /b/c"},
		{name: "no such rig", entries: twoRigs, opts: Options{Namespace: "z"}, says: "can be /a or /b/c"},
		{name: "no such odometry", entries: twoRigs, opts: Options{Namespace: "a", Odometry: "z"}, says: "can be /a/odom or /b/odom or none"},
		{name: "no radar", entries: []entry{odom("/odom", 1)}, says: "it has /odom (nav_msgs/msg/Odometry)"},
		{name: "nothing", says: "no topics at all"},
		{name: "no info", entries: []entry{c8}, says: "no usable radar/info"},
		{name: "invalid info", entries: []entry{info("", 0, 8, 145), c8}, says: "give it in metres"},
		{name: "no block fits", entries: []entry{i8, chirps("", 1, 9)}, says: "no usable chirps"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := load(writeBag(t, c.entries), c.opts)
			if c.story == "" {
				wantText(t, err, c.says)
				return
			}
			check(t, err)
			wantText(t, got.warnings, c.says)
			if radius := got.setups[strings.Count(got.story, "S")-1].Rig.Radius; got.story != c.story || radius != c.radius {
				t.Errorf("events %s with an arm of %g, want %s with %g", got.story, radius, c.story, c.radius)
			}
		})
	}
}

func TestTheMountComesFromStaticTransforms(t *testing.T) {
	static := func(seconds int64, parent, child string, x float64, rotation msg.Quaternion) entry {
		return entry{"/tf_static", seconds, &msg.TFMessage{Transforms: []msg.TransformStamped{
			{Header: msg.Header{FrameID: parent}, ChildFrameID: child, Translation: msg.Vector3{X: x}, Rotation: rotation},
		}}}
	}
	block, wheels := chirps("", 1, 8), odom("/odom", 1)
	block.message.(*msg.ChirpFrame).Header.FrameID, wheels.message.(*msg.Odometry).ChildFrameID = "axis", "rover"
	top := static(0, "mast", "axis", 0.1, msg.FromYaw(0))
	turned := static(2, "rover", "mast", 0.3, msg.FromYaw(math.Pi/2))
	usual := pose.Pose{X: 0.3, Y: 0.1, Yaw: math.Pi / 2}
	for name, c := range map[string]struct {
		rest       []entry
		want       pose.Pose
		upsideDown bool
		says       string
	}{
		"through a mast": {rest: []entry{turned}, want: usual},
		"a minute late":  {rest: []entry{chirps("", 30, 8), {"/tf_static", 60, turned.message}}, want: usual},
		"upside down":    {rest: []entry{static(2, "rover", "mast", 0.3, msg.Quaternion{X: 1})}, want: pose.Pose{X: 0.4}, upsideDown: true},
		"given twice":    {rest: []entry{static(1, "rover", "mast", 0, msg.FromYaw(0)), turned}, want: usual, says: "two different mounts"},
		"a loop":         {rest: []entry{static(2, "axis", "mast", 0.3, msg.FromYaw(0))}, want: pose.Pose{X: 0.1}, says: "loop"},
	} {
		got, err := load(writeBag(t, append([]entry{info("", 0, 8, 0.1), top, block, wheels}, c.rest...)), Options{})
		check(t, err)
		wantText(t, got.warnings, c.says)
		found := mount.Resolve(got.traits.Frames, mount.DefaultOptions())
		if !cmp.Equal(found.OnWheels, c.want, cmpopts.EquateApprox(0, 1e-12)) || found.UpsideDown != c.upsideDown {
			t.Errorf("%s: got %+v", name, found)
		}
	}
}

func TestDroppedChirpsAreCountedByTheirIndex(t *testing.T) {
	entries := []entry{info("", 0, 8, 0.1)}
	for _, index := range []uint64{500, 502, 510, 0, 5} { // the radar restarts at 0
		block := chirps("", 1, 8)
		block.message.(*msg.ChirpFrame).FirstIndex = index
		entries = append(entries, block)
	}
	src, err := Open(writeBag(t, entries), Options{})
	check(t, err)
	defer src.Close()
	var got []int
	for event, err := src.Next(); err == nil; event, err = src.Next() {
		if event.Block != nil {
			got = append(got, event.Dropped)
		}
	}
	if want := []int{0, 0, 6, 0, 3}; !cmp.Equal(got, want) {
		t.Errorf("dropped %v, want %v", got, want)
	}
}

// The fixtures were written by release 0.1.0 and must never be made again:
//
//	rosar simulate v1.yaml --cfg v1.cfg --turns 1 --radius 0.03 --compression zstd --out v1_mcap
//
// and the same with --storage sqlite3. They hold the first version of the messages.
func TestBagsOfTheFirstReleaseStillOpen(t *testing.T) {
	for _, name := range []string{"v1_mcap", "v1_sqlite3"} {
		got, err := load(filepath.Join("testdata", name), Options{})
		check(t, err)
		wantText(t, got.warnings, "")
		wantReflectors(t, got, [2]float64{1.5, 90})
		if len(got.Chirps) != 200 || strings.Count(got.story, "O") != 51 || got.traits.Raw || !got.traits.Timed {
			t.Errorf("%s: %d chirps, events %s, %+v", name, len(got.Chirps), got.story, got.traits)
		}
	}
}
