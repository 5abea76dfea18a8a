package source

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"rosar/internal/testenv"
)

// inTime returns the angles of chirps 1 ms apart, in frames, on an arm that turns steadily.
func inTime(chirps, perFrame int, frameMs, from, perMs float64) []float64 {
	return series(chirps, func(i int) float64 { return from + perMs*(frameMs*float64(i/perFrame)+float64(i%perFrame)) })
}

func inStops(stops, each int, from, step float64) []float64 {
	return series(stops*each, func(i int) float64 { return from + step*float64(i/each) })
}

func TestRowsForSeveralChirps(t *testing.T) {
	for name, c := range map[string]struct {
		bench
		truth     []float64
		size      int // chirps a row
		heldFor   int // rows
		tolerance float64
		warning   string
	}{
		"a frame, stopped":          {bench{loops: 8}, inStops(200, 8, 20, 0.5), 8, 1, 1e-6, ""},
		"a frame of two, falling":   {bench{loops: 2}, inStops(200, 2, 150, -1), 2, 1, 1e-6, ""},
		"a frame of two slots":      {bench{loops: 3, twoSlots: true}, inStops(150, 6, 0, 1), 6, 1, 1e-6, ""},
		"a frame, turning":          {bench{loops: 16, frameMs: 20}, inTime(640, 16, 20, 350, 0.2), 16, 1, 1e-6, ""},
		"a loop":                    {bench{loops: 4, twoSlots: true}, inTime(640, 8, 10, 0, 0.2), 2, 1, 0.21, ""},
		"three frames":              {bench{loops: 2}, inStops(100, 6, 0, 1), 6, 1, 1e-6, "a stop of 6 chirps"},
		"repeated, stopped":         {bench{}, inStops(90, 5, 0, 2), 1, 1, 1e-6, ""},
		"held, turning":             {bench{}, inStops(403, 1, 0, 0.4), 1, 8, 1e-6, "in steps of 3.2°"},
		"held, falling and wrapped": {bench{}, inStops(400, 1, 130, -0.5), 1, 3, 1e-6, "in steps of 1.5°"},
		"held, in frames":           {bench{loops: 20, frameMs: 25}, inTime(600, 20, 25, 0, 0.2), 1, 7, 1e-6, "interpolated"},
		"nothing but noise":         {bench{loops: 8, noise: 5000}, inStops(50, 8, 0, 1), 8, 1, 1e-6, "the echoes do not show it"},
	} {
		t.Run(name, func(t *testing.T) {
			writeNumbers(t, "c.bin", twoLanes(c.record(t, c.truth)))
			table(t, "angle_deg", len(c.truth)/c.size, func(i int) string {
				return fmt.Sprint(math.Mod(c.truth[i/c.heldFor*c.heldFor*c.size]+360, 360))
			})
			got, err := load("c.bin", onBench(Options{Angles: "a.csv"}))
			check(t, err)
			wantAngles(t, got, c.truth, c.tolerance)
			if c.noise == 0 || c.warning != "" {
				wantText(t, got.warnings, c.warning)
			}
		})
	}
}

func TestTooFewReceiversAreNotTakenForStops(t *testing.T) {
	writeNumbers(t, "c.bin", twoLanes(bench{rxMask: 15}.record(t, halfTurn)))
	write(t, "c.cfg", bench{}.config())
	table(t, "angle_deg", len(halfTurn), func(i int) string { return fmt.Sprint(halfTurn[i]) })
	_, err := load("c.bin", onBench(Options{Angles: "a.csv"}))
	wantText(t, err, "451 rows of angles, but c.bin has 1804 chirps")
}

func TestTimedLogs(t *testing.T) {
	truth := inTime(400, 8, 10, 300, 0.35) // for 0.497 s
	pairs := bench{loops: 8}.record(t, truth)
	writeNumbers(t, "c.bin", twoLanes(pairs))
	for name, c := range map[string]struct {
		startMs, periodMs, clockMs float64
		rows                       int
		want                       string
		refused                    bool
	}{
		"slower":             {0, 7, 0, 73, "sent at time 0", false},
		"faster":             {0, 0.25, 0, 2000, "sent at time 0", false},
		"half as many rows":  {0, 2.5, 0, 200, "sent at time 0", false},
		"stopped early":      {0, 7, 0, 71, "sent at time 0", false},
		"running on":         {0, 7, 0, 120, "the log lasts 0.833 s", false},
		"begun before":       {-300, 7, 0, 300, "sent at time 0", false},
		"a clock of its own": {0, 7, 1.7e12, 73, "sent at its first row", false},
		"as often as chirps": {0, 1, 0, 500, "sent at time 0", false},
		"too short":          {0, 7, 0, 40, "Nor do its times cover", true},
		"long, of any time":  {0, 7, 1.7e12, 120, "when the first chirp was sent", true},
		"a chirp too few":    {0, 1.25, 0, 399, "399 rows of angles", true},
	} {
		t.Run(name, func(t *testing.T) {
			table(t, "angle_rad,time_ms", c.rows, func(i int) string {
				ms := c.startMs + c.periodMs*float64(i)
				return fmt.Sprintf("%v,%.2f", math.Remainder((300+0.35*ms)*degree, 2*math.Pi), c.clockMs+ms)
			})
			got, err := load("c.bin", onBench(Options{Angles: "a.csv"}))
			if c.refused {
				wantText(t, err, c.want)
				return
			}
			check(t, err)
			wantText(t, got.warnings, c.want)
			wantAngles(t, got, truth, 1e-3)
		})
	}
}

