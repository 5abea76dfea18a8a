package radar

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"rosar/internal/device/radar/cli"
	"rosar/internal/link/serialport"
	"rosar/internal/sar/sweep"
)

// The probes are for a driver that is not running. Each describes what it found,
// or returns an error that names the remedy.

// ProbeCommandPort checks that the firmware answers and suits the configuration.
// It changes no setting.
func (d *Driver) ProbeCommandPort(ctx context.Context) (string, error) {
	version, err := d.identifyOn(ctx, d.opts.CLIPort)
	switch {
	case err == nil:
		return fmt.Sprintf("%v on %s", version, d.opts.CLIPort), nil
	case !errors.Is(err, cli.ErrSilent):
		return "", err
	}
	if _, err := d.identifyOn(ctx, d.opts.DataPort); err == nil {
		return "", fmt.Errorf("the radar answers on %s, not on %s; swap cli_port and data_port", d.opts.DataPort, d.opts.CLIPort)
	}
	return "", fmt.Errorf("%s: %w; %s", d.opts.CLIPort, err, silenceRemedy)
}

func (d *Driver) identifyOn(ctx context.Context, path string) (cli.Version, error) {
	port, err := serialport.Open(path, cli.Baud)
	if err != nil {
		return cli.Version{}, err
	}
	defer port.Close()
	return d.identify(ctx, cli.New(port))
}

// ProbeLink checks that the capture card answers, or without one that the data
// port opens. It changes no setting.
func (d *Driver) ProbeLink(ctx context.Context) (string, error) {
	link, err := d.openLink(ctx)
	if err != nil {
		return "", err
	}
	defer link.close(ctx)
	card, ok := link.(*cardLink)
	if !ok {
		return d.health.linkHardware, nil
	}
	text := fmt.Sprintf("%s; the kernel can hold %.2g s of samples", d.health.linkHardware, card.slack().Seconds())
	if card.slack() < 200*time.Millisecond {
		text += ", which a busy host will overrun (sysctl net.core.rmem_max=8388608)"
	}
	return text, nil
}

// ProbeSamples runs the radar for about half a second, which alone shows that
// samples get through, and leaves it stopped. The driver is spent afterwards.
func (d *Driver) ProbeSamples(ctx context.Context) (string, error) {
	running, enough := context.WithCancel(ctx)
	defer enough()
	sink := &trial{enough: enough}
	var err error
	d.delivering(sink, func() { err = d.run(running) })
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case running.Err() == nil:
		return "", err
	case d.health.staleFrames != nil && d.health.staleFrames.Load() > 0:
		return "", errors.New("the firmware detects nothing in some frames, and then sends old profiles; lower cfarCfg's range threshold")
	case sink.lost > 0:
		return "", fmt.Errorf("%d of %d chirps lost samples on the way; check the cables and the slip ring", sink.lost, sink.chirps)
	case sink.peak == 0:
		return "", fmt.Errorf("all samples of %d chirps are zero; check the ribbon cable, and the switches that route LVDS to it", sink.chirps)
	}
	return fmt.Sprintf("%d chirps, none lost; the largest sample is %.0f", sink.chirps, sink.peak), nil
}

const trialTime = 500 * time.Millisecond

// trial is the sink of ProbeSamples.
type trial struct {
	enough       func()
	start        int64
	chirps, lost int
	peak         float64
}

func (t *trial) Started(stamp int64) { t.start = stamp }

func (t *trial) Block(b *sweep.Block, _ uint64) {
	for _, chirp := range b.Chirps {
		t.chirps++
		if chirp.Flaw&sweep.SamplesLost != 0 {
			t.lost++
		}
	}
	for _, v := range b.IQ {
		t.peak = max(t.peak, math.Abs(float64(v)))
	}
	if time.Duration(b.Chirps[0].Time-t.start).Abs() >= trialTime {
		t.enough()
	}
}
