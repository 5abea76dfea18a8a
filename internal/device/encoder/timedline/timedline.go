// Package timedline reads a microcontroller that streams counts together with
// its own microsecond clock, so that USB's delays do not reach the angles.
// The format is ours, and docs/motion.md defines it:
//
//	$A,<microseconds>,<count>[,<count at the last index pulse>]*<checksum>
package timedline

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"rosar/internal/device/counter"
	"rosar/internal/diag"
	"rosar/internal/link/clocksync"
	"rosar/internal/link/serialport"
)

const (
	// maxDrift allows for a ceramic resonator, which many boards have.
	maxDrift = 5e-3
	// bootTime allows for a board that resets when its port is opened.
	bootTime = 2500 * time.Millisecond
	// lineTimeout is the longest wait for a line: twice the slowest rate's period.
	lineTimeout = 100 * time.Millisecond
	// maxSkip is the largest step of the device's clock that is not a restart.
	maxSkip = 5 * time.Second

	// Lines come in bursts if most of burstLines share their arrival with the one before.
	burstLines = 50
	// maxStartLines bounds New on a port that streams something else.
	maxStartLines = 1000
)

// Encoder implements counter.Device.
type Encoder struct {
	conn  serialport.Conn
	lines *serialport.Lines
	baud  int
	scale counter.Scale

	clock   clocksync.Fit
	started bool
	micros  uint32        // of the last line
	elapsed time.Duration // the same, unwrapped

	arrival       time.Time
	seen, bunched int

	badLines, restarts, clockWraps, bursts *diag.Counter
}

// New waits for a valid line on conn. It never writes.
func New(conn serialport.Conn, baud int, scale counter.Scale, counters *diag.Counters) (*Encoder, error) {
	e := &Encoder{
		conn: conn, lines: serialport.NewLines(conn, "\n"), baud: baud, scale: scale,
		clock:      clocksync.Fit{MaxDrift: maxDrift},
		badLines:   counters.Counter("bad_lines", "the encoder sends damaged lines (check its cable and baud)"),
		restarts:   counters.Counter("device_reboots", "the encoder's clock has started again (check its power supply)"),
		clockWraps: counters.Counter("clock_wraps", ""),
		bursts:     counters.Counter("bursts", ""),
	}
	deadline, last := time.Now().Add(bootTime), ""
	for range maxStartLines {
		text, _, err := e.lines.Next(deadline)
		if errors.Is(err, os.ErrDeadlineExceeded) {
			break
		}
		if err != nil {
			return nil, err
		}
		if _, ok := parse(text); ok {
			return e, nil
		}
		last = fmt.Sprintf("; the last was %q", text)
	}
	return nil, fmt.Errorf("no valid $A line (check port, baud and the firmware's checksum)%s", last)
}

// Name identifies the format.
func (e *Encoder) Name() string { return "timed line encoder" }

// Scale returns the scale given to New.
func (e *Encoder) Scale() counter.Scale { return e.scale }

// Start does nothing: the device streams unasked.
func (e *Encoder) Start() error { return nil }

// Drift returns how much faster than the host's the device's clock runs.
func (e *Encoder) Drift() float64 { return e.clock.Drift() }

// Ready reports whether the next line came together with the last.
func (e *Encoder) Ready() bool { return e.lines.Ready() }

// Read waits for the next line.
func (e *Encoder) Read() (counter.Sample, error) {
	text, arrival, err := e.lines.Next(time.Now().Add(lineTimeout))
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return counter.Sample{}, counter.ErrMissed
	}
	if err != nil {
		return counter.Sample{}, err
	}
	l, ok := parse(text)
	if !ok {
		e.badLines.Add()
		return counter.Sample{}, fmt.Errorf("%w: %q", counter.ErrMissed, text)
	}
	if bytes.LastIndexByte(text, '$') > 0 {
		e.badLines.Add() // the torn one in front
	}
	if e.started {
		step := time.Duration(l.micros-e.micros) * time.Microsecond
		if step > maxSkip {
			e.restarts.Add()
			return counter.Sample{}, errors.New("the encoder has restarted (check its power supply)")
		}
		if l.micros < e.micros {
			e.clockWraps.Add()
		}
		e.elapsed += step
	}
	e.started, e.micros = true, l.micros
	e.countBursts(arrival)
	e.clock.Observe(e.elapsed, arrival.Add(-serialport.WireTime(len(text), e.baud)))
	if !e.clock.Settled() {
		return counter.Sample{}, counter.ErrSettling
	}
	when := e.clock.At(e.elapsed)
	return counter.Sample{Count: l.count, Index: l.index, Indexed: l.indexed, Earliest: when, Latest: when}, nil
}

func (e *Encoder) countBursts(arrival time.Time) {
	if arrival.Equal(e.arrival) {
		e.bunched++
	}
	e.arrival = arrival
	e.seen++
	if e.seen == burstLines {
		if e.bunched > burstLines/2 {
			e.bursts.Add()
		}
		e.seen, e.bunched = 0, 0
	}
}

// Close releases the port.
func (e *Encoder) Close() error { return e.conn.Close() }

type line struct {
	micros       uint32
	count, index int64
	indexed      bool
}

// parse decodes the last record in text, so that a torn line does not take the
// next one with it.
func parse(text []byte) (l line, ok bool) {
	start := bytes.LastIndexByte(text, '$')
	body, check, _ := strings.Cut(strings.TrimRight(string(text[start+1:]), "\r\n"), "*")
	var sum byte
	for i := range len(body) {
		sum ^= body[i]
	}
	fields := strings.Split(body, ",")
	if want, err := strconv.ParseUint(check, 16, 8); err != nil || len(check) != 2 || byte(want) != sum ||
		start < 0 || fields[0] != "A" || len(fields) < 3 || len(fields) > 4 {
		return line{}, false
	}
	var numbers [3]int64
	for i, field := range fields[1:] {
		n, err := strconv.ParseInt(field, 10, 64)
		if err != nil || n < -1<<31 || n >= 1<<32 {
			return line{}, false
		}
		numbers[i] = n
	}
	return line{uint32(numbers[0]), numbers[1], numbers[2], len(fields) == 4}, numbers[0] >= 0
}
