package synthesis_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"rosar/internal/sar/sensor"
	"rosar/internal/sar/synthesis"
	"rosar/internal/sar/weights"
	"rosar/internal/sar/weights/weightstest"
)

// shortArm is a rig whose designs take a moment, and small is a request that it can meet.
func shortArm() sensor.Rig { return sensor.Mono(sensor.Paper().Waveform, 0.025) }

func small() synthesis.Options {
	o := synthesis.PaperOptions()
	o.Range, o.MainLobeDeg, o.SidelobeDB, o.Gain, o.Strict = 0.5, 6, -28, 4, true
	return o
}

func mustDesign(t testing.TB, rig sensor.Rig, o synthesis.Options) *weights.Set {
	t.Helper()
	set, err := synthesis.Design(t.Context(), rig, o)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

// checkRecord recomputes what a band says of itself.
func checkRecord(t *testing.T, set *weights.Set, rig sensor.Rig, b *weights.Band) {
	t.Helper()
	for _, rangeM := range []float64{b.Middle(), b.Far} {
		p := weightstest.Measure(set, rig, rangeM, b.MainLobe)
		if p.SidelobeDB(0) > max(b.Sidelobe, -200)+1e-6 || p.SidelobeDB(b.Delta) > b.WorstCase+1e-6 || p.Peak-b.Delta < b.Gain-1e-6 {
			t.Errorf("at %g m the pattern is %+v, but the band says %+v", rangeM, p, b)
		}
	}
}

func ExampleDesign() {
	options := synthesis.DefaultOptions()
	options.Range = 2
	set, err := synthesis.Design(context.Background(), sensor.Paper(), options)
	if err != nil {
		panic(err)
	}
	band := set.Band(2)
	fmt.Printf("%.0f dB at worst beyond %g°\n", band.WorstCase, band.MainLobe)
	// Output: -33 dB at worst beyond 1°
}

func TestDesignsAtTwoMetresBeatThePapers(t *testing.T) {
	for name, c := range map[string]struct {
		grid, delta, gain float64
		most              int
	}{
		"dense grid":               {0, 0.035, 8.38, 157},
		"paper's grid":             {0.5, 0.035, 8.38, 157},
		"paper's grid, not robust": {0.5, 0, 8.21, 141},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := synthesis.PaperOptions()
			o.Range, o.GridDeg, o.Delta, o.Strict = 2, c.grid, c.delta, true
			set := mustDesign(t, sensor.Paper(), o)
			b, p := set.Band(2), weightstest.Measure(set, sensor.Paper(), 2, 1)
			if b.Count() > c.most || set.Array.Visible(2) != 381 || p.Peak-c.delta < c.gain {
				t.Errorf("%d of %d weights, with a peak of %g", b.Count(), set.Array.Visible(2), p.Peak)
			}
			checkRecord(t, set, sensor.Paper(), b)

			// The paper's grid holds the level at its own points, and not between them.
			if dense := c.grid == 0; dense != (p.SidelobeDB(c.delta) <= -33) || dense != (b.Relaxed == "") {
				t.Errorf("sidelobes of %.2f dB, recorded as %q", p.SidelobeDB(c.delta), b.Relaxed)
			}
			pattern, _ := synthesis.Pattern(set.Array, b, 2)
			for i := 100; i <= 8550; i += 50 {
				at := weightstest.Pattern{Peak: p.Peak, Sidelobe: math.Hypot(real(pattern[i]), imag(pattern[i]))}
				if at.SidelobeDB(c.delta) > -32.99 {
					t.Errorf("%.2f dB at %g°", at.SidelobeDB(c.delta), float64(i)/100)
				}
			}
		})
	}
}

func TestEveryAlgorithmMeetsAFeasibleRequest(t *testing.T) {
	t.Parallel()
	bands := map[synthesis.Algorithm]*weights.Band{}
	for _, algorithm := range []synthesis.Algorithm{synthesis.Reweighted, synthesis.FPPSCA, synthesis.MaxGain} {
		o := small()
		o.Algorithm, o.Threshold = algorithm, 0.01
		set := mustDesign(t, shortArm(), o)
		b := &set.Bands[0]
		bands[algorithm] = b
		if b.Relaxed != "" || b.WorstCase > o.SidelobeDB || b.Gain < o.Gain {
			t.Errorf("%s: %+v", algorithm, b)
		}
		for i := range b.Index {
			if size := math.Hypot(b.Re[i], b.Im[i]); size < o.Threshold-1e-6 {
				t.Errorf("%s keeps a weight of %g", algorithm, size)
			}
		}
		checkRecord(t, set, shortArm(), b)
	}
	if thin, solid := bands[synthesis.Reweighted], bands[synthesis.MaxGain]; thin.Count() >= solid.Count() || thin.Gain >= solid.Gain {
		t.Errorf("thinning does not trade gain for sparsity: %+v against %+v", thin, solid)
	}
}

