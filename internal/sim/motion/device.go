package motion

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"rosar/internal/sim/plate"
)

// Options vary a device. The zero value matches the nodes' default parameters.
type Options struct {
	GearRatio float64 // turns of the shaft for one of the plate, negative if reversed; 0 means 1
	Zero      float64 // an encoder reads this much more than the plate's angle, in radians

	Cable Port // if set, the device's serial port, in place of a pseudo-terminal

	SocketCAN  bool // a CANopen device joins the interface that link names, with no SLCAN adapter
	Bare       bool // a CiA 402 drive lacks the optional objects, and counts 51200 units a turn
	Guarded    bool // a CANopen device has node guarding, and cannot watch a heartbeat
	ClosedLoop bool // a CiA 402 drive reports how its shaft really moves, and pushes on against a jam

	CRC            bool          // a Tic checks and sends CRCs
	CommandTimeout time.Duration // a Tic's; 0 means 500 ms, and a negative value none

	CounterBits int // of a timed_line device; 0 means 32
}

// turns returns the shaft's turns for an angle of the plate.
func (o Options) turns(angle float64) float64 { return angle * cmp.Or(o.GearRatio, 1) / (2 * math.Pi) }

// fault starts and ends one kind of trouble. A momentary one has no end.
type fault struct{ start, end func() error }

func momentary(start func()) fault { return fault{start: func() error { start(); return nil }} }

func lasting(set func(on bool)) fault {
	return fault{func() error { set(true); return nil }, func() error { set(false); return nil }}
}

func flag(on *bool) fault { return lasting(func(v bool) { *on = v }) }

// Device is a running emulator. It is safe for concurrent use.
type Device struct {
	opts  Options
	plate *plate.Plate
	port  io.Closer

	// cpu is full whenever the firmware runs. Unlike a mutex, it lets the clock of
	// testing/synctest advance while the firmware waits.
	cpu    chan struct{}
	faults map[string]fault

	stop    chan struct{}
	closing sync.Once
	running sync.WaitGroup
}

type builder func(d *Device, link string) error

var (
	drives   = map[string]builder{"cia402": newCiA402, "tic": newTic}
	encoders = map[string]builder{"cia406": newCiA406, "arduino": newArduino, "amt21": newAMT21, "timed_line": newTimedLine}
)

// DriveKinds returns the kinds that NewDrive knows.
func DriveKinds() []string { return slices.Sorted(maps.Keys(drives)) }

// EncoderKinds returns the kinds that NewEncoder knows.
func EncoderKinds() []string { return slices.Sorted(maps.Keys(encoders)) }

// NewDrive starts a drive that turns p, on a serial port that appears at link.
func NewDrive(kind string, p *plate.Plate, link string) (*Device, error) {
	return Options{}.NewDrive(kind, p, link)
}

// NewEncoder starts an encoder that reads p, on a serial port that appears at link.
func NewEncoder(kind string, p *plate.Plate, link string) (*Device, error) {
	return Options{}.NewEncoder(kind, p, link)
}

// NewDrive is [NewDrive] with options.
func (o Options) NewDrive(kind string, p *plate.Plate, link string) (*Device, error) {
	condition := func(c plate.Condition) fault {
		return lasting(func(on bool) {
			if on {
				p.SetCondition(c)
			} else {
				p.SetCondition(plate.Sound)
			}
		})
	}
	faults := map[string]fault{"stall": condition(plate.Stalled), "overspeed": condition(plate.Overspeed)}
	return o.start(drives, kind, p, link, faults)
}

// NewEncoder is [NewEncoder] with options.
func (o Options) NewEncoder(kind string, p *plate.Plate, link string) (*Device, error) {
	return o.start(encoders, kind, p, link, map[string]fault{})
}

func (o Options) start(kinds map[string]builder, kind string, p *plate.Plate, link string, faults map[string]fault) (*Device, error) {
	build, ok := kinds[kind]
	if !ok {
		return nil, fmt.Errorf("there is no emulator %q: choose from %s", kind, strings.Join(slices.Sorted(maps.Keys(kinds)), ", "))
	}
	d := &Device{opts: o, plate: p, faults: faults, cpu: make(chan struct{}, 1), stop: make(chan struct{})}
	var err error
	d.run(func(time.Time) { err = build(d, link) })
	if err != nil {
		return nil, err
	}
	return d, nil
}

// every runs tick as firmware, each period, until the device closes.
func (d *Device) every(period time.Duration, tick func(now time.Time)) {
	d.running.Go(func() {
		ticker := time.NewTicker(period)
		defer ticker.Stop()
		for {
			select {
			case <-d.stop:
				return
			case <-ticker.C:
				d.run(tick)
			}
		}
	})
}

// supervise runs the firmware's timers, and tells them for how long a busy host
// has kept the emulator from running. A real device would have read its line all
// that time, so a watchdog must not count it as silence.
func (d *Device) supervise(tick func(now time.Time, away time.Duration)) {
	last := time.Now()
	d.every(nodeTick, func(now time.Time) {
		tick(now, max(now.Sub(last)-2*nodeTick, 0))
		last = now
	})
}

func (d *Device) run(firmware func(now time.Time)) {
	d.cpu <- struct{}{}
	defer func() { <-d.cpu }()
	firmware(time.Now())
}

// Faults returns the names that Inject takes, sorted.
func (d *Device) Faults() []string { return slices.Sorted(maps.Keys(d.faults)) }

// Inject starts a fault. These are over by themselves: bus-off,
// drive-fault, enobufs, reboot and wrap. The others last until Clear.
func (d *Device) Inject(name string) error {
	return d.apply(name, func(f fault) func() error { return f.start })
}

// Clear ends a fault, if it still lasts.
func (d *Device) Clear(name string) error {
	return d.apply(name, func(f fault) func() error { return f.end })
}

func (d *Device) apply(name string, pick func(fault) func() error) (err error) {
	f, ok := d.faults[name]
	if !ok {
		return fmt.Errorf("this device has no fault %q: choose from %s", name, strings.Join(d.Faults(), ", "))
	}
	if action := pick(f); action != nil {
		d.run(func(time.Time) { err = action() })
	}
	return err
}

// Close stops the emulator and removes its port. Calling it again is harmless.
func (d *Device) Close() (err error) {
	d.closing.Do(func() {
		close(d.stop)
		err = d.port.Close()
		d.running.Wait()
	})
	return err
}
