package imaging_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"rosar/internal/dsp/vec"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

func open(t *testing.T, rig sensor.Rig, opts imaging.Options) *imaging.Imager {
	t.Helper()
	imager, err := imaging.New(rig, opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(imager.Close)
	return imager
}

func TestThePapersGrid(t *testing.T) {
	got, err := imaging.GridFor(sensor.Paper(), 4.96)
	if err != nil {
		t.Fatal(err)
	}
	if got.Rows != 218 || got.Cols != 1600 || math.Abs(got.RangeStep-0.02204) > 1e-5 || math.Abs(got.RangeStart-0.16704) > 1e-5 {
		t.Errorf("got %+v", got)
	}
}

func TestASixtyDegreeBeamIsNeverAmbiguous(t *testing.T) {
	rig := flat(awr1642(0.213), 60)
	got, err := imaging.GridFor(rig, 0)
	if err != nil {
		t.Fatal(err)
	}
	if _, gain := rig.Look(got.RangeStart, 29.99*degree); gain != 1 || got.RangeStart > 0.25 || got.Cols != 3200 {
		t.Errorf("got %+v, want the whole beam in view from the first row, and no column on its edge", got)
	}
}

func TestNewRefusesWhatItCannotImage(t *testing.T) {
	paper := sensor.Paper()
	longChirp := sensor.Waveform{StartFrequency: 77e9, Slope: 30e12, SampleRate: 25e6, Samples: 8192}
	bpa := func(o imaging.Options) imaging.Options { o.Method = imaging.FFTBPA; return o }
	for _, c := range []struct {
		name string
		rig  sensor.Rig
		opts imaging.Options
		want string
	}{
		{"no rig", sensor.Rig{}, bpa(imaging.Options{}), "start frequency"},
		{"unknown method", paper, imaging.Options{Method: "omega-k"}, "choose one of fft-sas, fft-bpa"},
		{"unknown window", paper, bpa(imaging.Options{Window: "kaiser"}), "choose one of none, hann"},
		{"no weights", paper, imaging.Options{}, "rosar weights"},
		{"negative threads", paper, bpa(imaging.Options{Threads: -1}), "threads"},
		{"share above one", paper, imaging.Options{Method: imaging.RBPA, RandomShare: 40}, "share"},
		{"range inside the arm", paper, bpa(imaging.Options{MaxRange: 0.1}), "end of the arm"},
		{"range past the wrap", paper, bpa(imaging.Options{MaxRange: 10}), "9.92 m"},
		{"range not a number", paper, bpa(imaging.Options{MaxRange: math.NaN()}), "maximum range"},
		{"chirp shorter than the arm", sensor.Mono(sensor.Waveform{StartFrequency: 60e9, Slope: 1e14, SampleRate: 1e5, Samples: 64}, 0.2),
			bpa(imaging.Options{}), "slope"},
		{"too many pixels", sensor.Mono(longChirp, 2), bpa(imaging.Options{}), "pixels"},
		{"matrices too large", sensor.Mono(longChirp, 0.25), bpa(imaging.Options{}), "GiB"},
		{"taper of even length", paper, imaging.Options{Tapers: fixedTapers{800, []complex128{1, 1}}}, "2 entries"},
		{"no elements", paper, imaging.Options{Method: imaging.RBPA, Tapers: fixedTapers{0, []complex128{1}}}, "0 phase centres"},
		{"taper not a number", paper, imaging.Options{Tapers: fixedTapers{800, []complex128{cmplx.NaN()}}}, "not a number"},
		{"taper of zeros", paper, imaging.Options{Tapers: fixedTapers{800, make([]complex128, 3)}}, "no gain"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if _, err := imaging.New(c.rig, c.opts); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want an error with %q", err, c.want)
			}
		})
	}
}

