// Package counter is the contract between the encoder's reader and the driver
// of one kind of device, and unwraps the counts that such a driver returns.
package counter

import (
	"errors"
	"time"
)

// ReplyTimeout is how long a driver waits for one sample.
const ReplyTimeout = 50 * time.Millisecond

var (
	// ErrMissed means that one sample was lost, but that the next may come.
	ErrMissed = errors.New("no valid reply")
	// ErrSettling means that the device works, but its samples have no time yet.
	ErrSettling = errors.New("the device's clock is not known yet")
)

// Sample is one raw reading.
type Sample struct {
	Count int64
	// The device took it between these times, on the monotonic clock.
	Earliest, Latest time.Time
	// Index is the count at the last index pulse, if Indexed.
	Index   int64
	Indexed bool
}

// Scale says what counts mean.
type Scale struct {
	PerTurn  int64 // of the device's own shaft
	Modulus  int64 // counts that differ by a multiple of this are the same
	Absolute bool  // the count survives a loss of power
}

// Device is a connected encoder. It is not safe for concurrent use.
type Device interface {
	// Name identifies the device.
	Name() string
	Scale() Scale
	// Start sets the device up for Read.
	Start() error
	// Read takes one sample. Any error but ErrMissed and ErrSettling ends the connection.
	Read() (Sample, error)
	Close() error
}

// Distance returns the shortest signed way from one count to another.
func (s Scale) Distance(from, to int64) int64 {
	d := (to - from) % s.Modulus
	switch {
	case 2*d >= s.Modulus:
		d -= s.Modulus
	case 2*d < -s.Modulus:
		d += s.Modulus
	}
	return d
}

// Unwrapper turns a wrapping count into a continuous one. The zero value is ready.
type Unwrapper struct {
	raw, total int64
	started    bool
}

// Next returns the continuous count, which starts at the first raw one, and
// whether the counter wrapped on the way to it.
func (u *Unwrapper) Next(raw int64, s Scale) (total int64, wrapped bool) {
	if !u.started {
		u.raw, u.total, u.started = raw, raw, true
	}
	step := s.Distance(u.raw, raw)
	wrapped = step != raw-u.raw
	u.raw, u.total = raw, u.total+step
	return u.total, wrapped
}