func TestSmoothWeightsHoldTheFallingMaskUnderEveryBeam(t *testing.T) {
	t.Parallel()
	rig, o := sensor.Mono(synthesis.Tone(79e9), 0.06), synthesis.DefaultOptions()
	o.Range, o.MainLobeDeg, o.Gain, o.Strict = 1.5, 2.5, 6, true
	set := mustDesign(t, rig, o)
	b := set.Band(o.Range)
	if b.Count() >= set.Array.Visible(o.Range) || b.Gain < o.Gain {
		t.Errorf("%d weights have a gain of %g", b.Count(), b.Gain)
	}
	for _, beamPower := range []float64{1, 1.4, 2, 2.5} {
		for lobes, want := range map[float64]float64{1: -33, 3: -47, 10: -63, 20: -69} {
			if got := weightstest.MeasureUnder(set, rig, beamPower, o.Range, lobes*o.MainLobeDeg).SidelobeDB(0); got > want {
				t.Errorf("under cos^%g, %.1f dB from %g main lobes on", beamPower, got, lobes)
			}
		}
	}
}

func TestSlackCheckRejectsAnUnfinishedFPPSCA(t *testing.T) {
	o := small()
	o.Algorithm, o.Penalty, o.Rounds = synthesis.FPPSCA, 50, 3
	var rounds []synthesis.Round
	o.Trace = func(r synthesis.Round) { rounds = append(rounds, r) }
	_, err := synthesis.Design(t.Context(), shortArm(), o)
	if _, ok := errors.AsType[*synthesis.InfeasibleError](err); !ok || !strings.Contains(err.Error(), "slack") {
		t.Errorf("got %v", err)
	}
	if len(rounds) != 3 || rounds[2].Slack < synthesis.MaxSlack {
		t.Errorf("traced %v", rounds)
	}
	o.Strict = false
	if b := mustDesign(t, shortArm(), o).Bands[0]; !strings.Contains(b.Relaxed, "slack") {
		t.Errorf("the band records %q", b.Relaxed)
	}
}

func TestInfeasibleRequestsAreExplainedAndTheRemediesWork(t *testing.T) {
	for name, c := range map[string]struct {
		change      func(*synthesis.Options)
		why, remedy string
	}{
		"noisy angles":     {func(o *synthesis.Options) { o.SigmaDeg = 0.5 }, "(from σ = 0.5°) can alone raise a sidelobe", "--sigma"},
		"huge errors":      {func(o *synthesis.Options) { o.Delta = 7 }, "can cancel all the gain", "--delta"},
		"near the arm":     {func(o *synthesis.Options) { o.Range = 0.03 }, "have a gain of at most", "--gain"},
		"two at once":      {func(o *synthesis.Options) { o.MainLobeDeg, o.Gain = 2, 50 }, "have a gain of at most", "--main-lobe"},
		"narrow main lobe": {func(o *synthesis.Options) { o.MainLobeDeg = 2 }, "cannot fall to -28 dB within 2°", "--main-lobe"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := small()
			o.Algorithm = synthesis.MaxGain
			c.change(&o)
			_, err := synthesis.Design(t.Context(), shortArm(), o)
			e, ok := errors.AsType[*synthesis.InfeasibleError](err)
			if !ok || !strings.Contains(e.Error(), c.why) || !strings.Contains(e.Error(), c.remedy) {
				t.Fatalf("got %v", err)
			}
			for _, remedy := range e.Remedies {
				easier := o
				flags := flag.NewFlagSet("", flag.ContinueOnError)
				for name, option := range map[string]*float64{
					"sidelobe": &easier.SidelobeDB, "main-lobe": &easier.MainLobeDeg, "gain": &easier.Gain,
					"delta": &easier.Delta, "sigma": &easier.SigmaDeg, "threshold": &easier.Threshold,
				} {
					flags.Float64Var(option, name, *option, "")
				}
				if strings.HasPrefix(remedy, "--relax") {
					easier.Strict = false
				} else if err := flags.Parse(strings.Fields(remedy)); err != nil {
					t.Fatal(err)
				}
				if b := mustDesign(t, shortArm(), easier).Bands[0]; (b.Relaxed == "") != easier.Strict {
					t.Errorf("%s gives a band relaxed to %q", remedy, b.Relaxed)
				}
			}
		})
	}
}

