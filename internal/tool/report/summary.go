package report

import (
	"encoding/json"
	"io"
	"math"

	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/polar"
)

const (
	maxPeaks = 32
	degrees  = 180 / math.Pi
)

// Summary is the content of report.json.
type Summary struct {
	RangeStart   float64 `json:"range_start_m"`
	RangeStep    float64 `json:"range_step_m"`
	AzimuthStart float64 `json:"azimuth_start_deg"`
	AzimuthStep  float64 `json:"azimuth_step_deg"`
	Radius       float64 `json:"radius_m"`
	RangeBias    float64 `json:"range_bias_m"`

	Method  string `json:"method"`
	Window  string `json:"window"`
	Weights string `json:"weights,omitempty"`

	Stamp        int64   `json:"stamp_ns,omitempty"`
	RPM          float64 `json:"rpm,omitempty"`
	Chirps       int     `json:"chirps"`
	ChirpsLost   int     `json:"chirps_lost"`
	ChirpsFilled int     `json:"chirps_filled"`
	Coverage     float64 `json:"coverage"`
	Motion       string  `json:"motion"`
	Drive        *Drive  `json:"drive,omitempty"`
	Movers       []Mover `json:"movers"`

	Entropy       float64  `json:"entropy"`
	ImagingMs     float64  `json:"imaging_ms"`
	OccupiedCells int      `json:"occupied_cells"`
	Warnings      []string `json:"warnings"`
	Peaks         []Peak   `json:"peaks"`
}

// Drive is the rover's motion after autofocus.
type Drive struct {
	Speed    float64 `json:"speed_m_s"`
	TurnRate float64 `json:"turn_rate_rad_s"`
}

// Mover is a moving thing's place at the stamp, and its velocity over the ground, in the map's axes.
type Mover struct {
	X  float64 `json:"x_m"`
	Y  float64 `json:"y_m"`
	VX float64 `json:"vx_m_s"`
	VY float64 `json:"vy_m_s"`
}

// Peak is one reflector, with the paper's measures of its focus.
type Peak struct {
	Range        float64 `json:"range_m"`
	Azimuth      float64 `json:"azimuth_deg"`
	Level        float64 `json:"level_db"`
	Width        float64 `json:"width_deg"`
	Depth        float64 `json:"depth_m"`
	HalfMainLobe float64 `json:"half_main_lobe_deg"`
	Sidelobe     float64 `json:"sidelobe_db"`
	PISR         float64 `json:"pisr"`
}

// Summarise measures a frame.
func Summarise(f *pipeline.Frame) Summary {
	rot := f.Rotation
	s := Summary{
		RangeStart: f.Image.RangeStart, RangeStep: f.Image.RangeStep, AzimuthStep: f.Image.AzimuthStep() * degrees,
		Radius: f.Setup.Rig.Radius, RangeBias: f.Setup.Rig.RangeBias,
		Method: string(f.Method), Window: string(f.Window), Weights: f.Weights,
		RPM: f.RPM(), Chirps: len(rot.Chirps), ChirpsLost: rot.Lost, ChirpsFilled: rot.Filled, Coverage: rot.Coverage(),
		Motion: f.Motion.String(), Entropy: f.Entropy, ImagingMs: f.ImagingTime.Seconds() * 1e3,
		OccupiedCells: f.Occupied(), Warnings: append([]string{}, f.Warnings...), Peaks: []Peak{}, Movers: []Mover{},
	}
	if f.Timed {
		s.Stamp = rot.End()
	}
	if f.Motion == egomotion.Moving {
		s.Drive = &Drive{f.Drive.Speed, f.Drive.TurnRate}
	}
	for _, m := range f.Movers {
		s.Movers = append(s.Movers, Mover(m))
	}
	for _, p := range f.Peaks(maxPeaks) {
		lobe := polar.Measure(f.Image, p, polar.DefaultGuard)
		s.Peaks = append(s.Peaks, Peak{
			Range: p.Range, Azimuth: p.Azimuth * degrees, Level: p.LevelDB,
			Width: finite(lobe.AzimuthWidth * degrees), Depth: finite(lobe.RangeWidth),
			HalfMainLobe: finite(lobe.HalfMainLobe * degrees), Sidelobe: finite(lobe.SidelobeDB), PISR: finite(lobe.PISR),
		})
	}
	return s
}

// finite replaces what JSON cannot hold by 0.
func finite(v float64) float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return 0
	}
	return v
}

func (s Summary) write(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(s)
}
