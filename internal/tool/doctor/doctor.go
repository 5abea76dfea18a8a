package doctor

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"rosar/internal/device/encoder"
	"rosar/internal/device/motor"
	"rosar/internal/device/radar"
	"rosar/internal/device/radar/cfg"
)

// Verdict is what a probe made of a link.
type Verdict string

// The verdicts.
const (
	Sound   Verdict = "ok"
	Warning Verdict = "warning" // follows Sound: the link works, but needs care
	Broken  Verdict = "BROKEN"
	Skipped Verdict = "skipped" // it is not used, or lies behind a broken link
)

// Finding is the result of one probe.
type Finding struct {
	Link    string
	Verdict Verdict
	Detail  string // what was found, or the cause and the remedy
}

// Devices returns the names by which [Examine] selects its probes.
func Devices() []string { return []string{"radar", "motor", "encoder"} }

// Examine probes the named devices, or all if none is named, and yields each
// finding as it is made. It ends early when ctx is done. The nodes must not be
// running, since they hold the ports.
func Examine(ctx context.Context, s Settings, devices ...string) iter.Seq[Finding] {
	wanted := func(device string) bool { return len(devices) == 0 || slices.Contains(devices, device) }
	return func(yield func(Finding) bool) {
		e := examination{ctx: ctx, yield: yield}
		if wanted("radar") {
			e.radar(s.Radar)
		}
		if wanted("motor") {
			e.motor(s.Motor)
		}
		if wanted("encoder") {
			e.probe("encoder", func(context.Context) (string, error) { return encoder.Probe(s.Encoder) })
		}
	}
}

type examination struct {
	ctx     context.Context
	yield   func(Finding) bool
	stopped bool // the caller wants no more
}

func (e *examination) over() bool { return e.stopped || e.ctx.Err() != nil }

func (e *examination) report(f Finding) { e.stopped = e.over() || !e.yield(f) }

// probe reports on a link, and returns whether it is sound.
func (e *examination) probe(link string, try func(context.Context) (string, error)) bool {
	if e.over() {
		return false
	}
	detail, err := try(e.ctx)
	if err != nil {
		e.report(Finding{link, Broken, err.Error()})
		return false
	}
	e.report(Finding{link, Sound, detail})
	return true
}

func (e *examination) motor(opts motor.Options) {
	var warnings []string
	e.probe("motor", func(context.Context) (detail string, err error) {
		detail, warnings, err = motor.Probe(opts)
		return detail, err
	})
	for _, warning := range warnings {
		e.report(Finding{"motor", Warning, warning})
	}
}

func (e *examination) radar(opts radar.Options) {
	const commandPort, dataPort, card, samples = "radar command port", "radar data port", "capture card", "radar samples"
	var driver *radar.Driver
	usable := e.probe("radar configuration", func(context.Context) (detail string, err error) {
		driver, err = radar.New(opts)
		if err != nil {
			return "", err
		}
		return fmt.Sprintf("%s: reaches %.1f m, at up to %.3g RPM", opts.Config, driver.Config().Reach(), cfg.FastestRPM(driver.Setup())), nil
	})
	if !usable {
		e.report(Finding{"radar links", Skipped, "they depend on the configuration"})
		return
	}
	used, unused := card, dataPort
	if driver.Config().Link() == cfg.Serial {
		used, unused = dataPort, card
	}
	answers := e.probe(commandPort, driver.ProbeCommandPort)
	linked := e.probe(used, driver.ProbeLink)
	e.report(Finding{unused, Skipped, "this configuration does not use it"})
	if answers && linked {
		e.probe(samples, driver.ProbeSamples)
	} else {
		e.report(Finding{samples, Skipped, "mend the links above first"})
	}
}
