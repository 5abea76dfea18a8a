package source

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"rosar/internal/recording/bag"
	"rosar/internal/ros/msg"
	"rosar/internal/sar/mount"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
)

// clockStep is the least that the recorder's clock must go back to count as
// having been set.
const clockStep = int64(100 * time.Millisecond)

// track is a cursor that can be looked ahead on.
type track struct {
	cursor *bag.Cursor
	head   bag.Message
	held   bool
	ended  bool
	last   int64
	steps  int64 // how far the clock has been set back in all
}

// peek makes head the next message, unless the track has ended.
func (t *track) peek() error {
	if t.held || t.ended {
		return nil
	}
	var err error
	t.head, err = t.cursor.Next()
	t.held, t.ended = err == nil, errors.Is(err, io.EOF)
	if t.ended {
		return nil
	}
	if t.last-t.head.Time > clockStep {
		t.steps += t.last - t.head.Time
	}
	t.last = t.head.Time
	return err
}

// recorded reads one rig from a bag. The radar's messages keep the order of the
// file. Odometry is merged in by its time of recording, which gives the same
// order for a recorder's bag, and the right one for a bag written topic by topic.
type recorded struct {
	path            string
	opts            Options
	bag             *bag.Bag
	topics          rigTopics
	frames          mount.Frames
	radar, odometry track

	setup     sensor.Setup
	announced bool
	usable    bool // the latest radar/info was valid
	blocks    int
	sequence  msg.ChirpSequence
	skipped   map[string]int // by topic

	frame msg.ChirpFrame
	block sweep.Block
	odom  msg.Odometry
	pose  pose.Stamped
}

func openBag(path string, opts Options) (stream.Source, error) {
	if opts.Order != "" || opts.Angles != "" || opts.Sweep != "" {
		opts.warnf("%s is a bag, which holds its own angles and decoded samples, so --iq, --angles and --sweep are ignored", path)
	}
	b, err := bag.Open(path, opts.Warn)
	if err != nil {
		return nil, err
	}
	r := &recorded{path: path, opts: opts, bag: b, usable: true, skipped: map[string]int{}}
	if err := r.survey(); err != nil {
		b.Close()
		return nil, err
	}
	r.radar.cursor = b.Messages(func(t bag.Topic) bool { return t.Name == r.topics.chirps || t.Name == r.topics.info })
	r.odometry.cursor = b.Messages(func(t bag.Topic) bool { return t.Name == r.topics.odometry })
	r.odometry.ended = r.topics.odometry == ""
	return r, nil
}

// survey finds what has to be known before the first chirp.
func (r *recorded) survey() error {
	all, err := r.bag.Topics()
	if err != nil {
		return err
	}
	if r.topics, err = chooseTopics(all, r.opts); err != nil {
		return fmt.Errorf("%s: %w", r.path, err)
	}
	if err := r.findFirstSetup(); err != nil {
		return err
	}
	return r.findFrames()
}

func (r *recorded) Traits() stream.Traits { return stream.Traits{Timed: true, Frames: &r.frames} }

func (r *recorded) Next() (stream.Event, error) {
	if !r.announced {
		r.announced = true
		return stream.Event{Setup: &r.setup}, nil
	}
	for {
		if err := errors.Join(r.radar.peek(), r.odometry.peek()); err != nil {
			return stream.Event{}, err
		}
		next := &r.radar
		if r.odometry.held && (r.radar.ended || r.odometry.last+r.odometry.steps <= r.radar.last+r.radar.steps) {
			next = &r.odometry
		}
		if next.ended {
			return stream.Event{}, r.finish()
		}
		next.held = false
		event, err := r.decode(next.head)
		if topic := next.head.Topic.Name; err != nil {
			r.skipped[topic]++
			if r.skipped[topic] == 1 {
				r.opts.warnf("%s: a message on %s is left out: %v", r.path, topic, err)
			}
		} else if event != (stream.Event{}) {
			return event, nil
		}
	}
}

// decode returns no event for a message that changes nothing.
func (r *recorded) decode(m bag.Message) (stream.Event, error) {
	switch m.Topic.Name {
	case r.topics.info:
		setup, err := r.decodeSetup(m.Data)
		r.usable = err == nil
		if !r.usable || setup.Equal(r.setup) {
			return stream.Event{}, err
		}
		r.setup = setup
		return stream.Event{Setup: &r.setup}, nil
	case r.topics.chirps:
		if err := r.decodeBlock(m.Data); err != nil || len(r.block.Chirps) == 0 {
			return stream.Event{}, err
		}
		r.blocks++
		return stream.Event{Block: &r.block, Dropped: r.sequence.Dropped(&r.frame)}, nil
	}
	err := msg.Decode(&r.odom, m.Data)
	if err == nil {
		r.pose, err = r.odom.Stamped()
	}
	return stream.Event{Odometry: &r.pose}, err
}

func (r *recorded) decodeBlock(data []byte) error {
	if err := msg.Decode(&r.frame, data); err != nil {
		return err
	}
	if err := r.frame.Block(&r.block); err != nil {
		return err
	}
	if !r.usable {
		return fmt.Errorf("the %s before it is not valid", r.topics.info)
	}
	if err := r.block.Fits(r.setup.Rig); err != nil {
		return fmt.Errorf("%w (%s says %d each)", err, cmp.Or(r.topics.info, "--cfg"), r.setup.Rig.ChirpWords())
	}
	return nil
}

func (r *recorded) finish() error {
	for _, topic := range []string{r.topics.info, r.topics.chirps, r.topics.odometry} {
		if n := r.skipped[topic]; n > 1 {
			r.opts.warnf("%s: %d messages on %s were left out in all", r.path, n, topic)
		}
	}
	clear(r.skipped)
	if r.blocks == 0 {
		return fmt.Errorf("%s has no usable chirps on %s", r.path, r.topics.chirps)
	}
	return io.EOF
}

func (r *recorded) Close() error {
	r.radar.cursor.Close()
	r.odometry.cursor.Close()
	r.bag.Close()
	return nil
}
