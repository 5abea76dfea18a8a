package node

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rosar/internal/param"
)

func TestArguments(t *testing.T) {
	file := filepath.Join(t.TempDir(), "p.yaml")
	if err := os.WriteFile(file, []byte("/**/motor:\n  ros__parameters:\n    rpm: 45\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	cases := []struct {
		name, line string
		rpm        float64
		rcl        string
		complaint  string // in the error or a warning
	}{
		{name: "none", rpm: 30},
		{name: "as launch writes them", line: "--ros-args -r __ns:=/a --params-file FILE -r x:=y", rpm: 45, rcl: "-r __ns:=/a -r x:=y"},
		{name: "repeated", line: "--ros-args -p rpm:=1 -- --ros-args --log-level warn --ros-args --param rpm:=2",
			rpm: 2, rcl: "--log-level warn"},
		{name: "a later file wins", line: "--ros-args -p rpm:=1 --params-file FILE", rpm: 45},
		{name: "a later value wins", line: "--ros-args --params-file FILE -p rpm:=1", rpm: 1},
		{name: "for this node", line: "--ros-args -p motor:rpm:=5 -p imager:rpm:=6", rpm: 5},
		{name: "unknown", line: "--ros-args -p rpn:=5", rpm: 30, complaint: "did you mean rpm?"},
		{name: "outside --ros-args", line: "rpm:=5", rpm: 30, complaint: "--ros-args -p"},
		{name: "after --", line: "--ros-args -- -p rpm:=5", rpm: 30, complaint: "unexpected"},
		{name: "no colon", line: "--ros-args -p rpm=5", rpm: 30, complaint: "NAME:=VALUE"},
		{name: "no value", line: "--ros-args --params-file", rpm: 30, complaint: "needs a value"},
		{name: "no file", line: "--ros-args --params-file absent.yaml", rpm: 30, complaint: "absent.yaml"},
		{name: "not a number", line: "--ros-args -p rpm:=fast", rpm: 30, complaint: "not a number"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			var set param.Set
			rpm := 30.0
			set.Float(&rpm, "rpm", "Turns a minute.")
			line := strings.Fields(c.line)
			if i := slices.Index(line, "FILE"); i >= 0 {
				line[i] = file
			}
			var complaints []string
			a, err := parseArguments(line)
			if err == nil {
				complaints, err = a.apply(&set, "/a/motor")
				if want := strings.Fields("--ros-args " + c.rcl); !slices.Equal(a.rcl, want) {
					t.Errorf("rcl gets %q, want %q", a.rcl, want)
				}
			}
			if err != nil {
				complaints = append(complaints, err.Error())
			}
			all := strings.Join(complaints, "\n")
			if rpm != c.rpm || !strings.Contains(all, c.complaint) || (all == "") != (c.complaint == "") {
				t.Errorf("rpm is %g, with complaints %q", rpm, complaints)
			}
		})
	}
}

func TestHelpDescribesParameters(t *testing.T) {
	var set param.Set
	rpm := 30.0
	set.Float(&rpm, "rpm", "Turns a minute.", param.Range(0, 120), param.Live())
	var help strings.Builder
	printHelp(&help, "motor", "Turns the plate.", &set)
	if want := "  rpm: 30.0  (double, 0 to 120, live)\n      Turns a minute.\n"; !strings.HasSuffix(help.String(), want) {
		t.Errorf("the help is\n%s", help.String())
	}
}
