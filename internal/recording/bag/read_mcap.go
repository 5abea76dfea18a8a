package bag

import (
	"bufio"
	"errors"
	"io"

	"rosar/internal/recording/bag/compression"
	"rosar/internal/recording/bag/mcap"
)

type mcapReader struct {
	part     *part
	want     func(Topic) bool
	warn     func(string, ...any)
	unpacker compression.Unpacker
	records  *mcap.Reader
	types    map[uint16]string
	channels map[uint16]Topic
	listed   bool // the summary has named every channel
}

func openMCAP(p *part, want func(Topic) bool, warn func(string, ...any)) (partReader, error) {
	r := &mcapReader{part: p, want: want, warn: warn, types: map[uint16]string{}, channels: map[uint16]Topic{}}
	var in io.Reader = bufio.NewReader(io.NewSectionReader(p.file, 0, p.size))
	var err error
	if p.packing == compression.None {
		r.readSummary()
	} else if in, err = r.unpacker.Stream(p.packing, in); err != nil {
		return nil, err
	}
	if r.records, err = mcap.NewReader(in); err != nil {
		return nil, err
	}
	return r, nil
}

// readSummary learns the channels ahead of the messages. That spares a pass
// through the file, and outlasts damage to the chunk that defined them.
func (r *mcapReader) readSummary() {
	summary := mcap.Summary(r.part.file, r.part.size)
	if summary == nil {
		return
	}
	defer summary.Close()
	for record, err := summary.Next(); err == nil; record, err = summary.Next() {
		r.learn(record)
	}
	r.listed = len(r.channels) > 0 && len(r.types) > 0
}

func (r *mcapReader) learn(record mcap.Record) {
	switch record := record.(type) {
	case *mcap.Schema:
		r.types[record.ID] = record.Name
	case *mcap.Channel:
		r.channels[record.ID] = Topic{record.Topic, r.types[record.SchemaID], record.MessageEncoding}
	}
}

func (r *mcapReader) topics() ([]Topic, error) {
	for !r.listed {
		_, err := r.next()
		r.listed = errors.Is(err, io.EOF)
		if err != nil && !r.listed {
			return nil, err
		}
	}
	var topics []Topic
	for _, topic := range r.channels {
		topics = append(topics, topic)
	}
	return topics, nil
}

func (r *mcapReader) next() (Message, error) {
	for {
		record, err := r.records.Next()
		switch {
		case errors.Is(err, mcap.ErrDamaged):
			r.warn("left out: %v", err)
			continue
		case errors.Is(err, mcap.ErrCut):
			r.warn("%v; reading the messages that are whole", err)
			return Message{}, io.EOF
		case err != nil:
			return Message{}, err
		}
		m, ok := record.(*mcap.Message)
		if !ok {
			r.learn(record)
		} else if topic, known := r.channels[m.ChannelID]; !known {
			r.warn("left out: the messages of channel %d, which is not defined", m.ChannelID)
		} else if r.want(topic) {
			return Message{Topic: topic, Time: int64(m.LogTime), Data: m.Data}, nil
		}
	}
}

func (r *mcapReader) close() {
	r.records.Close()
	r.unpacker.Close()
	r.part.users--
}