func TestALogWithAGapAndAWildReading(t *testing.T) {
	truth := slices.Clone(halfTurn)
	writeNumbers(t, "c.bin", twoLanes(bench{}.record(t, truth)))
	table(t, "time_s,angle_deg", 227, func(i int) string {
		switch {
		case i == 50:
			return "1,333"
		case i > 100 && i < 120:
			return ""
		}
		return fmt.Sprintf("%.2f,%.1f", 0.02*float64(i), 0.8*float64(i))
	})
	got, err := load("c.bin", onBench(Options{Angles: "a.csv"}))
	check(t, err)
	for i := 201; i < 240; i++ {
		truth[i] = math.NaN()
	}
	wantAngles(t, got, truth, 1e-6)
	wantText(t, got.warnings, "reading 333.0° on line 52")
	wantText(t, got.warnings, "the first before line 122")
}

func TestAWildRowIsDroppedAndNamed(t *testing.T) {
	writeNumbers(t, "c.bin", twoLanes(bench{}.record(t, halfTurn)))
	for _, at := range []int{0, 1, 200, 450} {
		rows := slices.Clone(halfTurn)
		rows[at] = 270
		table(t, "angle_deg", len(rows), func(i int) string { return fmt.Sprint(rows[i]) })
		got, err := load("c.bin", onBench(Options{Angles: "a.csv"}))
		check(t, err)
		rows[at] = math.NaN()
		wantAngles(t, got, rows, 1e-6)
		wantText(t, got.warnings, fmt.Sprintf("reading 270.0° on line %d;", at+2))
	}
}

func TestSweepsFollowTheConfiguration(t *testing.T) {
	for name, c := range map[string]struct {
		bench
		truth   []float64
		kept    int
		warning string
	}{
		"pauses":           {bench{loops: 50, frameMs: 70}, inTime(600, 50, 70, 0, 0.2), 600, "spread evenly over time"},
		"short pauses":     {bench{loops: 100, frameMs: 104}, inTime(400, 100, 104, 170, -0.45), 400, "spread evenly over time"},
		"two frames":       {bench{loops: 200, frameMs: 230}, inTime(400, 200, 230, 0, 0.3), 400, "spread evenly over time"},
		"stops":            {bench{loops: 8}, inStops(200, 8, 0, 0.5), 1600, "taken as 200 stops"},
		"evenly after all": {bench{loops: 41, frameMs: 70}, halfTurn, 451, ""},
		"all frames":       {bench{frames: 451}, halfTurn, 451, ""},
		"missing frames":   {bench{frames: 451}, halfTurn, 400, "holds 400 frames, but the configuration asks for 451"},
		"extra frames":     {bench{frames: 400}, halfTurn, 451, "spread over all of them"},
	} {
		t.Run(name, func(t *testing.T) {
			writeNumbers(t, "c.bin", twoLanes(c.record(t, c.truth[:c.kept])))
			got, err := load("c.bin", onBench(Options{Sweep: fmt.Sprint(c.truth[0], ":", c.truth[len(c.truth)-1])}))
			check(t, err)
			wantAngles(t, got, c.truth[:c.kept], 1e-6)
			wantText(t, got.warnings, c.warning)
		})
	}
	writeNumbers(t, "c.bin", twoLanes(bench{frames: 400}.record(t, halfTurn[:100])))
	_, err := load("c.bin", onBench(Options{Sweep: "0:180"}))
	wantText(t, err, "holds 100 frames, but the configuration asks for 400")
}

