package param_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"rosar/internal/param"
	"rosar/internal/param/paramfile"
	"rosar/internal/sar/sensor"
)

type settings struct {
	RPM     float64
	NodeID  int
	Reverse bool
	Port    string
	Method  string
	Gains   []float64
	Timeout time.Duration
}

func defaults() settings {
	return settings{RPM: 30, NodeID: 1, Port: "/dev/a", Method: "sas", Gains: []float64{1}, Timeout: time.Second}
}

func declared() (*param.Set, *settings) {
	s, v := new(param.Set), defaults()
	s.Float(&v.RPM, "rpm", "Turns a minute.", param.Range(-120, 120), param.Live())
	s.Int(&v.NodeID, "can.node_id", "Address.", param.Range(1, 127))
	s.Bool(&v.Reverse, "reverse", "Direction.")
	s.String(&v.Port, "can.port", "Device.")
	s.String(&v.Method, "method", "Imaging.", param.OneOf("sas", "bpa"), param.Live())
	s.Floats(&v.Gains, "gains", "Gains.", param.Range(0, 9), param.Live())
	s.Duration(&v.Timeout, "timeout", "Seconds.")
	return s, &v
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("the error is %v, want %q in it", err, part)
		}
	}
}

func TestAssign(t *testing.T) {
	cases := map[string]func(*settings){
		"rpm=60":              func(v *settings) { v.RPM = 60 },
		"rpm:=-1.5e1":         func(v *settings) { v.RPM = -15 },
		"can.node_id=0x20":    func(v *settings) { v.NodeID = 32 },
		"can.node_id=07":      func(v *settings) { v.NodeID = 7 },
		"can.node_id=5.0":     func(v *settings) { v.NodeID = 5 },
		"reverse=True":        func(v *settings) { v.Reverse = true },
		"can.port=0123":       func(v *settings) { v.Port = "0123" },
		"can.port=[a]: #b=c":  func(v *settings) { v.Port = "[a]: #b=c" },
		"can.port='it''s'":    func(v *settings) { v.Port = "it's" },
		"can.port=":           func(v *settings) { v.Port = "" },
		"gains=[1, 2.5]":      func(v *settings) { v.Gains = []float64{1, 2.5} },
		"gains=[]":            func(v *settings) { v.Gains = []float64{} },
		"timeout=0.001000001": func(v *settings) { v.Timeout = 1000001 },
	}
	for text, change := range cases {
		s, got := declared()
		want := defaults()
		change(&want)
		if err := paramfile.Assign(s, text); err != nil || !cmp.Equal(want, *got) {
			t.Errorf("%s gave %+v, %v", text, *got, err)
		}
	}
}

func TestAssignRefuses(t *testing.T) {
	cases := map[string]string{
		"rpm":              "name=value",
		"rmp=1":            `unknown parameter "rmp"`,
		"port=x":           "did you mean can.port?",
		"rpm=121":          "outside -120 to 120",
		"rpm=NaN":          "finite",
		"rpm=1e999":        "too large",
		"rpm=1,5":          "decimal point",
		"rpm=":             "not a number",
		"rpm=[1]":          "not a list",
		"can.node_id=010":  "octal",
		"can.node_id=1.5":  "whole number",
		"can.node_id=1e30": "whole number",
		"reverse=maybe":    "neither true nor false",
		"method=fft":       "one of sas, bpa",
		"can.port=\xff":    "UTF-8",
		"gains=1":          "[1.0, 2.0]",
		"gains=[1, 10]":    "outside 0 to 9",
		"timeout=-1":       "outside",
	}
	for text, want := range cases {
		t.Run(text, func(t *testing.T) {
			s, got := declared()
			wantError(t, paramfile.Assign(s, text), want)
			if !cmp.Equal(defaults(), *got) || s.Given("rpm") {
				t.Errorf("the settings changed to %+v", *got)
			}
		})
	}
}

func TestUpdateIsAllOrNothing(t *testing.T) {
	rpm := func(f float64) param.Change { return param.Change{"rpm", param.Value{Type: param.TypeFloat, Float: f}} }
	bpa := param.Change{"method", param.Value{Type: param.TypeString, Text: "bpa"}}
	cases := []struct {
		name    string
		changes []param.Change
		refusal string
		seen    []float64 // by the first callback
	}{
		{"accepted", []param.Change{bpa, rpm(60)}, "", []float64{60}},
		{"an integer for a double", []param.Change{bpa, {"rpm", param.Value{Type: param.TypeInt, Int: 60}}}, "", []float64{60}},
		{"read-only but unchanged", []param.Change{bpa, rpm(60), {"reverse", param.Value{Type: param.TypeBool}}}, "", []float64{60}},
		{"read-only", []param.Change{bpa, {"reverse", param.Value{Type: param.TypeBool, Bool: true}}}, "read-only", nil},
		{"wrong type", []param.Change{bpa, {"rpm", param.Value{Type: param.TypeString}}}, "double, not string", nil},
		{"infinite", []param.Change{rpm(1), rpm(math.Inf(1))}, "finite", nil},
		{"unknown", []param.Change{bpa, {"speed", param.Value{}}}, "unknown", nil},
		{"refused by the second callback", []param.Change{bpa, rpm(13)}, "unlucky", []float64{13, 30}},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			s, got := declared()
			var seen []float64
			s.OnChange(func() error { seen = append(seen, got.RPM); return nil })
			s.OnChange(func() error {
				if got.RPM == 13 {
					return errors.New("unlucky")
				}
				return nil
			})
			err, want := s.Update(c.changes...), defaults()
			if c.refusal != "" {
				wantError(t, err, c.refusal)
			} else if want.RPM, want.Method = 60, "bpa"; err != nil {
				t.Error(err)
			}
			if !cmp.Equal(want, *got) || !cmp.Equal(c.seen, seen) || s.Given("method") != (err == nil) {
				t.Errorf("the settings are %+v, and the callback saw %v", *got, seen)
			}
		})
	}
}

func TestCalibration(t *testing.T) {
	var s param.Set
	var got sensor.Calibration
	param.Calibration(&s, &got)
	text := "/**:\n  ros__parameters:\n    calibration: {format: 1, arm_radius: 0.213, range_bias: 0.05, " +
		"time_offset: 0.005, eccentricity_cos: 0.01, eccentricity_sin: -0.02}\n"
	if warnings, err := apply(&s, text, "/imager"); err != nil || warnings != nil {
		t.Fatal(warnings, err)
	}
	want := sensor.Calibration{Radius: 0.213, RangeBias: 0.05, Angle: sensor.AngleError{TimeOffset: 0.005, EccentricityCos: 0.01,
		EccentricitySin: -0.02}}
	if got != want {
		t.Errorf("got %+v", got)
	}
	_, err := apply(&s, strings.Replace(text, "format: 1", "format: 2", 1), "/imager")
	wantError(t, err, "test.yaml", "format 1, not 2")
}
