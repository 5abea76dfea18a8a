package rig

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
)

// Capture is one sweep of a real recording, which the emulated radar repeats on
// every turn.
type Capture struct {
	rig    sensor.Rig
	config *cfg.Config // the shipped one, with the recording's chirp
	angles []float64   // rising
	chirps [][]int16
	whole  bool
}

// LoadCapture reads the first rotation of a recording with one channel.
func LoadCapture(src stream.Source) (*Capture, error) {
	c := new(Capture)
	err := stream.Feed(context.Background(), src, sweep.NewCutter(src.Traits().Raw), stream.Handlers{Setup: c.configure, Rotation: c.keep})
	if err == nil && len(c.chirps) == 0 {
		err = errors.New("the capture holds no sweep; check its angles")
	}
	return c, err
}

func (c *Capture) keep(rot *sweep.Rotation) error {
	for i, chirp := range rot.Chirps {
		if n := len(c.angles); n == 0 || (chirp.Angle-c.angles[n-1])*rot.Travel() > 0 {
			c.angles, c.chirps = append(c.angles, chirp.Angle), append(c.chirps, slices.Clone(rot.Samples(i)))
		}
	}
	if rot.Travel() < 0 {
		slices.Reverse(c.angles)
		slices.Reverse(c.chirps)
	}
	c.whole = rot.Whole
	return stream.Stop
}

// halfSlopeStep, in MHz/µs, makes the firmware's truncation of a slope a
// rounding. It is half the step of the 60 GHz synthesiser, the finer of the two.
const halfSlopeStep = 0.0181

// configure puts the recording's chirp into the shipped configuration.
func (c *Capture) configure(setup sensor.Setup) error {
	rig := setup.Rig
	if len(rig.Channels) != 1 || rig.Waveform.Windowed {
		return errors.New("the rig streams only raw captures of one receiver and one transmitter; use rosar image for this one")
	}
	shipped, err := cfg.Shipped(cfg.Default)
	if err != nil {
		return err
	}
	w := rig.Waveform
	period := (shipped.Profile.Idle + shipped.Profile.RampEnd).Seconds() * 1e6
	rampEnd := math.Ceil(1e6 * (w.ADCStart + float64(w.Samples)/w.SampleRate))
	var text strings.Builder
	for _, command := range shipped.Commands {
		line := command.String()
		if command.Name == "profileCfg" {
			line = fmt.Sprintf("profileCfg 0 %.6f %.0f %.2f %.0f 0 0 %.4f 1 %d %.0f 0 0 30",
				w.StartFrequency/1e9, period-rampEnd, w.ADCStart*1e6, rampEnd, w.Slope/1e12+halfSlopeStep, w.Samples, w.SampleRate/1e3)
		}
		text.WriteString(line + "\n")
	}
	c.rig = rig
	if c.config, err = cfg.Parse(text.String()); err == nil {
		err = c.config.CheckFor(c.config.Platform()).Err()
	}
	if err != nil {
		return fmt.Errorf("the demo firmware could not send this capture's chirp, so the rig cannot stream it: %w", err)
	}
	return nil
}

// step returns the mean angle between the capture's chirps.
func (c *Capture) step() float64 {
	return (c.angles[len(c.angles)-1] - c.angles[0]) / float64(len(c.angles)-1)
}

// rpm returns the speed, up to 60 RPM, at which the radar chirps as densely as
// the capture did.
func (c *Capture) rpm() float64 {
	period := (c.config.Profile.Idle + c.config.Profile.RampEnd).Seconds()
	return min(60, math.Round(c.step()/period/(2*math.Pi)*600)/10)
}