// People image evenly spaced chirps with any configuration that has the right chirp.
func TestPausesThatTheEchoesLackMoveNoChirp(t *testing.T) {
	for _, noise := range []float64{0.1, 20, 300} {
		writeNumbers(t, "c.bin", twoLanes(bench{noise: noise}.record(t, halfTurn)))
		for loops := 2; loops < 450; loops += 1 + loops/8 {
			write(t, "c.cfg", bench{loops: loops, frameMs: 1000}.config())
			got, err := load("c.bin", onBench(Options{Sweep: "0:180"}))
			check(t, err)
			wantAngles(t, got, halfTurn, 1e-6)
		}
	}
}

func TestPausesInRealCaptures(t *testing.T) {
	paths, err := filepath.Glob(testenv.Data(t, "arcsar", "*.bin"))
	check(t, err)
	config := t.TempDir() + "/c.cfg"
	opts := Options{Config: config, Sweep: "0:180", Radius: 0.213}
	for _, path := range paths {
		write(t, config, "channelCfg 1 1 0\nprofileCfg 0 77 899 3.94 101 0 0 39.058 1 256 2652 0 0 30\nchirpCfg 0 0 0 0 0 0 0 1\n"+
			"frameCfg 0 0 20 0 24 1 0")
		even, err := load(path, opts)
		check(t, err)
		wantText(t, even.warnings, "")
		var paused []int16
		for frame := range slices.Chunk(even.IQ, 24*512) {
			paused = append(paused, frame[:min(len(frame), 20*512)]...)
		}
		writeNumbers(t, config+".bin", twoLanes(paused))
		got, err := load(config+".bin", opts)
		check(t, err)
		wantText(t, got.warnings, "spread evenly over time")
	}
}

func TestSweepsSavedOneAfterAnother(t *testing.T) {
	words := twoLanes(bench{frames: 451}.record(t, halfTurn))
	writeNumbers(t, "adc_data_0.bin", words)
	writeNumbers(t, "adc_data_1.bin", words)
	for name, want := range map[string]string{"adc_data_0.bin": "adc_data_1.bin is taken for another recording", "adc_data_1.bin": ""} {
		got, err := load(name, onBench(Options{Sweep: "0:180"}))
		check(t, err)
		wantAngles(t, got, halfTurn, 1e-6)
		wantText(t, got.warnings, want)
	}
}

func TestOneFileAStop(t *testing.T) {
	const stops, each = 31, 3
	truth := inStops(stops, each, 40, 1.5)
	for name, c := range map[string]struct {
		name    func(i int) string
		warning string
	}{
		"padded":   {func(i int) string { return fmt.Sprintf("scan_%03d_Raw_0.bin", i) }, ""},
		"unpadded": {func(i int) string { return fmt.Sprintf("run2-%d.bin", i+1) }, "from run2-1.bin to run2-31.bin"},
		"as parts": {func(i int) string { return fmt.Sprintf("adc_data_%d.bin", i) }, "in the order of their numbers"},
		"signed":   {func(i int) string { return fmt.Sprintf("at_%gdeg.bin", 1.5*float64(i-10)) }, "from at_-15deg.bin to at_30deg.bin"},
	} {
		t.Run(name, func(t *testing.T) {
			pairs := bench{loops: each}.record(t, truth)
			for i, stop := range slices.Collect(slices.Chunk(twoLanes(pairs), len(pairs)/stops)) {
				writeNumbers(t, c.name(i), stop)
			}
			table(t, "angle_deg", stops, func(i int) string { return fmt.Sprint(truth[i*each]) })
			paths, err := filepath.Glob("*.bin")
			check(t, err)
			for _, opts := range []Options{{Sweep: "40:85"}, {Angles: "a.csv"}} {
				got, err := loadAll(paths, onBench(opts))
				check(t, err)
				wantAngles(t, got, truth, 1e-6)
				wantText(t, got.warnings, c.warning)
				if !slices.Equal(got.IQ, pairs) {
					t.Error("the files are out of order")
				}
			}
			_, err = loadAll(slices.DeleteFunc(paths, func(path string) bool { return path == c.name(7) }), onBench(Options{Sweep: "40:85"}))
			wantText(t, err, "from "+c.name(6)+" to "+c.name(8))
		})
	}
}

func TestFilesOfATurningArmAreNoStops(t *testing.T) {
	var paths []string
	for part := range slices.Chunk(twoLanes(bench{}.record(t, halfTurn[:440])), 44*2*benchSamples) {
		paths = append(paths, fmt.Sprintf("part%d.bin", len(paths)))
		writeNumbers(t, paths[len(paths)-1], part)
	}
	got, err := loadAll(paths, onBench(Options{Sweep: "0:180"}))
	check(t, err)
	wantText(t, got.warnings, "the echoes change within the files")
}
