package radar_test

import (
	"math"
	"testing"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/device/radar/tlv"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/dca"
	"rosar/internal/sim/scene"
)

// The other tests show that chirps keep their identity. This one shows that what
// the driver says about them is enough to focus an image.
func TestAReflectorAppearsWhereItWasPlaced(t *testing.T) {
	t.Parallel()
	const (
		rangeM, bearing = 2.0, 1.0
		corrections     = "0.04 1 0 0 1 -0.6 0.8 0.8 -0.6 1 0 1 0 1 0 1 0 0 -1 0.6 0.8 1 0 -0.8 0.6 %"
	)
	tdm := func(frame string) []string {
		return []string{
			"channelCfg 1 1", "channelCfg 15 5", "channelCfg 3 1", "channelCfg 15 5", "68.01 1 224 4500", "68.01 1 64 2000", "0.0 1 0", corrections,
			"0 60 1192", "0 60 567", "chirpCfg 0 0 0 0 0 0 0 1", "chirpCfg 0 0 0 0 0 0 0 1\nchirpCfg 1 1 0 0 0 0 0 4\n" + frame, "frameCfg", "%",
		}
	}
	tests := map[string]struct {
		config      string
		edits       []string
		radius, rpm float64
		fault       string
	}{
		"with 1% of packets lost":     {cfg.Default, nil, 0.145, 60, dca.Loss},
		"from eight crooked channels": {cfg.Default, tdm("frameCfg 0 1 64 0 88 1 0"), 0.1, -60, ""},
		// A short arm and a short chirp make a turn last 2.5 s and not 24.
		"over the serial port": {"serial",
			[]string{"68.01 1 224 4500", "68.01 1 64 2000", "0 4 0 30", "0 4 0 10", "0.0 1 0", corrections}, 0.045, 24, ""},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := newBench(t, edited(t, tt.config, tt.edits...), cfg.XWR68xx)
			b.opts.ArmRadius, b.speed = tt.radius, tt.rpm*math.Pi/30
			config, setup, err := b.opts.Load()
			b.must(err)
			truth, err := config.RadioSetup(tt.radius)
			b.must(err)
			world := scene.Empty()
			world.Radar.Filter = false
			world.Reflectors = []scene.Reflector{{At: scene.Point{X: rangeM * math.Cos(bearing), Y: rangeM * math.Sin(bearing)}}}
			renderer, err := scene.NewRenderer(world, truth.Rig, 1)
			b.must(err)
			b.source.signal = func(dst []int16, when time.Time, slot int) {
				renderer.Chirp(dst, when.Sub(b.epoch), b.speed*when.Sub(b.epoch).Seconds(), slot)
			}
			if tt.fault != "" {
				b.must(b.card.Inject(tt.fault))
			}
			b.start()
			// A host that stalls can spoil one turn of the serial link, but not three.
			perTurn := int(setup.Timing.Rate() * 60 / math.Abs(tt.rpm))
			for attempt := range 3 {
				turn := firstTurn(b, b.chirps(0, (attempt+1)*perTurn+20)[attempt*perTurn:])
				peak := strongest(b, setup.Rig, turn)
				ideal := sensor.Mono(truth.Rig.Waveform, tt.radius)
				level := 20 * math.Log10(peak.Amplitude/strongest(b, ideal, renderAt(b, world, ideal, turn)).Amplitude)
				if setup.Rig.Waveform.Windowed {
					level -= 20 * math.Log10(tlv.Gain)
				}
				degrees := sweep.Diff(peak.Azimuth, bearing) * 180 / math.Pi
				t.Logf("%.3f m, %+.3f° off, %+.2f dB against one ideal channel; %d chirps lost", peak.Range, degrees, level, turn.Lost)
				if math.Abs(peak.Range-rangeM) < 0.01 && math.Abs(degrees) < 0.5 && math.Abs(level) < 0.5 && (turn.Lost > 0) == (tt.fault != "") {
					return
				}
			}
			t.Error("the reflector is out of place or out of focus")
		})
	}
}

// firstTurn cuts one turn from the first chirp, wherever that was.
func firstTurn(b *bench, chirps []captured) *sweep.Rotation {
	var block sweep.Block
	for _, c := range chirps {
		block.Append(c.Chirp, c.iq)
	}
	var turn sweep.Rotation
	keep := func(r *sweep.Rotation) error {
		if turn.Chirps == nil {
			turn.CopyFrom(r)
		}
		return nil
	}
	cutter := sweep.NewCutter(true)
	b.must(cutter.Push(&block, keep))
	b.must(cutter.Flush(keep))
	return &turn
}

// renderAt returns what a rig of one channel hears at exactly a turn's angles.
func renderAt(b *bench, world *scene.Scene, rig sensor.Rig, turn *sweep.Rotation) *sweep.Rotation {
	renderer, err := scene.NewRenderer(world, rig, 1)
	b.must(err)
	rendered, samples := &sweep.Rotation{Whole: turn.Whole}, make([]int16, rig.ChirpWords())
	for _, c := range turn.Chirps {
		c.Slot = 0
		renderer.Chirp(samples, 0, c.Angle, 0)
		rendered.Append(c, samples)
	}
	return rendered
}

func strongest(b *bench, rig sensor.Rig, turn *sweep.Rotation) polar.Peak {
	b.t.Helper()
	imager, err := imaging.New(rig, imaging.Options{Method: "fft-bpa", MaxRange: 3, Threads: 1})
	b.must(err)
	defer imager.Close()
	var image polar.Image
	b.must(imager.Image(&image, turn))
	return polar.Peaks(&image, 1, 0.5)[0]
}
