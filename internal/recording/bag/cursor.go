package bag

import (
	"errors"
	"fmt"
	"io"

	"rosar/internal/recording/bag/compression"
	"rosar/internal/recording/bag/mcap"
)

// Message is one recorded message.
type Message struct {
	Topic Topic
	Time  int64 // when it was recorded, in nanoseconds
	Data  []byte
}

// Cursor goes through a bag's messages in the order in which they were written.
// A bag may have several cursors at once.
type Cursor struct {
	bag      *Bag
	want     func(Topic) bool
	part     int
	reader   partReader
	unpacker compression.Unpacker
}

// Messages returns a cursor over the topics that want accepts.
func (b *Bag) Messages(want func(Topic) bool) *Cursor { return &Cursor{bag: b, want: want} }

// Next returns the next message, whose data is valid until the following call,
// or io.EOF.
func (c *Cursor) Next() (Message, error) {
	for c.part < len(c.bag.parts) {
		part := c.bag.parts[c.part]
		if c.reader == nil {
			var err error
			if c.reader, err = c.bag.read(part, c.want); err != nil {
				return Message{}, err
			}
		}
		m, err := c.reader.next()
		switch {
		case errors.Is(err, io.EOF):
			c.leavePart()
			c.part++
		case err != nil:
			return Message{}, fmt.Errorf("%s: %w", part.path, err)
		case m.Topic.Encoding != "cdr" || compression.Detect(m.Data) == compression.None:
			// CDR opens with a zero byte, so no metadata is needed to tell.
			return m, nil
		default:
			if m.Data, err = c.unpacker.Unpack(m.Data, mcap.MaxRecord); err == nil {
				return m, nil
			}
			c.bag.warn("%s: left out: messages on %s that cannot be unpacked (%v)", part.path, m.Topic.Name, err)
		}
	}
	return Message{}, io.EOF
}

func (c *Cursor) leavePart() {
	if c.reader != nil {
		c.reader.close()
		c.reader = nil
	}
}

// Close releases the cursor.
func (c *Cursor) Close() {
	c.leavePart()
	c.unpacker.Close()
	c.part = len(c.bag.parts)
}
