package can

import (
	"errors"
	"strings"
	"time"

	einride "go.einride.tech/can"

	"rosar/internal/diag"
	"rosar/internal/link/serialport"
)

// Frame is a classic CAN frame.
type Frame = einride.Frame

// NewFrame returns a data frame with an 11-bit identifier and up to 8 bytes.
func NewFrame(id uint32, data ...byte) Frame {
	f := Frame{ID: id}
	f.Length = uint8(copy(f.Data[:], data))
	return f
}

// Received is a frame from the bus.
type Received struct {
	Frame
	Time time.Time // of arrival, with a monotonic reading
	Echo bool      // our own frame, once the adapter has queued or sent it; SocketCAN only
}

var (
	// ErrCongested means that a frame was not sent. The bus is still usable.
	ErrCongested = errors.New("the CAN transmit queue is full, as when no device acknowledges (check power, wiring, termination and bit rate)")
	// ErrBusOff means that the controller has left the bus. Open it again.
	ErrBusOff = errors.New("the CAN controller is bus-off (check wiring, termination and bit rate; give a SocketCAN interface restart-ms 100)")
)

// Bus is a connection to a CAN bus. One goroutine may send while another receives.
type Bus interface {
	// Send queues a frame.
	Send(Frame) error
	// Receive returns the next frame, or os.ErrDeadlineExceeded if none is
	// waiting at the deadline; the zero time polls. An adapter that refuses
	// frames only after Send has returned reports ErrCongested here.
	Receive(deadline time.Time) (Received, error)
	Close() error
}

// Options say how to reach a bus.
type Options struct {
	Port    string   // the path of an SLCAN adapter, or a SocketCAN interface's name
	Baud    int      // of an SLCAN adapter's serial line; 0 means 115200
	Bitrate int      // SLCAN only: an interface's rate is set with ip link
	IDs     []uint32 // if any, SocketCAN delivers only these 11-bit identifiers
	Dial    serialport.Dialer
}

// Open opens a serial port if opts.Port contains a slash, and otherwise a
// network interface. Troubles on the bus are counted in counters.
func Open(opts Options, counters *diag.Counters) (Bus, error) {
	if !strings.Contains(opts.Port, "/") {
		return openSocket(opts.Port, opts.IDs, counters)
	}
	if opts.Baud == 0 {
		opts.Baud = 115200
	}
	port, err := opts.Dial.Open(opts.Port, opts.Baud)
	if err != nil {
		return nil, err
	}
	bus, err := NewSLCAN(port, opts.Bitrate, counters)
	if err != nil {
		port.Close()
		return nil, err
	}
	return bus, nil
}

// troubles count what both kinds of bus report.
type troubles struct{ congested, busOff, errors *diag.Counter }

func newTroubles(counters *diag.Counters) troubles {
	return troubles{
		busOff:    counters.Counter("can_bus_off", ErrBusOff.Error()),
		congested: counters.Counter("can_queue_full", ErrCongested.Error()),
		errors:    counters.Counter("can_errors", "the CAN controller reports errors (check termination and bit rate)"),
	}
}

// maxSkipped bounds how much junk one Receive reads, so that a flood cannot
// keep its caller from noticing a deadline.
const maxSkipped = 1024
