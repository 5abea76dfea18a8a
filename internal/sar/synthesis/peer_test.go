package synthesis

import (
	"bytes"
	"encoding/json"
	"math"
	"math/cmplx"
	"os/exec"
	"strings"
	"testing"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/synthesis/socp"
	"rosar/internal/sar/weights"
	"rosar/internal/testenv"
)

// The peer builds its own steering vectors and uses no symmetry, so this checks
// the way that the problems are stated as well as the solver.
func TestOptimaAgreeWithClarabel(t *testing.T) {
	t.Parallel()
	const rangeM, gainBefore, tolerance = 0.5, 5, 1e-5
	python := testenv.Python(t)
	rig := sensor.Mono(sensor.Paper().Waveform, 0.025)
	a := weights.ArrayOf(rig, Elements(rig))
	g := goal{mainLobeDeg: 5, sidelobeDB: -28, gain: 4.5, delta: 0.035, gridDeg: 2.5}
	b := newBand(a, span{near: rangeM, far: rangeM}, Options{GridDeg: g.gridDeg})
	c, support, v := newConstraints(b.scenarios, g), b.upTo(maxAperture), b.nearest

	var bearings, costs []float64
	for _, p := range c.points {
		bearings = append(bearings, float64(p.bearing)*v.step*math.Pi/180)
	}
	matched := taper{index: support}
	for _, n := range support {
		costs = append(costs, float64(1+n%3)*math.Sqrt(copies(n)))
		matched.value = append(matched.value, complex(cmplx.Abs(v.at(n*v.oversample))/v.gainOn(support), 0))
	}
	input, err := json.Marshal(map[string]any{
		"radius": a.Radius, "wavenumber": a.Wavenumber, "elements": a.Elements, "last": len(support) - 1,
		"range": rangeM, "bearings": bearings, "sidelobe_db": g.sidelobeDB, "delta": g.delta,
		"gain": g.gain * gainMargin, "level": level, "gain_before": gainBefore, "penalty": paperPenalty,
	})
	if err != nil {
		t.Fatal(err)
	}
	var stderr strings.Builder
	peer := exec.CommandContext(t.Context(), python, "testdata/clarabel_optima.py")
	peer.Stdin, peer.Stderr = bytes.NewReader(input), &stderr
	output, err := peer.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &stderr)
	}
	var want map[string]float64
	if err := json.Unmarshal(output, &want); err != nil {
		t.Fatal(err)
	}
	want["norm"] *= costScale

	for name, problem := range map[string]socp.Problem{
		"sparse":  convex{c, g}.problem(support, costs),
		"norm":    convex{c, g}.problem(support, nil),
		"fpp-sca": fppSCA{c, g}.problem(matched, gainBefore, paperPenalty),
	} {
		got, err := socp.Solve(t.Context(), problem, 1e-8)
		if err != nil || !(math.Abs(got.Cost/want[name]-1) < tolerance) {
			t.Errorf("%s: our optimum is %v (%v), Clarabel's %v", name, got.Cost, err, want[name])
		}
		t.Logf("%s: %.7f in %d iterations, Clarabel %.7f", name, got.Cost, got.Iterations, want[name])
	}
}
