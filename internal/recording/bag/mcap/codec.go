package mcap

import (
	"encoding/binary"
	"maps"
	"slices"
)

// prefixSize is the length of the opcode and length that open every record.
const prefixSize = 9

// codec either appends fields to buf or takes them off its front, so that each
// record's layout is stated once.
type codec struct {
	buf     []byte
	writing bool
	short   bool // a field that was read ran past the end
}

func (c *codec) take(n uint64) []byte {
	if n > uint64(len(c.buf)) {
		c.short, c.buf = true, nil
		return nil
	}
	taken := c.buf[:n:n]
	c.buf = c.buf[n:]
	return taken
}

// number writes v, or reads a value in its place, in size little-endian bytes.
func (c *codec) number(v, size uint64) uint64 {
	var b [8]byte
	if c.writing {
		binary.LittleEndian.PutUint64(b[:], v)
		c.buf = append(c.buf, b[:size]...)
		return v
	}
	copy(b[:], c.take(size))
	return binary.LittleEndian.Uint64(b[:])
}

func (c *codec) u16(fields ...*uint16) {
	for _, f := range fields {
		*f = uint16(c.number(uint64(*f), 2))
	}
}

func (c *codec) u32(fields ...*uint32) {
	for _, f := range fields {
		*f = uint32(c.number(uint64(*f), 4))
	}
}

func (c *codec) u64(fields ...*uint64) {
	for _, f := range fields {
		*f = c.number(*f, 8)
	}
}

func (c *codec) bytes(field *[]byte, lengthSize uint64) {
	if n := c.number(uint64(len(*field)), lengthSize); c.writing {
		c.buf = append(c.buf, *field...)
	} else {
		*field = c.take(n)
	}
}

func (c *codec) rest(field *[]byte) {
	if c.writing {
		c.buf = append(c.buf, *field...)
	} else {
		*field = c.take(uint64(len(c.buf)))
	}
}

func (c *codec) str(fields ...*string) {
	for _, f := range fields {
		b := []byte(*f)
		c.bytes(&b, 4)
		*f = string(b)
	}
}

func (c *codec) strings(field *map[string]string) {
	mapField(c, field, func(c *codec, key, value *string) { c.str(key, value) })
}

func (c *codec) byChannel(field *map[uint16]uint64) {
	mapField(c, field, func(c *codec, key *uint16, value *uint64) {
		c.u16(key)
		c.u64(value)
	})
}

func mapField[K string | uint16, V string | uint64](c *codec, field *map[K]V, entry func(*codec, *K, *V)) {
	entries := codec{writing: c.writing}
	if c.writing {
		for _, key := range slices.Sorted(maps.Keys(*field)) {
			value := (*field)[key]
			entry(&entries, &key, &value)
		}
		c.bytes(&entries.buf, 4)
		return
	}
	c.bytes(&entries.buf, 4)
	*field = map[K]V{}
	for len(entries.buf) > 0 {
		var key K
		var value V
		entry(&entries, &key, &value)
		(*field)[key] = value
	}
	c.short = c.short || entries.short
}

// appendRecord appends r with its opcode and length.
func appendRecord(dst []byte, r Record) []byte {
	c := codec{buf: appendPrefix(dst, r.opcode(), 0), writing: true}
	r.fields(&c)
	binary.LittleEndian.PutUint64(c.buf[len(dst)+1:], uint64(len(c.buf)-len(dst)-prefixSize))
	return c.buf
}

func appendPrefix(dst []byte, op Opcode, length int) []byte {
	return binary.LittleEndian.AppendUint64(append(dst, byte(op)), uint64(length))
}
