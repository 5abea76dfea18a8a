package bag

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rosar/internal/bag/compression"
	"rosar/internal/bag/db3"
	"rosar/internal/bag/mcap"
	"rosar/internal/textfile"
)

// Storage is a kind of storage file, by rosbag2's name for it.
type Storage string

// The kinds of storage.
const (
	MCAP   Storage = "mcap"
	SQLite Storage = "sqlite3"
)

// storageName splits a storage file's name into its stem, its number in a split
// bag, its extension and that of its compression.
var storageName = regexp.MustCompile(`(?s)^(.*?)(\d*)(\.mcap|\.db3)(\.zstd?|\.lz4)?$`)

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

// listFolder returns the paths of the storage files in the order of recording.
func (b *Bag) listFolder() ([]string, error) {
	found, err := storageFiles(b.path)
	if err != nil {
		return nil, err
	}
	metadataPath := filepath.Join(b.path, MetadataFile)
	text, err := textfile.Read(metadataPath, maxMetadata)
	if err == nil {
		b.metadata, err = parseMetadata(text)
	}
	listed := b.listed(found)
	switch {
	case len(listed) > 0:
		found = listed
	case len(found) == 0:
		return nil, fmt.Errorf("%s holds no .mcap or .db3 file; give the folder that ros2 bag record made", b.path)
	case stem(found[0]) != stem(found[len(found)-1]):
		return nil, fmt.Errorf("%s holds separate recordings, such as %s and %s; give one file", b.path, found[0], found[len(found)-1])
	case errors.Is(err, fs.ErrNotExist):
		b.warn("%s is missing, so the recording was probably cut short; reading the files in the folder", metadataPath)
	case err != nil:
		b.warn("%s is unusable (%v); reading the files in the folder", metadataPath, err)
	default:
		b.warn("none of the files that %s lists is there; reading the files in the folder", metadataPath)
		b.metadata = metadata{}
	}
	if b.metadata.Version > newestVersion {
		b.warn("%s has version %d, newer than the %d known; reading it all the same", metadataPath, b.metadata.Version, newestVersion)
	}
	for i, name := range found {
		found[i] = filepath.Join(b.path, name)
	}
	return found, nil
}

// listed returns the names in the metadata as they are found in the folder,
// where a file may have been packed or unpacked since. It returns nil if none is.
func (b *Bag) listed(found []string) []string {
	var names []string
	present := false
	for _, name := range b.metadata.fileNames() {
		if i := slices.IndexFunc(found, func(f string) bool { return unpackedName(f) == unpackedName(name) }); i >= 0 && !b.holds(name) {
			name = found[i]
		}
		if !slices.Contains(names, name) {
			names, present = append(names, name), present || b.holds(name)
		}
	}
	if !present {
		return nil
	}
	for _, f := range found {
		if !slices.ContainsFunc(names, func(name string) bool { return unpackedName(f) == unpackedName(name) }) {
			b.warn("%s is not listed in %s and is left out; give that file by itself to read it", filepath.Join(b.path, f), MetadataFile)
		}
	}
	return names
}

func (b *Bag) holds(name string) bool {
	info, err := os.Stat(filepath.Join(b.path, name))
	return err == nil && !info.IsDir()
}

// stem returns what the names of a split bag's storage files have in common.
func stem(name string) string { return storageName.FindStringSubmatch(name)[1] }

func unpackedName(name string) string {
	if m := storageName.FindStringSubmatch(name); m != nil {
		return m[1] + m[2] + m[3]
	}
	return name
}

// storageFiles returns the names of the storage files in a folder, part 2 before
// part 10. Of a file that was being compressed, it returns the original.
func storageFiles(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var matches [][]string
	for _, entry := range entries {
		if m := storageName.FindStringSubmatch(entry.Name()); m != nil && !entry.IsDir() && m[0][0] != '.' {
			matches = append(matches, m)
		}
	}
	slices.SortStableFunc(matches, func(a, b []string) int {
		i, _ := strconv.Atoi(a[2])
		j, _ := strconv.Atoi(b[2])
		return cmp.Or(cmp.Compare(a[1], b[1]), cmp.Compare(i, j))
	})
	var names []string
	for _, m := range matches {
		if len(names) == 0 || unpackedName(m[0]) != names[len(names)-1] {
			names = append(names, m[0])
		}
	}
	return names, nil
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
