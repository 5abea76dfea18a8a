package bag

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rosar/internal/recording/bag/compression"
	"rosar/internal/recording/bag/db3"
	"rosar/internal/recording/bag/mcap"
)

// Storage is a kind of storage file, by rosbag2's name for it.
type Storage string

// The kinds of storage.
const (
	MCAP   Storage = "mcap"
	SQLite Storage = "sqlite3"
)

// Topic describes one topic.
type Topic struct {
	Name     string
	Type     string // such as nav_msgs/msg/Odometry
	Encoding string // cdr, for ROS 2
}

// Bag is an open recording. It is not safe for concurrent use.
type Bag struct {
	path     string
	parts    []*part
	metadata metadata // zero if there is none
	report   func(string)
	reported map[string]bool
}

// Is reports whether path is a folder, or has the content or the name of a
// bag's file.
func Is(path string) bool {
	info, err := os.Stat(path)
	if err != nil || info.IsDir() || !info.Mode().IsRegular() {
		return err == nil && info.IsDir()
	}
	if name := filepath.Base(path); name == MetadataFile || storageName.MatchString(name) || filepath.Ext(name) == ".bag" {
		return true
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	return storageOf(head(f)) != ""
}

func head(r io.Reader) []byte {
	b := make([]byte, len(db3.Magic))
	n, _ := io.ReadFull(r, b) // a file too short is of no known kind
	return b[:n]
}

func storageOf(head []byte) Storage {
	switch {
	case strings.HasPrefix(string(head), mcap.Magic):
		return MCAP
	case string(head) == db3.Magic:
		return SQLite
	}
	return ""
}

// Open opens a bag's folder, or one storage file by itself. warn is told once
// of each thing that is missing or damaged, some only as reading reaches them.
func Open(path string, warn func(string)) (*Bag, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	b := &Bag{path: path, report: warn, reported: map[string]bool{}}
	paths := []string{path}
	if filepath.Base(path) == MetadataFile && !info.IsDir() {
		b.path = filepath.Dir(path)
	}
	if info.IsDir() || b.path != path {
		if paths, err = b.listFolder(); err != nil {
			return nil, err
		}
	}
	var failures []error
	for _, path := range paths {
		if p, err := newPart(path); err != nil {
			failures = append(failures, err)
		} else {
			b.parts = append(b.parts, p)
		}
	}
	if len(b.parts) == 0 {
		return nil, errors.Join(failures...)
	}
	for _, err := range failures {
		b.warn("%v; it is left out", err)
	}
	return b, nil
}

// Topics returns the topics, sorted by name. Some may have no messages.
func (b *Bag) Topics() ([]Topic, error) {
	var topics []Topic
	// Compressed files would have to be unpacked to tell.
	if len(b.metadata.Topics) > 0 && b.parts[0].packing != compression.None {
		for _, t := range b.metadata.Topics {
			topics = append(topics, Topic{t.Topic.Name, t.Topic.Type, t.Topic.Encoding})
		}
	} else {
		for _, p := range b.parts {
			reader, err := b.read(p, func(Topic) bool { return false })
			if err != nil {
				return nil, err
			}
			more, err := reader.topics()
			if reader.close(); err != nil {
				return nil, fmt.Errorf("%s: %w", p.path, err)
			}
			topics = append(topics, more...)
		}
	}
	slices.SortFunc(topics, func(a, b Topic) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Type, b.Type)) })
	return slices.Compact(topics), nil
}

// Close releases the bag. Its cursors must be closed first.
func (b *Bag) Close() {
	for _, p := range b.parts {
		p.drop()
	}
}

// maxWarnings keeps a file that is damaged all through from flooding the user.
const maxWarnings = 20

func (b *Bag) warn(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if len(b.reported) >= maxWarnings && !b.reported[text] {
		text = b.path + " has more faults than are listed here"
	}
	if !b.reported[text] {
		b.reported[text] = true
		b.report(text)
	}
}
