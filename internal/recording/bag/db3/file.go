package db3

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// Magic opens every database.
const Magic = "SQLite format 3\x00"

const (
	fileHeaderSize = 100
	schemaRoot     = 1
)

var (
	// ErrNotSQLite is returned for a file that does not open with [Magic].
	ErrNotSQLite = errors.New("not an SQLite file")
	errPage      = errors.New("a page is missing or damaged")
)

// File is an open database.
type File struct {
	main, log io.ReaderAt
	logged    map[uint32]int64 // where the log holds a page's newest content
	pageSize  int
	usable    int    // bytes of a page that are not reserved
	pages     uint32 // no page has a higher number
	torn      bool
	roots     map[string]uint32
}

// Open reads the schema of a database of the given size. log is its -wal file,
// or nil.
func Open(main io.ReaderAt, size int64, log io.ReaderAt) (*File, error) {
	f := &File{main: main, log: log, roots: map[string]uint32{}}
	var header [fileHeaderSize]byte
	if log != nil {
		f.readLog()
	}
	from, at := f.locate(1)
	if n, _ := from.ReadAt(header[:], at); n < len(header) || string(header[:len(Magic)]) != Magic {
		return nil, ErrNotSQLite
	}
	pageSize := int(binary.BigEndian.Uint16(header[16:]))
	if pageSize == 1 {
		pageSize = 1 << 16
	}
	if !validPageSize(pageSize) || len(f.logged) > 0 && pageSize != f.pageSize {
		return nil, fmt.Errorf("the SQLite header is damaged: it gives pages of %d bytes", pageSize)
	}
	if encoding := binary.BigEndian.Uint32(header[56:]); encoding > 1 {
		return nil, errors.New("the database holds UTF-16 text, which no rosbag2 writes")
	}
	f.pageSize, f.usable = pageSize, pageSize-int(header[20])
	stored, stated := uint32(min(size/int64(pageSize), 1<<31)), binary.BigEndian.Uint32(header[28:])
	f.pages = stored + uint32(len(f.logged))
	f.torn = stated > f.pages || stated < stored

	schema := f.rows(schemaRoot, nil)
	for schema.Next() {
		if schema.Text(0) == "table" {
			f.roots[schema.Text(1)] = uint32(schema.Int(3))
		}
	}
	return f, nil
}

// Torn reports whether the file's length is not the one that its header states:
// it lost its end, or its writer died within a transaction.
func (f *File) Torn() bool { return f.torn }

// Logged reports whether the write-ahead log holds committed changes.
func (f *File) Logged() bool { return len(f.logged) > 0 }

func validPageSize(n int) bool { return n >= 512 && n <= 1<<16 && n&(n-1) == 0 }

func (f *File) locate(page uint32) (io.ReaderAt, int64) {
	if at, ok := f.logged[page]; ok {
		return f.log, at
	}
	return f.main, int64(page-1) * int64(f.pageSize)
}

func (f *File) readPage(dst []byte, page uint32) error {
	if page == 0 {
		return errPage
	}
	from, at := f.locate(page)
	if n, _ := from.ReadAt(dst, at); n < len(dst) {
		return errPage
	}
	return nil
}

// readLog notes the frames of the log up to its last intact commit (section 4
// of the file format).
func (f *File) readLog() {
	const (
		logMagic        = 0x377f0682 // the lowest bit gives the checksums' byte order
		headerSize      = 32
		frameHeaderSize = 24
	)
	var header [headerSize]byte
	if n, _ := f.log.ReadAt(header[:], 0); n < headerSize || binary.BigEndian.Uint32(header[:])&^1 != logMagic {
		return
	}
	sum := checksum{order: binary.LittleEndian}
	if header[3]&1 == 1 {
		sum.order = binary.BigEndian
	}
	f.pageSize = int(binary.BigEndian.Uint32(header[8:]))
	if sum.add(header[:24]); !sum.matches(header[24:]) || !validPageSize(f.pageSize) {
		return
	}
	f.logged = map[uint32]int64{}
	uncommitted := map[uint32]int64{}
	frame := make([]byte, frameHeaderSize+f.pageSize)
	for at := int64(headerSize); ; at += int64(len(frame)) {
		if n, _ := f.log.ReadAt(frame, at); n < len(frame) || string(frame[8:16]) != string(header[16:24]) {
			return
		}
		sum.add(frame[:8])
		if sum.add(frame[frameHeaderSize:]); !sum.matches(frame[16:]) {
			return
		}
		uncommitted[binary.BigEndian.Uint32(frame)] = at + frameHeaderSize
		if commit := binary.BigEndian.Uint32(frame[4:]) != 0; commit {
			for page, offset := range uncommitted {
				f.logged[page] = offset
			}
			clear(uncommitted)
		}
	}
}

// checksum is the running sum that chains a log's frames.
type checksum struct {
	order binary.ByteOrder
	a, b  uint32
}

func (c *checksum) add(data []byte) {
	for ; len(data) >= 8; data = data[8:] {
		c.a += c.order.Uint32(data) + c.b
		c.b += c.order.Uint32(data[4:]) + c.a
	}
}

func (c *checksum) matches(stored []byte) bool {
	return c.a == binary.BigEndian.Uint32(stored) && c.b == binary.BigEndian.Uint32(stored[4:])
}
