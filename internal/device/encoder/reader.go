package encoder

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"rosar/internal/device/counter"
	"rosar/internal/device/encoder/timedline"
	"rosar/internal/device/smooth"
	"rosar/internal/diag"
	"rosar/internal/link/clocksync"
	"rosar/internal/sar/sweep"
)

const (
	reconnectPause = 250 * time.Millisecond
	silenceLimit   = time.Second
)

// Reader keeps an encoder connected and reads it.
type Reader struct {
	// Wall stamps the readings. A test may set its clock before Run.
	Wall clocksync.Wall

	opts     Options
	counters diag.Counters
	mount    *mount // of the last connection; Run's alone

	disconnects, missed, slow, outliers, jumps, held *diag.Counter

	mu    sync.Mutex
	state state
}

// NewReader checks opts and opens nothing yet.
func NewReader(opts Options) (*Reader, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	if opts.Driver == Motor {
		return nil, errors.New("the driver motor has no device to read")
	}
	r := &Reader{opts: opts}
	r.disconnects = r.counters.Counter("disconnects", "the encoder has been reconnected")
	r.jumps = r.counters.Counter("jumps", "the count has jumped (check the encoder's power, and counter_bits)")
	r.held = r.counters.Counter("held_replies",
		"replies are held back for milliseconds, which blurs the angles (set the USB adapter's latency_timer to 1)")
	r.outliers = r.counters.Counter("outliers", "")
	r.missed = r.counters.Counter("missed_samples", "")
	r.slow = r.counters.Counter("slow_samples", "")
	return r, nil
}

// Run reads until ctx ends. It calls publish about every 30 ms, and at once
// when a turn ends, with readings in time order that are valid only during the call.
func (r *Reader) Run(ctx context.Context, publish func([]sweep.Reading)) {
	for {
		err := r.connect(ctx, publish)
		if ctx.Err() != nil {
			return
		}
		r.update(func(s *state) { s.problem = err.Error() })
		select {
		case <-ctx.Done():
			return
		case <-time.After(reconnectPause):
		}
	}
}

func (r *Reader) connect(ctx context.Context, publish func([]sweep.Reading)) error {
	device, err := open(r.opts, true, &r.counters)
	if err != nil {
		return err
	}
	defer device.Close()
	if err := device.Start(); err != nil {
		return err
	}
	if r.mount == nil || r.mount.scale != device.Scale() {
		r.mount = newMount(r.opts, device.Scale(), &r.counters)
	} else {
		r.mount.interrupt()
	}
	r.update(func(s *state) { s.device, s.perTurn = device.Name(), r.mount.perTurn })
	err = r.stream(ctx, device, publish)
	if ctx.Err() == nil {
		r.disconnects.Add()
	}
	return err
}

func (r *Reader) stream(ctx context.Context, device counter.Device, publish func([]sweep.Reading)) error {
	streamer, streams := device.(*timedline.Encoder)
	next := device.Read
	if !streams {
		pace, err := newPacer(time.Duration(float64(time.Second) / r.opts.Rate))
		if err != nil {
			return err
		}
		defer pace.close()
		next = func() (counter.Sample, error) {
			if err := pace.wait(); err != nil {
				return counter.Sample{}, err
			}
			return device.Read()
		}
	}
	filter := smooth.New(math.Abs(r.mount.perCount))
	var waiting batch
	heard, suspect := time.Now(), false

	for ctx.Err() == nil {
		sample, err := next()
		switch {
		case err != nil && !transient(err):
			return err
		case err != nil && time.Since(heard) > silenceLimit:
			return fmt.Errorf("the encoder has fallen silent (check its power and cable): %w", err)
		case errors.Is(err, counter.ErrMissed):
			r.missed.Add()
			suspect = !streams
		case err != nil:
		case suspect: // This may be the late reply to the last request.
			suspect = false
		default:
			heard = time.Now()
			if reading, ok := r.take(filter, sample); ok {
				waiting.add(reading)
			}
		}
		if now := time.Now(); waiting.due(now) && (!streams || !streamer.Ready()) {
			publish(waiting.take(now))
			if streams {
				r.update(func(s *state) { s.drift = streamer.Drift() })
			}
		}
	}
	return ctx.Err()
}

// take returns the reading, if any, that a sample yields.
func (r *Reader) take(filter *smooth.Filter, sample counter.Sample) (sweep.Reading, bool) {
	before := *r.mount
	point, verdict := filter.Add(sample.Earliest, sample.Latest, r.mount.shaft(sample))
	if filter.Held() {
		r.held.Add()
	}
	switch verdict {
	case smooth.Slow:
		r.slow.Add()
	case smooth.Outlier:
		r.outliers.Add()
		*r.mount = before // A wild count must not pass for a wrap or an index.
	case smooth.Jump:
		r.jumps.Add()
		r.mount.interrupt()
	}
	if verdict != smooth.Good {
		return sweep.Reading{}, false
	}
	angle := sweep.Wrap(point.Angle - r.mount.origin)
	r.update(func(s *state) {
		s.problem, s.angle, s.point, s.roundTrip = "", angle, point, filter.RoundTrip()
		s.zeroLost, s.zeroKnown = r.mount.lost, r.mount.indexed || r.mount.repeats()
		s.readings++
	})
	return sweep.Reading{Time: r.Wall.Stamp(point.Time), Angle: angle}, true
}
