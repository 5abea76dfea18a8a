package source

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rosar/internal/sar/stream"
	"rosar/internal/testenv"
)

// tdm has two transmit slots of one receiver and 8 samples: 32 bytes a chirp,
// 4 chirps 100 µs apart in each frame of 1 ms.
const tdm = `channelCfg 1 5 0
adcbufCfg -1 0 1 1 1
profileCfg 0 60 40 7 60 0 0 68 1 8 2000 0 0 30
chirpCfg 0 0 0 0 0 0 0 1
chirpCfg 1 1 0 0 0 0 0 4
frameCfg 0 1 2 0 1 1 0
`

// inFolder makes a new folder the working one, with a capture of 40 chirps, its
// .cfg and angle files.
func inFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	samples := bytes.Repeat([]byte{1, 0, 2, 0, 3, 0, 4, 0}, 40*4)
	rows := func(header string, n int, step float64) string {
		for i := range n {
			header += fmt.Sprintf("\n%g,%d", math.Mod(float64(i)*step, 360), 100+i)
		}
		return header
	}
	for name, content := range map[string]string{
		"c.bin": string(samples), "cut.bin": string(samples[:1200]), "one.bin": string(samples[:32]), "empty.bin": "", "c.cfg": tdm,
		"40.csv": rows("angle_deg,n", 40, -1), "39.csv": rows("angle_deg,n", 39, 1), "41.csv": rows("angle_deg,n", 41, 1),
		"timed.csv": rows("angle_rad,time_s", 40, 0.01), "still.csv": rows("angle_deg,n", 40, 0),
		"radians.csv": rows("angle_deg,n", 40, 0.01), "degrees.csv": rows("angle_rad,n", 40, 0.45),
	} {
		check(t, os.WriteFile(name, []byte(content), 0o600))
	}
}

func TestRawChirpsGetAnglesSlotsAndTimes(t *testing.T) {
	inFolder(t)
	for _, c := range []struct {
		opts    Options
		degrees float64 // of chirp 13
		time    int64
		iq      string
	}{
		{Options{Sweep: "0:39"}, 13, 3_100_000, "[3 1 4 2]"},
		{Options{Sweep: "780:-390", Order: "iiqq"}, 390, 3_100_000, "[1 3 2 4]"},
		{Options{Angles: "40.csv", Order: "QIQI"}, -13, 3_100_000, "[2 1 4 3]"},
		{Options{Angles: "timed.csv"}, 0.13 * 180 / math.Pi, 113e9, "[3 1 4 2]"},
	} {
		c.opts.Config, c.opts.Radius, c.opts.BeamWidth = "c.cfg", 0.2, 1
		got, err := load("c.bin", c.opts)
		check(t, err)
		chirp, rig := got.Chirps[13], got.setups[0].Rig
		if got.story != "SBB" || len(got.Chirps) != 40 || rig.Radius != 0.2 || rig.Beam.FlatWidth != 1 ||
			got.traits != (stream.Traits{Raw: true, Timed: c.opts.Angles == "timed.csv"}) {
			t.Errorf("%+v: events %s, %d chirps, %+v, %+v", c.opts, got.story, len(got.Chirps), rig, got.traits)
		}
		if math.Abs(chirp.Angle*180/math.Pi-c.degrees) > 1e-9 || chirp.Time != c.time || chirp.Slot != 1 || fmt.Sprint(got.IQ[:4]) != c.iq {
			t.Errorf("%+v: chirp 13 is %+v, and the samples start %v", c.opts, chirp, got.IQ[:4])
		}
	}
}

func TestRawInputThatIsWrong(t *testing.T) {
	inFolder(t)
	for _, c := range []struct {
		path    string
		opts    Options
		refused bool
		want    string
	}{
		{"absent.bin", Options{}, true, "no such file"},
		{"one.bin", Options{Sweep: "0:90"}, true, "add --cfg"},
		{"c.bin", Options{Config: "c.cfg"}, true, "add --angles FILE, or --sweep"},
		{"c.bin", Options{Config: "c.cfg", Sweep: "0:90", Angles: "40.csv"}, true, "leave one out"},
		{"c.bin", Options{Config: "absent.cfg", Sweep: "0:90"}, true, "--cfg"},
		{"c.bin", Options{Config: "c.cfg", Sweep: "0:90", Order: "iqqi"}, true, "--iq"},
		{"c.bin", Options{Config: "c.cfg", Sweep: "0:9000"}, true, "231° apart"},
		{"c.bin", Options{Config: "c.cfg", Sweep: "0:90", Radius: 145}, true, "in metres"},
		{"c.bin", Options{Config: "c.cfg", Angles: "39.csv"}, true, "39 rows of angles, but c.bin has 40 chirps"},
		{"c.bin", Options{Config: "c.cfg", Angles: "41.csv"}, true, "41 rows of angles, but c.bin has 40 chirps"},
		{"c.bin", Options{Config: "c.cfg", Angles: "still.csv"}, true, "the same"},
		{"empty.bin", Options{Config: "c.cfg", Sweep: "0:90"}, true, "is empty"},
		{"one.bin", Options{Config: "c.cfg", Sweep: "0:90"}, true, "single chirp"},
		{"cut.bin", Options{Config: "c.cfg", Angles: "40.csv"}, false, "ends after 37 whole chirps"},
		{"c.bin", Options{Config: "c.cfg", Angles: "radians.csv"}, false, "call the column angle_rad"},
		{"c.bin", Options{Config: "c.cfg", Angles: "degrees.csv"}, false, "call the column angle_deg"},
		{"c.bin", Options{Config: "c.cfg", Sweep: "0:90"}, false, "taken to be 0.145 m"},
	} {
		t.Run(c.want, func(t *testing.T) {
			if got, err := load(c.path, c.opts); c.refused {
				wantText(t, err, c.want)
			} else {
				check(t, err)
				wantText(t, got.warnings, c.want)
			}
		})
	}
}

func TestARealCaptureWarnsOnlyInTheWrongWordOrder(t *testing.T) {
	dir := testenv.Data(t, "arcsar")
	for order, want := range map[string]bool{"": false, "qqii": true} {
		got, err := load(filepath.Join(dir, "Prova_Esterna_14.bin"), Options{Config: filepath.Join(dir, "radar.cfg"), Sweep: "0:180",
			Radius: 0.213, Order: order})
		if check(t, err); len(got.Chirps) != 401 || strings.Contains(got.warnings, "mirrored in range; try --iq iiqq") != want ||
			!want && got.warnings != "" {
			t.Errorf("order %q: %d chirps; %s", order, len(got.Chirps), got.warnings)
		}
	}
}
