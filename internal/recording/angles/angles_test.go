package angles

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestSpellingsOfOneTable(t *testing.T) {
	for name, text := range map[string]string{
		"plain":                     "angle_deg\n-90\n22.5\n720\n",
		"radians":                   "angle_rad\n-1.5707963267948966\n3.9269908169872414e-01\n12.566370614359172",
		"other columns":             "n,angle_deg,note\n0,-90,\"a, b\"\n1,22.5,\n2,+720,5\" arm\n",
		"pandas index":              ",angle_deg\n0,-90\n1,22.5\n2,720\n",
		"NumPy header":              "# n angle_deg\n0  -90\n1 22.5\n  2 720\n",
		"semicolons":                "sep=;\nn;Angle (deg);\n0;−90;\n1;22,5;\n;;\n2;720°;\n",
		"tabs":                      "note\tangle_deg\n\t-90\nx y\t22,5\n\t720\n",
		"title and comments":        "Log of angle_deg by chirp\n# columns: n, angle_deg\n\nn, angle_deg\n0, -90\n# pause\n1, 22.5\n\n2, 720\n",
		"one column, commas":        "angle_deg\n-90\n22,5\n720,0\n",
		"R":                         "\"n\" \"angle_deg\"\n\"1\" 7 -90\n\"2\" 8 22.5\n\"5\" 9 720\n",
		"R, one column":             "\"angle_deg\"\n\"1\" -90\n\"2\" 22.5\n\"3\" 720\n",
		"R, unquoted":               "angle_deg\tn\n1\t-90\t7\n2\t22,5\t8\n3\t720\t9\n",
		"R, commas":                 "\"angle_deg\",\"n\"\n\"1\",-90,7\n\"2\",22.5,8\n\"3\",720,9\n",
		"R, one column, semicolons": "\"angle_deg\"\n\"1\";-90\n\"2\";22,5\n\"3\";720\n",
		"R's write.csv2":            "\"\";\"angle_deg\"\n\"1\";-90\n\"2\";22,5\n\"3\";720\n",
		"quoted names":              "\"angle_deg\" \"n\"\n-90 1\n22.5 2\n720 3\n",
		"both units":                "angle_deg,angle_rad\n-90,-1.6\n22.5,0.4\n720,12.6\n",
		"a time with no unit":       "time,angle_deg\n10:00,-90\n10:01,22.5\n10:02,720\n",
	} {
		t.Run(name, func(t *testing.T) {
			table, err := Parse(text, func(w string) { t.Error(w) })
			if err != nil {
				t.Fatal(err)
			}
			near := func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }
			if !slices.EqualFunc(table.Angles, []float64{-math.Pi / 2, math.Pi / 8, 4 * math.Pi}, near) || table.Times != nil {
				t.Errorf("got %+v", table)
			}
		})
	}
}

func TestTimes(t *testing.T) {
	for text, want := range map[string][]int64{
		"time_s,angle_deg\n0.5,1\n0.50125,2":                                {500_000_000, 501_250_000},
		"angle_deg,time_ms\n1,-2\n2,0.5":                                    {-2_000_000, 500_000},
		"angle_deg,time_ns\n1,1767225600000000001\n2,1767225600000000003\n": {1767225600000000001, 1767225600000000003},
		"angle_deg,time_s\n1,2\n2,2":                                        nil,
		"angle_deg,time_s\n1,2\n2,":                                         nil,
		"angle_deg,time_s\n1,2\n2,1767225600000000003":                      nil,
	} {
		warning := ""
		table, err := Parse(text, func(w string) { warning = w })
		if err != nil || len(table.Angles) != 2 || !slices.Equal(table.Times, want) || strings.Contains(warning, "line 3") != (want == nil) {
			t.Errorf("%q gave %+v, %v, warning %q", text, table, err, warning)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		" \n":                                   "empty",
		"0\n1\n":                                "no column is called angle_deg or angle_rad",
		"angle\n0\n":                            "the unit is unknown",
		"angle_deg\n":                           "no rows",
		"angle_deg,angle_deg\n1,2\n":            "two columns",
		"angle_deg\n0.5\n\n22,5\n":              "line 4: the row has 2 cells",
		"angle_deg\n0,10\n1,11\n2,12\n":         "line 2: the row has 2 cells",
		"angle_deg\n1,10\n2,11\n3,12\n":         "line 2: the row has 2 cells",
		"n,angle_deg\n1,22,5\n2,23,5\n":         "line 2: the row has 3 cells",
		"angle_deg\n\"0\",\"0\"\n\"0\",\"4\"\n": "line 2",
		"angle_deg\n0,4\n#DIV/0!,0\n":           "not an angle",
		"n,angle_deg\n0,1\n1,\n":                "line 3: angle_deg is empty",
		"title\nangle_deg\nNaN\n":               `line 3: angle_deg is "NaN"`,
		"angle_deg\n1e300\n":                    "not an angle",
		"angle_deg\n\"1,234.5\"\n":              "not an angle",
		"angle_deg\n1\n#N/A\n2\n":               "not an angle",
		"angle_rad\n90°\n":                      "not an angle",
	} {
		if _, err := Parse(text, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %s", text, err, want)
		}
	}
	for _, text := range []string{"", "180", "0:90:180", "0-180", "0:NaN", "0:inf", "5:5", ":9"} {
		if s, err := ParseSweep(text); err == nil {
			t.Errorf("the sweep %q gave %v", text, s)
		}
	}
}

func ExampleSweep() {
	s, _ := ParseSweep("90:-90")
	fmt.Printf("%.3f %.3f %.3f\n", s.At(0, 5), s.At(1, 5), s.At(4, 5))
	// Output: 1.571 0.785 -1.571
}

func FuzzParse(f *testing.F) {
	f.Add("# title\ntime_s;\"angle_deg\"\n0,5;1\n1;2°\n")
	f.Add("angle_rad,time_ns\n1e-3,5\n")
	f.Add("\"time_s\" \"angle_deg\"\n\"1\" 0 0.4\n")
	f.Add("angle_deg\n0,4\n")
	f.Add("-10:1e3")
	f.Fuzz(func(t *testing.T, text string) {
		wild := func(a float64) bool { return !(math.Abs(a) <= maxAngle) }
		if s, err := ParseSweep(text); err == nil && (wild(s.First) || wild(s.Last)) {
			t.Fatal(s)
		}
		table, err := Parse(text, func(string) {})
		if err == nil && (slices.ContainsFunc(table.Angles, wild) || !slices.IsSorted(table.Times) ||
			table.Times != nil && len(table.Times) != len(table.Angles)) {
			t.Fatalf("%+v", table)
		}
	})
}