func TestImageRefusesAnAlienRotation(t *testing.T) {
	imager := open(t, small(), imaging.Options{Method: imaging.FFTBPA})
	for want, spoil := range map[string]func(*sweep.Rotation){
		"no chirps":       func(r *sweep.Rotation) { r.Reset() },
		"86 a chirp":      func(r *sweep.Rotation) { r.IQ = r.IQ[2:] },
		"angle NaN":       func(r *sweep.Rotation) { r.Chirps[3].Angle = math.NaN() },
		"angle -Inf":      func(r *sweep.Rotation) { r.Chirps[0].Angle = math.Inf(-1) },
		"transmit slot 1": func(r *sweep.Rotation) { r.Chirps[9].Slot = 1 },
	} {
		rot := imagingtest.Rotation(small(), imagingtest.Angles(10, 0, turn, 0), nil, 1)
		spoil(rot)
		if err := imager.Image(&polar.Image{}, rot); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestImagesDependOnNeitherThreadsNorHistory(t *testing.T) {
	rig := flat(array(small(), 4, 1), 90)
	before := imagingtest.Rotation(rig, imagingtest.Angles(90, 1, turn, 0), nil, 3000)
	rot := imagingtest.Rotation(rig, imagingtest.Angles(70, 0, turn/2, 0.02), nil, 100)
	for _, method := range imaging.Methods() {
		for _, nearest := range []bool{false, true} {
			opts := imaging.Options{Method: method, NearestBin: nearest, MaxRange: 0.5, Threads: 1, Tapers: lopsided(60)}
			want := image(t, rig, opts, rot)
			opts.Threads = 3
			imager := open(t, rig, opts)
			var got polar.Image
			if err := errors.Join(imager.Image(&got, before), imager.Image(&got, rot)); err != nil {
				t.Fatal(err)
			}
			if !slices.Equal(got.Pixels, want.Pixels) {
				t.Errorf("%s, nearest bin %t: the images differ by %.0f dB", method, nearest, differenceDB(got.Pixels, want.Pixels))
			}
		}
	}
}

func TestFastMethodsDoNotAllocateOnceWarm(t *testing.T) {
	rig := flat(array(small(), 4, 2), 90)
	rot := imagingtest.Rotation(rig, imagingtest.Angles(100, 0, turn, 0.02), nil, 100)
	for _, method := range []imaging.Method{imaging.FFTSAS, imaging.FFTBPA, imaging.FFTRBPA} {
		imager := open(t, rig, imaging.Options{Method: method, MaxRange: 0.5, Threads: 2, Tapers: lopsided(100)})
		var img polar.Image
		allocations := testing.AllocsPerRun(5, func() {
			if err := imager.Image(&img, rot); err != nil || polar.Entropy(&img) == 0 {
				t.Error("no image:", err)
			}
		})
		if allocations != 0 {
			t.Errorf("%s allocates %g times an image", method, allocations)
		}
	}
}

// endsAfter is a context that ends once it has been asked some number of times.
type endsAfter struct {
	context.Context
	questions int
}

func (c *endsAfter) Err() error {
	c.questions--
	if c.questions < 0 {
		return context.Canceled
	}
	return nil
}

func TestSlowMethodsStopWithinAnImage(t *testing.T) {
	rot := imagingtest.Rotation(small(), imagingtest.Angles(50, 0, turn, 0), nil, 100)
	for _, method := range []imaging.Method{imaging.BPA, imaging.SAS} {
		imager := open(t, small(), imaging.Options{Method: method, Threads: 1, Tapers: lopsided(60)})
		var img polar.Image
		err := imager.ImageContext(&endsAfter{t.Context(), 10}, &img, rot)
		if !errors.Is(err, context.Canceled) || img.Row(0)[0] == 0 || img.Row(img.Rows - 1)[0] != 0 {
			t.Errorf("%s: got %v, want it to stop between the first row and the last", method, err)
		}
	}
}

// The assembly trusts its index tables, and the portable kernels check them. So
// odd rigs and angles run through those.
func TestAnyRigAndAnglesStayInBounds(t *testing.T) {
	defer vec.UsePortable()()
	random := rand.New(rand.NewPCG(11, 12))
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	for range 150 {
		w := sensor.Waveform{StartFrequency: pick(1e9, 24e9, 77e9), Slope: pick(1e12, 1e14), SampleRate: pick(2e5, 2e6), Samples: 8 +
			random.IntN(30)}
		rig := flat(array(sensor.Mono(w, pick(0.01, 0.03)), int(pick(1, 2, 4)), int(pick(1, 1, 3))), pick(0, 0, 0.01, 45, 180))
		rig.RangeBias = pick(0, 0, -1, 1, -0.02)
		rig.Channels[0].Left = pick(0, 0, 0.04)
		opts := imaging.Options{
			Method: imaging.Methods()[random.IntN(6)], NearestBin: random.IntN(4) == 0, Threads: 1,
			MaxRange: pick(0, w.WrapRange(), 1.16*rig.Radius+w.Resolution()/2),
			Tapers:   fixedTapers{int(pick(3, 4, 37)), []complex128{1, 1, 1i}},
		}
		angles := make([]float64, 1+random.IntN(12))
		for i := range angles {
			angles[i] = pick(0, 0, turn, -1e-18, math.Nextafter(turn, 0), -1e11, turn*random.Float64())
		}
		for _, v := range image(t, rig, opts, imagingtest.Rotation(rig, angles, nil, 1e5)).Pixels {
			if cmplx.IsNaN(complex128(v)) || cmplx.IsInf(complex128(v)) {
				t.Fatalf("a pixel is %v with %+v, %+v and the angles %v", v, rig, opts, angles)
			}
		}
	}
}

func TestWindowsHaveTheirStatedShape(t *testing.T) {
	const samples, points = 256, 16
	for _, window := range imaging.Windows() {
		coefficients := window.Coefficients(samples)
		response := func(bins float64) float64 {
			var sum complex128
			for m, c := range coefficients {
				sum += cmplx.Rect(c, turn*bins*float64(m)/samples)
			}
			return 10 * math.Log10(square(sum))
		}
		peak, highest := response(0), math.Inf(-1)
		for i := range 10 * points {
			highest = max(highest, response(window.FirstNull()+float64(i+1)/points))
		}
		if got := highest - peak; math.Abs(got-window.SidelobeDB()) > 0.3 || response(window.FirstNull()) > highest {
			t.Errorf("%s has sidelobes at %.1f dB, and states %g from %g bins", window, got, window.SidelobeDB(), window.FirstNull())
		}
	}
}
