// Package arduino polls the quadrature counts of the ros_arduino_bridge
// firmware (github.com/hbrobotics/ros_arduino_bridge).
//
// Its replies carry no time, index or checksum. A damaged line that still
// parses is left to the caller's test for impossible jumps.
package arduino

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strconv"
	"time"

	"rosar/internal/device/counter"
	"rosar/internal/diag"
	"rosar/internal/link/serialport"
)

const (
	request = "e\r"

	// Opening the port resets most boards, and their bootloader then waits for up to
	// two seconds. A Mega's stays for as long as it is spoken to (stk500boot.c).
	bootTime = 2 * time.Second

	firstTries, firstTimeout = 8, 200 * time.Millisecond
)

var errNoCounters = errors.New("the firmware does not know the e command: build it with USE_BASE defined")

// Encoder implements counter.Device.
type Encoder struct {
	conn     serialport.Conn
	lines    *serialport.Lines
	baud     int
	right    bool
	scale    counter.Scale
	badLines *diag.Counter
}

// New lets the board on conn boot, and waits for it to answer. Of its two counters
// it will read the left one, or else the right.
func New(conn serialport.Conn, baud int, right bool, scale counter.Scale, counters *diag.Counters) (*Encoder, error) {
	e := &Encoder{
		conn: conn, lines: serialport.NewLines(conn, "\n"), baud: baud, right: right, scale: scale,
		badLines: counters.Counter("bad_lines", "the encoder sends damaged lines (check its cable and baud)"),
	}
	time.Sleep(bootTime)
	// The first request may be joined to one that was left half written, so a
	// single refusal proves nothing.
	var err error
	for tries, refusals := 0, 0; tries < firstTries && refusals < 2; tries++ {
		_, err = e.poll(firstTimeout)
		switch {
		case err == nil:
			return e, nil
		case errors.Is(err, errNoCounters):
			refusals++
		case !errors.Is(err, counter.ErrMissed):
			return nil, err
		}
	}
	return nil, fmt.Errorf("no counts from ros_arduino_bridge (check port and baud): %w", err)
}

// Name identifies the firmware.
func (e *Encoder) Name() string { return "ros_arduino_bridge" }

// Scale returns the scale given to New.
func (e *Encoder) Scale() counter.Scale { return e.scale }

// Start does nothing: the board always counts.
func (e *Encoder) Start() error { return nil }

// Read takes one sample.
func (e *Encoder) Read() (counter.Sample, error) { return e.poll(counter.ReplyTimeout) }

func (e *Encoder) poll(timeout time.Duration) (counter.Sample, error) {
	if err := e.lines.Discard(); err != nil {
		return counter.Sample{}, err
	}
	asked := time.Now()
	if _, err := e.conn.Write([]byte(request)); err != nil {
		return counter.Sample{}, err
	}
	line, arrival, err := e.lines.Next(asked.Add(timeout))
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return counter.Sample{}, counter.ErrMissed
	case err != nil:
		return counter.Sample{}, err
	case string(line) == "Invalid Command\r\n":
		return counter.Sample{}, fmt.Errorf("%w: %w", counter.ErrMissed, errNoCounters)
	}
	count, right, ok := parse(line)
	if !ok {
		e.badLines.Add()
		return counter.Sample{}, fmt.Errorf("%w: %q", counter.ErrMissed, line)
	}
	if e.right {
		count = right
	}
	// Taking the time on the wire out keeps the number of digits from moving the stamp.
	return counter.Sample{
		Count:    count,
		Earliest: asked.Add(serialport.WireTime(len(request), e.baud)),
		Latest:   arrival.Add(-serialport.WireTime(len(line), e.baud)),
	}, nil
}

func parse(line []byte) (left, right int64, ok bool) {
	text, whole := bytes.CutSuffix(line, []byte("\r\n"))
	first, second, _ := bytes.Cut(text, []byte(" "))
	left, leftErr := strconv.ParseInt(string(first), 10, 32)
	right, rightErr := strconv.ParseInt(string(second), 10, 32)
	return left, right, whole && leftErr == nil && rightErr == nil
}

// Close releases the port.
func (e *Encoder) Close() error { return e.conn.Close() }
