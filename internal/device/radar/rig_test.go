package radar_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"rosar/internal/device/radar"
	"rosar/internal/device/radar/cfg"
	"rosar/internal/diag"
	"rosar/internal/link/clocksync"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/dca"
	"rosar/internal/sim/iwr"
)

const (
	patience = 30 * time.Second // for anything that should happen at once
	// timeTolerance allows for a loaded machine, and is still under one chirp.
	timeTolerance = 1100 * time.Microsecond
)

// bench is the real driver in front of an emulated radar and card, with a
// perfect encoder.
type bench struct {
	t      *testing.T
	opts   radar.Options
	board  *iwr.Radar
	card   *dca.Card
	driver *radar.Driver
	stop   func()
	epoch  time.Time
	speed  float64 // of the plate, in radians a second
	source *source

	wallOffset atomic.Int64 // nanoseconds by which the wall clock has been stepped
	noEncoder  atomic.Bool
	hang       sync.Mutex // held to make the sink block

	mu   sync.Mutex
	runs [][]captured
	cuts []int // lengths of the blocks
}

type captured struct {
	sweep.Chirp
	index int
	iq    []int16
}

func newBench(t *testing.T, config string, platform cfg.Platform) *bench {
	t.Helper()
	dir := t.TempDir()
	b := &bench{t: t, opts: radar.DefaultOptions(), epoch: time.Now(), speed: 2 * math.Pi, source: new(source)}
	b.source.epoch = b.epoch
	b.opts.CLIPort, b.opts.DataPort, b.opts.Config = filepath.Join(dir, "cli"), filepath.Join(dir, "data"), config
	b.opts.AngleTimeout = 2 * time.Second
	b.opts.Now = func() time.Time { return time.Now().Add(time.Duration(b.wallOffset.Load())) }
	var err error
	b.opts.Network, err = dca.FreeNetwork()
	b.must(err)
	b.board, err = iwr.New(b.source, iwr.Options{CLIPort: b.opts.CLIPort, DataPort: b.opts.DataPort, Platform: platform})
	b.must(err)
	t.Cleanup(func() { b.board.Close() })
	b.card, err = dca.New(b.opts.Network, b.board)
	b.must(err)
	t.Cleanup(func() { b.card.Close() })
	return b
}

// stock returns a bench for the shipped configuration with a card.
func stock(t *testing.T) *bench { return newBench(t, cfg.Default, cfg.XWR68xx) }

// edited writes a shipped configuration with pairs of old and new text replaced.
func edited(t *testing.T, name string, pairs ...string) string {
	t.Helper()
	config, err := cfg.Shipped(name)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "radar.cfg")
	if err := os.WriteFile(path, []byte(strings.NewReplacer(pairs...).Replace(config.Text())), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func (b *bench) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) start() *bench {
	b.t.Helper()
	driver, err := radar.New(b.opts)
	b.must(err)
	b.driver = driver
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { driver.Run(ctx, b) })
	running.Go(func() { b.encode(ctx, driver) })
	b.stop = func() { cancel(); running.Wait() }
	b.t.Cleanup(b.stop)
	return b
}

// encode sends the readings of a 200 Hz encoder, two at a time.
func (b *bench) encode(ctx context.Context, driver *radar.Driver) {
	const period = 5 * time.Millisecond
	wall := clocksync.Wall{Now: b.opts.Now}
	for next := time.Since(b.epoch); ctx.Err() == nil; time.Sleep(2 * period) {
		var readings []sweep.Reading
		for ; next < time.Since(b.epoch); next += period {
			readings = append(readings, sweep.Reading{Time: wall.Stamp(b.epoch.Add(next)), Angle: b.speed * next.Seconds()})
		}
		if !b.noEncoder.Load() {
			driver.AddAngles(readings)
		}
	}
}

func (b *bench) Started(int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.runs = append(b.runs, nil)
}

func (b *bench) Block(block *sweep.Block, firstIndex uint64) {
	b.hang.Lock()
	defer b.hang.Unlock()
	b.mu.Lock()
	defer b.mu.Unlock()
	run := &b.runs[len(b.runs)-1]
	for i, chirp := range block.Chirps {
		*run = append(*run, captured{chirp, int(firstIndex) + i, slices.Clone(block.Samples(i))})
	}
	b.cuts = append(b.cuts, len(block.Chirps))
}

// latest returns the number of runs so far, and the chirps of the last.
func (b *bench) latest() (runs int, chirps []captured) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.runs) == 0 {
		return 0, nil
	}
	return len(b.runs), b.runs[len(b.runs)-1]
}

func (b *bench) await(what string, done func() bool) {
	b.t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("gave up waiting for %s; status: %+v", what, b.driver.Status())
		}
	}
}

