package tune

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
)

func ExampleNewGrid() {
	window, _ := ParseAxis("window=hann,none")
	footprint, _ := ParseAxis("detect.footprint=[], [1,0, 0,1, -1,-1]")
	grid, _ := NewGrid(pipeline.DefaultSettings(), []Axis{window, footprint})
	for _, trial := range grid.Trials {
		fmt.Println(trial.Number, trial.Settings.Window, trial.Settings.Occupancy.Footprint)
	}
	// Output:
	// 1 hann []
	// 2 hann [1 0 0 1 -1 -1]
	// 3 none []
	// 4 none [1 0 0 1 -1 -1]
}

func TestParseAxis(t *testing.T) {
	for text, want := range map[string][]string{
		"p=1":                 {"1"},
		"p:=1, 2":             {"1", "2"},
		`p="a,b",it's,'c,d',`: {`"a,b"`, "it's", "'c,d'", ""},
	} {
		if axis, err := ParseAxis(text); err != nil || axis.Name != "p" || !slices.Equal(axis.Values, want) {
			t.Errorf("%s gave %q, %v", text, axis, err)
		}
	}
}

func TestBadGridsAreRefused(t *testing.T) {
	nine := strings.Fields("1 2 3 4 5 6 7 8 9")
	for want, axes := range map[string][]Axis{
		"limit of 64":                  {{"average", nine}, {"max_range", nine}},
		"given twice":                  {{"average", nine[:2]}, {"average", nine[:2]}},
		"unknown parameter":            {{"windows", nine}},
		"hamming":                      {{"window", []string{"hann", "square"}}},
		"calibration.arm_radius=0.001": {{"calibration.arm_radius", []string{"0.1", "0.001"}}},
	} {
		if _, err := NewGrid(pipeline.DefaultSettings(), axes); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestSteadinessCountsReturnsThatRepeat(t *testing.T) {
	none, unseen := float32(math.Inf(1)), float32(math.NaN())
	m := meter{frames: 2}
	m.compare([]float32{1, 2, 3, 4, none, none, 5, 6})
	if !math.IsNaN(m.metrics().Steady) {
		t.Error("one scan cannot be steady")
	}
	m.compare([]float32{1, 2.07, 3, 4.09, 1, none, unseen, 6})
	if got := m.metrics(); got.Steady != 4.0/8 || got.Flicker != 2.0/8 {
		t.Errorf("got %+v", got)
	}
}

func TestOfEqualTrialsTheBestChangesLeast(t *testing.T) {
	grid, err := NewGrid(pipeline.DefaultSettings(), []Axis{{"window", []string{"none", "hann", "blackman"}}})
	if err != nil {
		t.Fatal(err)
	}
	grid.Trials[2].Entropy = -1
	if steady, sharp := grid.Best(BySteadiness), grid.Best(ByEntropy); steady.Number != 2 || sharp.Number != 3 {
		t.Errorf("the steadiest is %d and the sharpest %d", steady.Number, sharp.Number)
	}
}

func TestLoadKeepsOnlyTheTurnsAskedFor(t *testing.T) {
	// Six turns of 100 chirps a second, 10 to a block; the rig changes after four.
	var events []stream.Event
	for i := range 600 {
		if i%400 == 0 {
			events = append(events, stream.Event{Setup: &sensor.Setup{Rig: sensor.Rig{Radius: float64(i)}}})
		}
		if i%10 == 0 {
			events = append(events, stream.Event{Block: &sweep.Block{}})
		}
		events[len(events)-1].Block.Append(sweep.Chirp{Time: int64(i) * 1e7, Angle: float64(i) * math.Pi / 50}, []int16{int16(i)})
	}
	for _, c := range []struct {
		skip, turns int
		want        string
	}{
		{0, 2, "2 turns, chirps 0 to 209, rig 0"},
		{2, 1, "1 turns, chirps 200 to 309, rig 0"},
		{3, 3, "1 turns, chirps 300 to 399, rig 0"},
		{4, 9, "2 turns, chirps 400 to 599, rig 400"},
		{6, 1, "the recording has 6 turns"},
		{0, 101, "use 1 to 100"},
	} {
		e, err := Load(t.Context(), stream.Replay(stream.Traits{Timed: true}, events...), c.skip, c.turns)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("%d turns, chirps %d to %d, rig %g", e.Turns, e.events[0].Block.IQ[0], e.events[len(e.events)-1].Block.IQ[9],
				e.Setup.Rig.Radius)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("skip %d, use %d: got %s, want %s", c.skip, c.turns, got, c.want)
		}
	}
}

func FuzzParseAxis(f *testing.F) {
	f.Add(`detect.footprint=[1,2,3,4,5,6],"a,b"`)
	f.Add("average:=1,2")
	f.Fuzz(func(t *testing.T, text string) {
		axis, err := ParseAxis(text)
		if err != nil {
			return
		}
		if grid, err := NewGrid(pipeline.DefaultSettings(), []Axis{axis}); err == nil && len(grid.Trials) != len(axis.Values) {
			t.Fatalf("%d trials of %q", len(grid.Trials), axis)
		}
	})
}
