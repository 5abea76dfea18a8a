package bag

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"rosar/internal/recording/bag/compression"
)

// part is one storage file. Cursors that are in it at the same time share it.
type part struct {
	path    string
	storage Storage
	packing compression.Format // of the whole file

	file  *os.File // for packed SQLite, an unpacked copy
	size  int64
	users int
}

// partReader reads one kind of storage.
type partReader interface {
	topics() ([]Topic, error)
	next() (Message, error)
	close()
}

// newPart finds out from a file's content what it is.
func newPart(path string) (*part, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s is missing", path)
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	start := head(f)
	p := &part{path: path, storage: storageOf(start), packing: compression.Detect(start)}
	if p.packing != compression.None {
		var unpacker compression.Unpacker
		defer unpacker.Close()
		if content, err := unpacker.Stream(p.packing, io.NewSectionReader(f, 0, info.Size())); err == nil {
			p.storage = storageOf(head(content))
		}
	}
	if log, err := os.Stat(path + logSuffix); len(start) == 0 && err == nil && log.Size() > 0 {
		p.storage = SQLite // nothing has reached the database from its log yet
	}
	switch {
	case p.storage != "":
		return p, nil
	case len(start) == 0:
		return nil, fmt.Errorf("%s is empty", path)
	case strings.HasPrefix(string(start), "#ROSBAG"):
		return nil, fmt.Errorf("%s is a ROS 1 bag; convert it with rosbags-convert", path)
	}
	return nil, fmt.Errorf("%s is neither an MCAP nor an SQLite file, or its start is damaged", path)
}

// read returns a reader of the wanted topics in one part.
func (b *Bag) read(p *part, want func(Topic) bool) (partReader, error) {
	warn := func(format string, args ...any) { b.warn("%s: %s", p.path, fmt.Sprintf(format, args...)) }
	if p.file == nil {
		// An unpacked copy is kept for the next cursor, but only one.
		for _, other := range b.parts {
			if other.users == 0 {
				other.drop()
			}
		}
		if err := p.open(warn); err != nil {
			return nil, fmt.Errorf("%s: %w", p.path, err)
		}
	}
	open := openMCAP
	if p.storage == SQLite {
		open = openSQLite
	}
	reader, err := open(p, want, warn)
	switch {
	case err == nil:
		p.users++
		return reader, nil
	case len(b.parts) == 1:
		return nil, fmt.Errorf("%s: %w", p.path, err)
	}
	warn("%v; it is left out", err)
	return unreadable{}, nil
}

// unreadable stands for a ruined part, which must not cost a bag its others.
type unreadable struct{}

func (unreadable) topics() ([]Topic, error) { return nil, nil }
func (unreadable) next() (Message, error)   { return Message{}, io.EOF }
func (unreadable) close()                   {}

func (p *part) open(warn func(string, ...any)) error {
	f, err := os.Open(p.path)
	if err != nil {
		return err
	}
	if p.storage == SQLite && p.packing != compression.None {
		defer f.Close()
		return p.unpack(f, warn)
	}
	p.file = f
	p.size, err = f.Seek(0, io.SeekEnd)
	return err
}

// unpack copies the content to a temporary file, as SQLite's pages cannot be
// read in sequence. The file has no name, so it goes when the process does.
func (p *part) unpack(packed io.Reader, warn func(string, ...any)) error {
	var unpacker compression.Unpacker
	defer unpacker.Close()
	content, err := unpacker.Stream(p.packing, packed)
	if err != nil {
		return err
	}
	if p.file, err = os.CreateTemp("", "rosar-*.db3"); err == nil {
		if err = os.Remove(p.file.Name()); err == nil {
			p.size, err = io.Copy(p.file, struct{ io.Reader }{content})
		}
	}
	if fileError := new(fs.PathError); errors.As(err, &fileError) {
		p.drop()
		return fmt.Errorf("cannot unpack it; set TMPDIR to a folder with room: %w", err)
	}
	if err != nil {
		warn("the compressed data is cut short or damaged (%v); reading what is whole", err)
	}
	return nil
}

func (p *part) drop() {
	if p.file != nil {
		_ = p.file.Close() // nothing in it needs to last
		p.file = nil
	}
}