// chirps waits until a run later than the first afterRuns has n chirps, and
// returns them.
func (b *bench) chirps(afterRuns, n int) (chirps []captured) {
	b.t.Helper()
	b.await(fmt.Sprintf("%d chirps", n), func() bool {
		var runs int
		runs, chirps = b.latest()
		return runs > afterRuns && len(chirps) >= n
	})
	return chirps
}

func (b *bench) status(part string) diag.Status {
	b.t.Helper()
	statuses := b.driver.Status()
	i := slices.IndexFunc(statuses, func(s diag.Status) bool { return s.Part == part })
	if i < 0 {
		b.t.Fatalf("no part %q in %+v", part, statuses)
	}
	return statuses[i]
}

// value returns the number published as "part/key".
func (b *bench) value(name string) float64 {
	b.t.Helper()
	part, key, _ := strings.Cut(name, "/")
	v, err := strconv.ParseFloat(b.status(part).Value(key), 64)
	if err != nil {
		b.t.Fatalf("%s: %v", name, err)
	}
	return v
}

func (b *bench) awaitCount(name string, atLeast float64) {
	b.t.Helper()
	b.await(name, func() bool { return b.value(name) >= atLeast })
}

func (b *bench) awaitStatus(part string, level diag.Level, text string) {
	b.t.Helper()
	b.await(fmt.Sprintf("%s to say %q", part, text), func() bool {
		s := b.status(part)
		return s.Level == level && strings.Contains(s.Message, text)
	})
}

// source makes chirps that say who they are: the index in the run, the slot and
// the true time, then a pattern that depends on the index and the place.
type source struct {
	epoch time.Time
	next  int
	// signal, if set, makes the samples instead.
	signal func(dst []int16, when time.Time, slot int)
}

const labelWords = 4

func pattern(index, word int) int16 { return int16(index*131 + word*7) }

func (s *source) Start(sensor.Setup) error {
	s.next = 0
	return nil
}

func (s *source) Chirp(dst []int16, when time.Time, slot int) {
	if s.signal != nil {
		s.signal(dst, when, slot)
		return
	}
	for i := range dst {
		dst[i] = pattern(s.next, i)
	}
	micros := when.Sub(s.epoch).Microseconds()
	dst[0], dst[1], dst[2], dst[3] = int16(s.next), int16(slot), int16(micros>>15), int16(micros&0x7fff)
	s.next++
}

// trueTime returns when a labelled chirp was sent, from the bench's epoch.
func (c captured) trueTime() time.Duration {
	return time.Duration(int64(c.iq[2])<<15|int64(c.iq[3])) * time.Microsecond
}

// angleError returns by how much time a labelled chirp's angle is off.
func (b *bench) angleError(c captured) time.Duration {
	return time.Duration(sweep.Diff(c.Angle, b.speed*c.trueTime().Seconds()) / b.speed * 1e9)
}

// verify checks a run of labelled chirps: none is missing, and each has its own
// samples, slot and angle or else a flaw. It returns the number with each flaw.
func (b *bench) verify(chirps []captured) (lost, withoutAngle int) {
	b.t.Helper()
	for i, c := range chirps {
		if c.index != chirps[0].index+i {
			b.t.Fatalf("chirp %d follows chirp %d", c.index, chirps[i-1].index)
		}
		if c.Flaw&sweep.AngleUnknown != 0 {
			withoutAngle++
		}
		if c.Flaw&sweep.SamplesLost != 0 {
			lost++
			if slices.ContainsFunc(c.iq, func(v int16) bool { return v != 0 }) {
				b.t.Fatalf("lost chirp %d has samples", c.index)
			}
			continue
		}
		if c.iq[0] != int16(c.index) || c.iq[1] != int16(c.Slot) {
			b.t.Fatalf("chirp %d in slot %d has the samples of chirp %d in slot %d", c.index, c.Slot, c.iq[0], c.iq[1])
		}
		for word := labelWords; word < len(c.iq); word++ {
			if c.iq[word] != pattern(c.index, word) {
				b.t.Fatalf("word %d of chirp %d is wrong", word, c.index)
			}
		}
		if off := b.angleError(c); c.Flaw == 0 && off.Abs() > timeTolerance {
			b.t.Fatalf("chirp %d has the angle of %v later", c.index, off)
		}
	}
	return lost, withoutAngle
}

// flawless is verify for chirps that should have no flaw.
func (b *bench) flawless(chirps []captured) {
	b.t.Helper()
	if lost, withoutAngle := b.verify(chirps); lost != 0 || withoutAngle != 0 {
		b.t.Errorf("of %d chirps, %d are lost and %d have no angle", len(chirps), lost, withoutAngle)
	}
}
