package bag

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/goccy/go-yaml"

	"rosar/internal/recording/atomicfile"
	"rosar/internal/recording/bag/compression"
	"rosar/internal/ros/msg"
)

// WriteOptions chooses a new bag's format.
type WriteOptions struct {
	Storage Storage
	// Compression applies to chunks in MCAP and to messages in sqlite3, where
	// rosbag2 has zstd only.
	Compression compression.Format
}

// Validate reports a format that rosbag2 could not play.
func (o WriteOptions) Validate() error {
	switch {
	case o.Storage != MCAP && o.Storage != SQLite:
		return fmt.Errorf("unknown storage %q; use %s or %s", o.Storage, MCAP, SQLite)
	case !slices.Contains([]compression.Format{compression.None, compression.Zstd, compression.LZ4}, o.Compression):
		return fmt.Errorf("unknown compression %q; use %s or %s", o.Compression, compression.Zstd, compression.LZ4)
	case o.Storage == SQLite && o.Compression == compression.LZ4:
		return fmt.Errorf("rosbag2 cannot play %s with %s; use %s, or %s storage", SQLite, compression.LZ4, compression.Zstd, MCAP)
	}
	return nil
}

// partWriter writes one kind of storage. Topics are numbered from 1.
type partWriter interface {
	addTopic(t topicMetadata, definition string) error
	write(topic int, when int64, data []byte) error
	// finish stores the metadata, if it is given any, and closes the file.
	finish(metadata []byte) error
}

// Writer adds messages to a new bag.
type Writer struct {
	part     partWriter
	metadata metadata
	data     []byte
}

// Write calls fill and, if it succeeds, puts the bag that it wrote in a new
// folder at path. After a failure nothing is left.
func Write(path string, opts WriteOptions, fill func(*Writer) error) error {
	if err := opts.Validate(); err != nil {
		return err
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	if entries, err := os.ReadDir(path); len(entries) > 0 || err != nil && !errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("%s is already there, and a bag is never overwritten; remove it or choose another name", path)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	var draft string
	done, err := atomicfile.Draft(func() (_ string, err error) {
		draft, err = os.MkdirTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
		return draft, err
	})
	if err != nil {
		return err
	}
	defer done()
	if err = errors.Join(writeFolder(draft, filepath.Base(path), opts, fill), os.Chmod(draft, 0o755)); err == nil {
		_ = os.Remove(path) // an empty folder may be in the way, and Rename reports any other trouble
		err = os.Rename(draft, path)
	}
	if err != nil {
		return errors.Join(fmt.Errorf("cannot write %s: %w", path, err), os.RemoveAll(draft))
	}
	return nil
}

func writeFolder(dir, name string, opts WriteOptions, fill func(*Writer) error) error {
	w := &Writer{metadata: metadata{Version: writtenVersion, StorageIdentifier: string(opts.Storage)}}
	create, file := createMCAP, name+"_0.mcap"
	if opts.Storage == SQLite {
		create, file = createSQLite, name+"_0.db3"
		if opts.Compression != compression.None {
			w.metadata.CompressionFormat, w.metadata.CompressionMode = string(opts.Compression), "MESSAGE"
		}
	}
	var err error
	if w.part, err = create(filepath.Join(dir, file), opts.Compression); err != nil {
		return err
	}
	if err := fill(w); err != nil {
		return errors.Join(err, w.part.finish(nil))
	}
	w.metadata.RelativeFilePaths, w.metadata.Files = []string{file}, []fileMetadata{{file, w.metadata.Span}}
	inner, errInner := yaml.MarshalWithOptions(w.metadata, yaml.IndentSequence(true))
	outer, errOuter := yaml.MarshalWithOptions(metadataFile{w.metadata}, yaml.IndentSequence(true))
	if err := errors.Join(errInner, errOuter, w.part.finish(inner)); err != nil {
		return err
	}
	return atomicfile.WriteBytes(filepath.Join(dir, MetadataFile), outer)
}

// Write adds a message, recorded at a time in nanoseconds.
func (w *Writer) Write(topic string, when int64, m msg.Message) error {
	return w.write(topic, when, m, false)
}

// Latch is [Writer.Write] for a topic that late subscribers should get too.
func (w *Writer) Latch(topic string, when int64, m msg.Message) error {
	return w.write(topic, when, m, true)
}

func (w *Writer) write(topic string, when int64, m msg.Message, latched bool) error {
	i := slices.IndexFunc(w.metadata.Topics, func(t topicCount) bool { return t.Topic.Name == topic })
	if i < 0 {
		definition := msg.Definition(m)
		hash, err := typeHash(m.TypeName(), definition)
		if err != nil {
			return err
		}
		t := topicMetadata{Name: topic, Type: m.TypeName(), Encoding: "cdr", QoS: offeredQoS(latched), TypeHash: hash}
		if err := w.part.addTopic(t, definition); err != nil {
			return err
		}
		i, w.metadata.Topics = len(w.metadata.Topics), append(w.metadata.Topics, topicCount{Topic: t})
	}
	switch t := w.metadata.Topics[i].Topic; {
	case t.Type != m.TypeName():
		return fmt.Errorf("topic %s carries %s, not %s", topic, t.Type, m.TypeName())
	case when < 0:
		return fmt.Errorf("a bag cannot hold the time %d, before 1970", when)
	}
	w.metadata.Topics[i].MessageCount++
	w.metadata.Span.include(when)
	w.data = msg.Append(w.data[:0], m)
	return w.part.write(i+1, when, w.data)
}

func (s *span) include(when int64) {
	start, end := when, when
	if s.MessageCount > 0 {
		start, end = min(when, s.StartingTime.Nanoseconds), max(when, s.StartingTime.Nanoseconds+s.Duration.Nanoseconds)
	}
	s.StartingTime.Nanoseconds, s.Duration.Nanoseconds = start, end-start
	s.MessageCount++
}
