package calibrate

import (
	"context"
	"math"
	"math/cmplx"

	"rosar/internal/sar/imaging"
	"rosar/internal/sar/leakage"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// Focus is how sharp one image is, and how its strongest reflector looks.
type Focus struct {
	Entropy    float64 `json:"entropy"`
	Range      float64 `json:"peak_range_m"`
	AzimuthDeg float64 `json:"peak_azimuth_deg"`
	LevelDB    float64 `json:"peak_level_db"` // relative to the level after
	WidthDeg   float64 `json:"peak_width_deg"`

	Image *polar.Image `json:"-"`
	Peak  polar.Peak   `json:"-"`
}

// Comparison is one turn imaged without and with a calibration.
type Comparison struct {
	Before Focus `json:"before"`
	After  Focus `json:"after"`
}

// Compare images the fullest turn with the recording's own setup and with a
// calibration. Both describe the strongest reflector that the result rests on.
// A wall's flash may be stronger, but it is at its sharpest with too short an arm.
func Compare(ctx context.Context, rec *Recording, r *Result) (*Comparison, error) {
	c := r.Calibration()
	before, err := imageTurn(ctx, rec.fullest(), rec.Setup)
	if err != nil {
		return nil, err
	}
	after, err := imageTurn(ctx, rec.fullest(), rec.Setup.Calibrated(c))
	if err != nil {
		return nil, err
	}
	turned := (c.Angle.TimeOffset - rec.Setup.Angle.TimeOffset) * rec.fullest().RPM() * 2 * math.Pi / 60
	var sharp polar.Peak
	if r.Reflectors > 0 {
		sharp = brightestNear(after, polar.Peak{Range: rangeOf(r.brightest), Azimuth: math.Atan2(r.brightest.Y, r.brightest.X) + turned})
	} else if peaks := polar.Peaks(after, 1, c.Radius+0.5); len(peaks) > 0 {
		sharp = peaks[0]
	}
	// The calibration has moved it in range and turned it.
	moved := sharp
	moved.Range += c.RangeBias - rec.Setup.Rig.RangeBias + rec.Setup.Rig.Radius - c.Radius
	moved.Azimuth -= turned
	return &Comparison{describe(before, brightestNear(before, moved), sharp.Amplitude), describe(after, sharp, sharp.Amplitude)}, nil
}

func imageTurn(ctx context.Context, turn *sweep.Rotation, setup sensor.Setup) (*polar.Image, error) {
	remover, err := leakage.New(setup.Rig, leakage.DefaultOptions())
	if err != nil {
		return nil, err
	}
	imager, err := imaging.New(setup.Rig, imaging.Options{Method: imaging.FFTBPA, Window: imaging.Hann})
	if err != nil {
		return nil, err
	}
	defer imager.Close()
	var rot sweep.Rotation
	rot.CopyFrom(turn)
	sweep.Correct(&rot, setup.Angle)
	remover.Apply(&rot)
	img := new(polar.Image)
	return img, imager.ImageContext(ctx, img, &rot)
}

// brightestNear returns the strongest point within two rows and 3° of a place.
func brightestNear(img *polar.Image, at polar.Peak) polar.Peak {
	patch := polar.New(img.Grid)
	for row := range img.Rows {
		if math.Abs(img.Range(row)-at.Range) > 2.5*img.RangeStep {
			continue
		}
		for col, z := range img.Row(row) {
			if math.Abs(sweep.Diff(img.Azimuth(col), at.Azimuth)) < 3*degree {
				patch.Row(row)[col] = z
			}
		}
	}
	if peaks := polar.Peaks(patch, 1, 0); len(peaks) > 0 {
		return peaks[0]
	}
	return polar.Peak{}
}

func describe(img *polar.Image, peak polar.Peak, reference float64) Focus {
	f := Focus{Entropy: polar.Entropy(img), Range: peak.Range, AzimuthDeg: peak.Azimuth / degree, Image: img, Peak: peak}
	if peak.Amplitude > 0 && reference > 0 {
		f.LevelDB = 20 * math.Log10(peak.Amplitude/reference)
		f.WidthDeg = polar.Measure(img, peak, polar.DefaultGuard).AzimuthWidth / degree
	}
	return f
}

// LevelAt returns the level of a pixel in the peak's row, on the scale of LevelDB.
func (f Focus) LevelAt(col int) float64 {
	z := f.Image.Row(f.Peak.Row)[(col%f.Image.Cols+f.Image.Cols)%f.Image.Cols]
	return f.LevelDB + 20*math.Log10(cmplx.Abs(complex128(z))/f.Peak.Amplitude)
}
