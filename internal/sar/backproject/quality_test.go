package backproject

import (
	"math"
	"math/cmplx"
	"testing"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
)

var square = []float64{0.3, 0.3, -0.3, 0.3, -0.3, -0.3, 0.3, -0.3}

// response describes the image of a point.
type response struct {
	look      polar.Look
	peak      float64 // dB
	width     float64 // radians about the look's place, measured
	near, far float64 // the highest sidelobes outside 2.2 widths, and outside 10° too, in dB from the peak
	// unforeseen is the highest of the far ones that lies 6 dB or more over the pedestal of its own look.
	unforeseen float64
}

// respond images a point that is put on the pixel nearest a place. Sidelobes count only where the bearing is resolved.
func respond(im *Imager, tr trip, at complex128) response {
	row, col := nearest(im.grid, at)
	p, img := place(im.grid, row, col), &polar.Image{}
	block, arms := tr.record(p)
	sight := im.Image(img, block, arms)
	r := response{look: *sight.At(row, col), peak: level(img.Row(row)[col]), near: -90, far: -90, unforeseen: -90}
	from := complex(r.look.X, r.look.Y)
	// Across the line of sight, a step along the row covers this much angle.
	across := real(p / (p - from))
	r.width = across * polar.Measure(img, polar.Peak{Row: row, Col: col, Range: im.grid.Range(row)}, degree).AzimuthWidth
	for i, z := range img.Pixels {
		if real(z)*real(z)+imag(z)*imag(z) < 1e-7*amplitude*amplitude {
			continue
		}
		look, dB := sight.At(i/img.Cols, i%img.Cols), level(z)-r.peak
		angle := math.Abs(cmplx.Phase((place(img.Grid, i/img.Cols, i%img.Cols) - from) / (p - from)))
		if !look.Resolved() || angle < 2.2*max(r.look.Width, look.Width) {
			continue
		}
		r.near = max(r.near, dB)
		if angle > 10*degree {
			r.far = max(r.far, dB)
			if dB > 10*math.Log10(look.Pedestal)+6 {
				r.unforeseen = max(r.unforeseen, dB)
			}
		}
	}
	return r
}

func TestAPointHasLowSidelobes(t *testing.T) {
	four := fourReceivers()
	one := sensor.Mono(four.Waveform, four.Radius)
	for _, c := range []struct {
		rig              sensor.Rig
		rpm, speed       float64
		width, near, far float64 // the worst allowed, in degrees and dB
	}{
		{four, 60, 0, 0.85, -38, -53},
		{four, 60, 0.3, 1.35, -38, -56},
		{four, 60, 0.6, 3.4, -36, -41},
		{four, 60, 1, 3.5, -18, -18},
		{four, 120, 0.3, 1.05, -38, -52},
		{four, 120, 0.6, 1.35, -38, -48},
		{four, 120, 1, 2.3, -38, -45},
		{one, 60, 0.3, 1.35, -38, -55},
	} {
		im := newImager(t, c.rig, 3.3, Options{Window: imaging.Hann})
		worst := response{near: -90, far: -90}
		for _, bearing := range []float64{0, 45, 90, -90} {
			r := respond(im, trip{rig: c.rig, rpm: c.rpm, turns: 1.7, speed: c.speed, endAngle: 3.5}, cmplx.Rect(2, bearing*degree))
			if math.Abs(r.peak+0.5) > 1 || math.Abs(r.width/r.look.Width-1) > 0.25 || r.unforeseen > -38 {
				t.Errorf("%g RPM, %g m/s, at %g°: got %+v", c.rpm, c.speed, bearing, r)
			}
			worst.width, worst.near, worst.far = max(worst.width, r.width/degree), max(worst.near, r.near), max(worst.far, r.far)
		}
		t.Logf("%d receivers, %3g RPM, %.1f m/s: %.1f° wide, sidelobes %.0f dB, and %.0f dB from 10°",
			c.rig.Receivers, c.rpm, c.speed, worst.width, worst.near, worst.far)
		if !(worst.width <= c.width && worst.near <= c.near && worst.far <= c.far) {
			t.Errorf("want at most %g°, %g dB and %g dB", c.width, c.near, c.far)
		}
	}
}

