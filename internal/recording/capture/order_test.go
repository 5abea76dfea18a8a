package capture

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rosar/internal/device/radar/iq"
	"rosar/internal/sar/imaging/imagingtest"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/scene"
	"rosar/internal/testenv"
)

// wantVerdicts saves a block in one order and checks each way of reading it.
func wantVerdicts(t *testing.T, rig sensor.Rig, block *sweep.Block, saved iq.Order) {
	t.Helper()
	file := make([]byte, 2*len(block.IQ))
	iq.Encode(file, block.IQ, saved)
	for _, read := range []iq.Order{iq.IIQQ, iq.QQII, iq.QIQI, iq.IQIQ} {
		decoded := sweep.Block{Chirps: block.Chirps, IQ: make([]int16, len(block.IQ))}
		iq.Decode(decoded.IQ, file, read)
		check := NewOrderCheck(rig, read)
		check.Add(&decoded)
		if read == saved {
			wantText(t, check.Warning(), "")
		} else {
			wantText(t, check.Warning(), "read in the word order "+read.String()+", the echoes look mirrored in range; try --iq "+saved.String())
		}
	}
}

func TestOrderOfRealCaptures(t *testing.T) {
	t.Parallel()
	rig := sensor.Mono(sensor.Waveform{StartFrequency: 77e9, Slope: 39.058e12, ADCStart: 3.94e-6, SampleRate: 2652e3, Samples: 256}, 0.2)
	paths := must(filepath.Glob(testenv.Data(t, "*", "*.bin")))
	paths = append(paths, testenv.Data(t, "dca1000", "xwr18xx_one_frame.pcap"))
	paths = slices.DeleteFunc(paths, func(path string) bool { return strings.Contains(path, "offset_binary") })
	if len(paths) < 11 {
		t.Fatalf("only %v", paths)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			rig, order := rig, iq.IIQQ
			if filepath.Ext(path) == ".pcap" {
				order = iq.QQII
			} else if filepath.Base(filepath.Dir(path)) == "dca1000" {
				rig.Receivers = 12
			}
			got := must(readAll(path, Layout{ChirpWords: rig.ChirpWords(), Order: order}))
			for i := range got.Chirps {
				got.Chirps[i].Angle = math.Pi * float64(i) / float64(len(got.Chirps)-1)
			}
			wantVerdicts(t, rig, &got.Block, order)
			wantVerdicts(t, rig, &got.Block, iq.QIQI)
		})
	}
}

func TestOrderOfSimulatedCaptures(t *testing.T) {
	t.Parallel()
	rig := sensor.Paper()
	for _, name := range []string{"room", "corridor", "random:3"} {
		t.Run(name, func(t *testing.T) {
			renderer := must(scene.NewRenderer(must(scene.Load(name)), rig, 1))
			wantVerdicts(t, rig, renderer.Turns(scene.Spin{Timing: scene.StockTiming, RPM: -60, Ripple: 0.02}, 1), iq.QQII)
		})
	}
	angles := imagingtest.Angles(400, 0, math.Pi, 0)
	t.Run("one reflector in the far half", func(t *testing.T) {
		wantVerdicts(t, rig, &imagingtest.Rotation(rig, angles, []imagingtest.Point{{Range: 8, Azimuth: 1, Amplitude: 500}}, 5).Block, iq.IIQQ)
	})
	t.Run("noise proves nothing", func(t *testing.T) {
		check := NewOrderCheck(rig, iq.IIQQ)
		check.Add(&imagingtest.Rotation(rig, angles, nil, 5).Block)
		wantText(t, check.Warning(), "")
	})
}