func TestDefaultsSuitAnAwkwardRig(t *testing.T) {
	pencil := shortArm()
	pencil.Beam.FlatWidth = 25 * math.Pi / 180
	for name, rig := range map[string]sensor.Rig{
		"arm of half a wavelength": sensor.Mono(synthesis.Tone(5.8e9), 0.025),
		"narrow flat beam":         pencil,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := synthesis.DefaultOptions()
			o.MaxRange = 5 * rig.Radius
			set := mustDesign(t, rig, o)
			if err := set.FitsWithin(rig, o.MaxRange); err != nil {
				t.Error(err)
			}
			for i := range set.Bands {
				b := &set.Bands[i]
				if b.WorstCase > o.SidelobeDB || !strings.Contains(b.Relaxed, fmt.Sprintf("main lobe %g°", b.MainLobe)) {
					t.Errorf("%+v", b)
				}
				checkRecord(t, set, rig, b)
			}
		})
	}
}

func TestThreadsChangeNothingAndProgressCounts(t *testing.T) {
	t.Parallel()
	o := small()
	o.Range, o.MaxRange, o.Rounds, o.Threads = 0, 0.12, 2, 1
	alone := mustDesign(t, shortArm(), o)

	var seen, want []int
	o.Threads, o.Progress = 3, func(done, total int) { seen = append(seen, done, total) }
	if diff := cmp.Diff(alone, mustDesign(t, shortArm(), o)); diff != "" {
		t.Error(diff)
	}
	for done := range len(alone.Bands) + 1 {
		want = append(want, done, len(alone.Bands))
	}
	if diff := cmp.Diff(want, seen); diff != "" {
		t.Error(diff)
	}
}

func TestDesignStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	o, rounds := small(), 0
	o.Trace = func(synthesis.Round) { rounds++; cancel() }
	if set, err := synthesis.Design(ctx, shortArm(), o); set != nil || !errors.Is(err, context.Canceled) || rounds != 1 {
		t.Errorf("got %v after %d rounds", err, rounds)
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	for want, change := range map[string]func(*sensor.Rig, *synthesis.Options){
		`algorithm "best"`:        func(_ *sensor.Rig, o *synthesis.Options) { o.Algorithm = "best" },
		"main lobe NaN":           func(_ *sensor.Rig, o *synthesis.Options) { o.MainLobeDeg = math.NaN() },
		"sidelobe level 33":       func(_ *sensor.Rig, o *synthesis.Options) { o.SidelobeDB = 33 },
		"gain +Inf":               func(_ *sensor.Rig, o *synthesis.Options) { o.Gain = math.Inf(1) },
		"grid -1":                 func(_ *sensor.Rig, o *synthesis.Options) { o.GridDeg = -1 },
		"number of threads -1":    func(_ *sensor.Rig, o *synthesis.Options) { o.Threads = -1 },
		"a range beyond 0.0275 m": func(_ *sensor.Rig, o *synthesis.Options) { o.Range = 0.02 },
		"arm radius 145":          func(r *sensor.Rig, _ *synthesis.Options) { r.Radius = 145 },
		"sees nothing":            func(r *sensor.Rig, _ *synthesis.Options) { r.Beam.FlatWidth = 1e-12 },
		"image with fft-bpa":      func(r *sensor.Rig, _ *synthesis.Options) { r.Waveform.Slope, r.Waveform.ADCStart = 1e16, 1e-2 },
	} {
		rig, o := shortArm(), small()
		change(&rig, &o)
		if _, err := synthesis.Design(t.Context(), rig, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// For small errors the norm is Gaussian, weighted by the slope of each phase
// centre's phase, and its mean square is known.
func TestErrorNormsMatchTheirClosedForm(t *testing.T) {
	const rangeM, sigmaDeg = 0.5, 0.001
	rig := shortArm()
	a, want := weights.ArrayOf(rig, synthesis.Elements(rig)), 0.0
	for n := range a.Elements {
		angle := float64(n) * a.Step()
		distance, gain := rig.Look(rangeM, angle)
		want += math.Pow(gain*2*a.Wavenumber*rangeM*a.Radius*math.Sin(angle)/distance*sigmaDeg*math.Pi/180, 2)
	}
	norms, got, within := synthesis.ErrorNorms(a, rangeM, sigmaDeg), 0.0, 0
	delta := synthesis.DeltaFromSigma(a, rangeM, sigmaDeg)
	for _, norm := range norms {
		got += norm * norm / float64(len(norms))
		if norm <= delta {
			within++
		}
	}
	if math.Abs(got/want-1) > 0.03 || within != len(norms)*99/100 {
		t.Errorf("mean square %g, want %g; Δ covers %d of %d", got, want, within, len(norms))
	}
}

// The target is 60 s on two cores.
func BenchmarkDesignAllRanges(b *testing.B) {
	for b.Loop() {
		mustDesign(b, sensor.Paper(), synthesis.DefaultOptions())
	}
}