func TestBrokenAperturesWidenButLeaveNoComb(t *testing.T) {
	rig := fourReceivers()
	im := newImager(t, rig, 2.8, Options{Window: imaging.Hann})
	// The arm points along +x at the end, and passed the point a quarter of a second before.
	for name, c := range map[string]struct {
		trip
		bearing float64
	}{
		"the seam of a first turn": {trip{turns: 1}, -3},
		"past that seam":           {trip{turns: 1}, 15},
		"half a turn":              {trip{turns: 0.5}, -90},
		"one chirp is lost":        {trip{turns: 2, lose: func(t float64) bool { return t == -0.234 }}, -90},
		"a frame is lost":          {trip{turns: 2, lose: func(t float64) bool { return t < -0.251 && t > -0.287 }}, -90},
	} {
		c.rig, c.rpm, c.speed = rig, 60, 0.3
		r := respond(im, c.trip, cmplx.Rect(2, c.bearing*degree))
		if !(r.look.Resolved() && math.Abs(r.peak) < 2 && r.width < 2.5*degree && r.far < -48) {
			t.Errorf("%s: got %+v", name, r)
		}
	}
}

func TestLooksSayWhenAndWhenceAndWhether(t *testing.T) {
	for _, sense := range []float64{1, -1} {
		tr := trip{rig: fourReceivers(), rpm: 60 * sense, turns: 2, speed: 0.8}
		im, img := newImager(t, tr.rig, 3, Options{}), &polar.Image{}
		block, arms := tr.record()
		sight := im.Image(img, block, arms)
		// The arm points backwards half a second before the end.
		behind := sight.At(nearest(img.Grid, -2.5))
		if math.Abs(behind.Age-0.5) > 0.04 || behind.Distance(-0.4-0.145, 0) > 0.05 || math.Abs(math.Cos(behind.Direction)+1) > 1e-3 {
			t.Errorf("behind, the look is %+v", behind)
		}
		// On one side the antenna all but stands still. That was three quarters of a second before.
		slow, fast := sight.At(nearest(img.Grid, complex(-0.6, 2*sense))), sight.At(nearest(img.Grid, complex(0, -2*sense)))
		if slow.Resolved() || slow.Width == 0 || !fast.Resolved() {
			t.Errorf("on the slow side the look is %+v, and on the fast side %+v", slow, fast)
		}
		for i := range img.Pixels {
			look, p := sight.At(i/img.Cols, i%img.Cols), place(img.Grid, i/img.Cols, i%img.Cols)
			aside := imag((p - complex(look.X, look.Y)) * cmplx.Rect(1, -look.Direction))
			if cmplx.Abs(p) > 1.2 && (look.Width == 0 || math.Abs(aside) > 0.12) {
				t.Fatalf("the pixel at %.2f lies %.2f m off its look, %+v", p, aside, look)
			}
		}

		tr.turns = 0.25
		block, arms = tr.record()
		if look := im.Image(img, block, arms).At(nearest(img.Grid, complex(0, 2*sense))); look.Width != 0 {
			t.Errorf("where the arm never pointed, the look is %+v", look)
		}
	}
}

func TestTheRoversOwnPartsStayOut(t *testing.T) {
	tr := trip{rig: fourReceivers(), rpm: 60, turns: 2, speed: 0.25, turnRate: 0.25, own: []complex128{-0.24 + 0.1i, 0.29 - 0.29i}}
	block, arms := tr.record()
	highest := func(footprint []float64) (dB float64) {
		var img polar.Image
		newImager(t, tr.rig, 1.2, Options{Window: imaging.Hann, Footprint: footprint}).Image(&img, block, arms)
		dB = math.Inf(-1)
		for i, z := range img.Pixels {
			if p := place(img.Grid, i/img.Cols, i%img.Cols); max(math.Abs(real(p)), math.Abs(imag(p))) > 0.3 {
				dB = max(dB, level(z))
			}
		}
		return dB
	}
	with, without := highest(square), highest(nil)
	t.Logf("outside the footprint they reach %.0f dB, and %.0f dB if it is not given", with, without)
	if !(with < -45 && without > -20) {
		t.Fail()
	}
}
