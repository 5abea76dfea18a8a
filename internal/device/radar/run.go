package radar

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/device/radar/cli"
	"rosar/internal/link/serialport"
)

const (
	wakePatience = 2 * time.Second // a reboot takes less
	stopPatience = 2 * time.Second // sensorStop waits for the end of the frame
)

var errIgnored = errors.New("the sensor kept running after sensorStop")

// link is the way by which one run's samples arrive.
type link interface {
	// resetRadar returns errors.ErrUnsupported if the link has no reset line.
	resetRadar(ctx context.Context) error
	// prepare is called with the radar configured, just before it starts.
	prepare(ctx context.Context) error
	// capture feeds the stamper until it fails or ctx is done. No chirp of the run
	// can be older than started.
	capture(ctx context.Context, started time.Time) error
	close(ctx context.Context)
}

// linkError marks a fault as the link's and not the radar's.
type linkError struct{ error }

func (e linkError) Unwrap() error { return e.error }

// run brings the radar up and captures, and returns why it had to end.
func (d *Driver) run(ctx context.Context) error {
	port, err := serialport.Open(d.opts.CLIPort, cli.Baud)
	if err != nil {
		return err
	}
	defer port.Close()
	link, err := d.openLink(ctx)
	if err != nil {
		return linkError{err}
	}
	defer link.close(context.WithoutCancel(ctx))

	console := cli.New(port)
	err = d.operate(ctx, console, link)
	d.hung = errors.Is(err, cli.ErrSilent) || errors.Is(err, cli.ErrCrashed) || errors.Is(err, errIgnored)
	if d.hung {
		return fmt.Errorf("%s: %w; %s", d.opts.CLIPort, err, silenceRemedy)
	}
	return err
}

const silenceRemedy = "if this goes on, press the board's reset button, and check that this is the command port and not the data port, " +
	"that the board's switch S1 is Off, Off, On, On, Off (on a carrier, only jumper SOP0) and that TI's demo firmware is flashed"

func (d *Driver) openLink(ctx context.Context) (link, error) {
	if d.config.Link() == cfg.Card {
		return d.openCard(ctx)
	}
	return d.openSerial()
}

func (d *Driver) operate(ctx context.Context, console *cli.Console, link link) error {
	if d.hung {
		if err := link.resetRadar(ctx); err == nil {
			d.health.resets.Add()
		} else if !errors.Is(err, errors.ErrUnsupported) {
			return linkError{err}
		}
	}
	if _, err := d.identify(ctx, console); err != nil {
		return err
	}
	if err := d.configure(ctx, console); err != nil {
		return err
	}
	if err := link.prepare(ctx); err != nil {
		return linkError{err}
	}

	// From here the radar may be transmitting, however the run ends.
	defer halt(ctx, console, link)
	started := time.Now()
	if _, err := d.command(ctx, console, "sensorStart"); err != nil {
		return err
	}
	d.health.starts.Add()
	d.stamper.begin()
	defer d.stamper.end()

	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return console.Watch(ctx) })
	group.Go(func() error { return linkError{link.capture(ctx, started)} })
	return group.Wait()
}

// identify wakes the firmware, asks what it is and checks the configuration
// against that.
func (d *Driver) identify(ctx context.Context, console *cli.Console) (cli.Version, error) {
	junk, err := console.Wake(ctx, wakePatience)
	if err != nil {
		return cli.Version{}, err
	}
	if junk {
		d.health.junk.Add()
	}
	reply, err := console.Do(ctx, "version", wakePatience)
	if err != nil {
		return cli.Version{}, err
	}
	v := reply.Version()
	d.health.identify(&d.health.radarHardware, v.String())
	if platform, known := cfg.PlatformNamed(v.Platform); known {
		if err := d.config.CheckFor(d.opts.board(platform)).Err(); err != nil {
			return v, fmt.Errorf("%s does not suit this %s: %w", d.config.Name, v.Platform, err)
		}
	}
	return v, nil
}

func (d *Driver) configure(ctx context.Context, console *cli.Console) error {
	outcome, err := d.command(ctx, console, "sensorStop")
	if err != nil {
		return err
	}
	if outcome == cli.Done {
		d.health.foundRunning.Add()
	}
	for _, line := range d.config.Script() {
		if _, err := d.command(ctx, console, line); err != nil {
			return err
		}
	}
	return nil
}

// command sends a line, and fails unless it had its effect.
func (d *Driver) command(ctx context.Context, console *cli.Console, line string) (cli.Outcome, error) {
	reply, err := console.Do(ctx, line, d.opts.CommandTimeout)
	if err != nil {
		return 0, err
	}
	name, _, _ := strings.Cut(line, " ")
	switch o := reply.Outcome; {
	case o == cli.Done, o == cli.Already && name == "sensorStop":
		return o, nil
	case o == cli.Unknown && (name == "calibData" || name == "bpmCfg"):
		// Older firmware lacks the first and the xWR64xx's the second. Neither
		// changes the chirps of a configuration that passed its check.
		d.health.unknownCommands.Add()
		return o, nil
	case o == cli.Ignored, o == cli.Already:
		return o, fmt.Errorf("%w, and answered %s with %v", errIgnored, name, reply)
	}
	d.health.refused.Add()
	return reply.Outcome, fmt.Errorf("the radar answered %q with %v; check that %s is written for this firmware (rosar check knows SDK 3.5)",
		line, reply, d.config.Name)
}

// halt stops the chirps. When the driver is leaving, there is no next run to see
// to a radar that will not stop, so it is reset.
func halt(ctx context.Context, console *cli.Console, link link) {
	lasting := context.WithoutCancel(ctx)
	if ctx.Err() == nil {
		_, _ = console.Do(lasting, "sensorStop", retryDelay) // The run has its error already.
	} else if _, err := console.Do(lasting, "sensorStop", stopPatience); err != nil {
		_ = link.resetRadar(lasting) // Nothing else is left to try.
	}
}
