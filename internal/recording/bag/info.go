package bag

import (
	"context"
	"errors"
	"io"
)

// Info is what a bag holds, counted from its storage files.
type Info struct {
	Storage    Storage
	Version    int // of the metadata, 0 if there is none
	Files      int
	Start, End int64 // nanoseconds
	Messages   int64
	Topics     []Topic
	Counts     map[string]int64 // by topic name, of those that have messages
}

// Info reads the whole bag.
func (b *Bag) Info(ctx context.Context) (Info, error) {
	info := Info{Storage: b.parts[0].storage, Version: b.metadata.Version, Files: len(b.parts), Counts: map[string]int64{}}
	var err error
	if info.Topics, err = b.Topics(); err != nil {
		return info, err
	}
	cursor := b.Messages(func(Topic) bool { return true })
	defer cursor.Close()
	for ctx.Err() == nil {
		m, err := cursor.Next()
		if errors.Is(err, io.EOF) {
			if stated := b.metadata.Span.MessageCount; info.Version > 0 && stated != info.Messages {
				b.warn("%s: %s states %d messages, but the files hold %d", b.path, MetadataFile, stated, info.Messages)
			}
			return info, nil
		} else if err != nil {
			return info, err
		}
		if info.Messages == 0 {
			info.Start, info.End = m.Time, m.Time
		}
		info.Start, info.End = min(info.Start, m.Time), max(info.End, m.Time)
		info.Messages++
		info.Counts[m.Topic.Name]++
	}
	return info, ctx.Err()
}
