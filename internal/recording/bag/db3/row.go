package db3

import (
	"bytes"
	"encoding/binary"
)

// MaxRow is the size of the largest row that is read.
const MaxRow = 256 << 20

// Kind is the storage class of a value.
type Kind int

// The storage classes. A column that is the row's ID is stored as Null.
const (
	Null Kind = iota
	Integer
	Real
	Text
	Blob
)

// Row is one row of a table. Long values are read only when they are asked for.
type Row struct {
	ID int64

	file     *File
	payload  []byte // as much as has been read
	overflow uint32 // the page that goes on from there
	columns  []column
	spill    []byte
	damaged  bool
}

type column struct {
	serial     uint64 // the type and size, as section 2.1 of the file format codes them
	start, end int
}

// parse reads a leaf's cell (section 1.6) and the header of its record.
func (r *Row) parse(cell []byte) bool {
	length, cell := varint(cell)
	id, cell := varint(cell)
	if cell == nil || length > min(MaxRow, uint64(r.file.pages)*uint64(r.file.pageSize)) {
		return false
	}
	size, local := int(length), r.file.localSize(int(length))
	if local > len(cell) || local < size && local+4 > len(cell) {
		return false
	}
	r.ID, r.payload, r.overflow = int64(id), append(r.payload[:0], cell[:local]...), 0
	if local < size {
		r.overflow = binary.BigEndian.Uint32(cell[local:])
	}

	headerSize, header := varint(r.payload)
	used := uint64(local - len(header))
	if header == nil || headerSize < used || headerSize > uint64(local) {
		return false
	}
	r.columns = r.columns[:0]
	at := int(headerSize)
	for header = header[:headerSize-used]; len(header) > 0; {
		var serial uint64
		serial, header = varint(header)
		if header == nil || valueSize(serial) > uint64(size-at) {
			return false
		}
		end := at + int(valueSize(serial))
		r.columns = append(r.columns, column{serial, at, end})
		at = end
	}
	return at == size
}

// localSize returns how much of a payload is kept in the leaf itself.
func (f *File) localSize(payload int) int {
	most, least := f.usable-35, (f.usable-12)*32/255-23
	if payload <= most {
		return payload
	}
	if local := least + (payload-least)%(f.usable-4); local <= most {
		return local
	}
	return least
}

// Kind returns the storage class of a column, Null if there is none such.
func (r *Row) Kind(i int) Kind {
	if i >= len(r.columns) {
		return Null
	}
	switch serial := r.columns[i].serial; {
	case serial >= 12 && serial%2 == 0:
		return Blob
	case serial >= 12:
		return Text
	case serial == 7:
		return Real
	case serial >= 1 && serial <= 9:
		return Integer
	}
	return Null
}

// Bytes returns a column's content, valid until the next row, and whether all
// of it was there.
func (r *Row) Bytes(i int) ([]byte, bool) {
	if i >= len(r.columns) {
		return nil, false
	}
	c := r.columns[i]
	for len(r.payload) < c.end {
		if r.spill == nil {
			r.spill = make([]byte, r.file.usable)
		}
		// In a torn file, a page of zeros is one that was never written.
		if r.file.readPage(r.spill, r.overflow) != nil || r.file.torn && len(bytes.TrimLeft(r.spill, "\x00")) == 0 {
			r.damaged = true
			return nil, false
		}
		r.overflow = binary.BigEndian.Uint32(r.spill)
		r.payload = append(r.payload, r.spill[4:]...)
	}
	return r.payload[c.start:c.end], true
}

// Text returns a column as a string.
func (r *Row) Text(i int) string {
	b, _ := r.Bytes(i)
	return string(b)
}

// Int returns a column's value, or 0 if it is not an integer.
func (r *Row) Int(i int) int64 {
	if r.Kind(i) != Integer {
		return 0
	}
	b, _ := r.Bytes(i)
	if len(b) == 0 {
		if r.columns[i].serial == 9 {
			return 1
		}
		return 0
	}
	v := int64(int8(b[0]))
	for _, next := range b[1:] {
		v = v<<8 | int64(next)
	}
	return v
}

func valueSize(serial uint64) uint64 {
	if serial >= 12 {
		return (serial - 12) / 2
	}
	return [12]uint64{1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8, 7: 8}[serial]
}

// varint returns the number at the front of b and the rest, which is nil if b
// ends too soon.
func varint(b []byte) (uint64, []byte) {
	var v uint64
	for i, digit := range b {
		if i == 8 {
			return v<<8 | uint64(digit), b[9:]
		}
		v = v<<7 | uint64(digit&0x7f)
		if digit < 0x80 {
			return v, b[i+1:]
		}
	}
	return 0, nil
}
