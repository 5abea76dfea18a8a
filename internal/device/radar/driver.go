package radar

import (
	"context"
	"errors"
	"sync"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const retryDelay = 500 * time.Millisecond

// Sink takes the driver's output. Its methods are called from one goroutine.
// They may block: the driver then drops the oldest blocks, and counts them.
type Sink interface {
	// Started precedes the first block of each run. It gets that block's stamp.
	Started(stamp int64)
	// Block gets chirps, which it must not keep, and the number of chirps that
	// the radar sent before them in this run.
	Block(b *sweep.Block, firstIndex uint64)
}

// Driver runs one radar. Its methods are safe for concurrent use.
type Driver struct {
	opts    Options
	config  *cfg.Config
	setup   sensor.Setup
	stamper *stamper
	health  *health

	anglesCame chan struct{}

	// Carried from one run to the next.
	hung       bool // the firmware needs a reset
	staleCount int  // runs in a row in which the card's counters did not start at zero
}

// New checks the options and the configuration. It touches no device.
func New(opts Options) (*Driver, error) {
	config, setup, err := opts.Load()
	if err != nil {
		return nil, err
	}
	if config.Link() == cfg.Card {
		if _, err := opts.Network.Endpoints(); err != nil {
			return nil, err
		}
	}
	if opts.BlockPeriod <= 0 || opts.AngleTimeout <= 0 || opts.CommandTimeout <= 0 {
		return nil, errors.New("radar: the block period and the timeouts must be positive")
	}
	d := &Driver{opts: opts, config: config, setup: setup, health: newHealth(config.Link()), anglesCame: make(chan struct{}, 1)}
	d.stamper = newStamper(opts, setup, d.health)
	return d, nil
}

// Setup returns the rig that the chirps belong to.
func (d *Driver) Setup() sensor.Setup { return d.setup }

// Config returns the radar's configuration.
func (d *Driver) Config() *cfg.Config { return d.config }

// AddAngles takes encoder readings, stamped by the wall clock.
func (d *Driver) AddAngles(readings []sweep.Reading) {
	d.stamper.addAngles(readings)
	select {
	case d.anglesCame <- struct{}{}:
	default:
	}
}

// Run captures until ctx is done, starting over after every fault; see
// [Driver.Status] for those. It returns when it has told the radar and the card
// to stop and sink has had what was left. Call it once.
func (d *Driver) Run(ctx context.Context, sink Sink) {
	d.delivering(sink, func() {
		for err := d.run(ctx); ctx.Err() == nil; err = d.run(ctx) {
			d.health.fail(err)
			select {
			case <-time.After(retryDelay):
			case <-ctx.Done():
				return
			}
		}
	})
}

// delivering calls capture, and feeds sink until it has had all that came of it.
func (d *Driver) delivering(sink Sink, capture func()) {
	var delivery sync.WaitGroup
	delivery.Go(func() {
		announced := 0
		for b := range d.stamper.out.All {
			if b.run != announced {
				announced = b.run
				sink.Started(b.Chirps[0].Time)
			}
			sink.Block(&b.Block, uint64(b.firstIndex))
			d.health.blocks.Add()
		}
	})
	defer delivery.Wait()
	defer d.stamper.out.Close()
	capture()
}
