package msg

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

// Message is a pointer to one of this package's message types.
type Message interface {
	// TypeName returns a name such as sensor_msgs/msg/Image. It may be called
	// on a nil pointer.
	TypeName() string
	coded
}

// coded lists its fields once, for both directions.
type coded interface{ code(*coder) }

// ErrTruncated is returned for data that ends before its message does.
var ErrTruncated = errors.New("the data ends early: it is damaged, or of another type or version")

const headerSize = 4

var (
	hostIsLittle = binary.NativeEndian.Uint16([]byte{1, 0}) == 1
	coders       = sync.Pool{New: func() any { return new(coder) }}
)

// Append appends m in little-endian CDR to dst.
func Append(dst []byte, m Message) []byte {
	c := coders.Get().(*coder)
	*c = coder{buf: append(dst, 0, 1, 0, 0), origin: len(dst) + headerSize, maxAlign: 8, swap: !hostIsLittle}
	m.code(c)
	dst, c.buf = c.buf, nil
	coders.Put(c)
	return dst
}

// Decode fills m from data in either byte order. It reuses the memory of m's
// slices, keeps no reference to data and allocates in proportion to len(data),
// whatever lengths the data claims. After an error m's content is undefined.
func Decode(m Message, data []byte) error {
	if len(data) < headerSize {
		return fmt.Errorf("cannot read %s: %w", m.TypeName(), ErrTruncated)
	}
	maxAlign := 8
	switch kind := binary.BigEndian.Uint16(data); kind {
	case 0, 1:
	case 6, 7: // XCDR2 of a final type
		maxAlign = 4
	default:
		return fmt.Errorf("cannot read %s: encapsulation %#04x is not plain CDR", m.TypeName(), kind)
	}
	c := coders.Get().(*coder)
	*c = coder{reading: true, buf: data[headerSize:], maxAlign: maxAlign, swap: (data[1]&1 == 1) != hostIsLittle}
	m.code(c)
	short := c.short
	c.buf = nil
	coders.Put(c)
	if short {
		return fmt.Errorf("cannot read %s: %w", m.TypeName(), ErrTruncated)
	}
	return nil
}

// coder appends fields to buf or, if reading, fills them from it.
type coder struct {
	buf      []byte
	origin   int // writing: where in buf alignment counts from
	pos      int // reading: the next byte
	maxAlign int
	reading  bool
	swap     bool // the wire's byte order is not the host's
	short    bool // reading ran out of data
}

type number interface {
	~int8 | ~uint8 | ~int16 | ~int32 | ~uint32 | ~int64 | ~uint64 | ~float32 | ~float64
}

// take returns the next n bytes, or nil if there are too few.
func (c *coder) take(n uint64) []byte {
	if c.short || n > uint64(len(c.buf)-c.pos) {
		c.short = true
		return nil
	}
	c.pos += int(n)
	return c.buf[c.pos-int(n) : c.pos]
}

// array codes numbers without a length. An empty one has no padding either.
func array[T number](c *coder, values []T) {
	if len(values) == 0 {
		return
	}
	size := int(unsafe.Sizeof(values[0]))
	mask := min(size, c.maxAlign) - 1
	raw := unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), size*len(values))
	if c.reading {
		c.take(uint64(-c.pos & mask))
		copy(raw, c.take(uint64(len(raw))))
	} else {
		var padding [8]byte
		c.buf = append(c.buf, padding[:(c.origin-len(c.buf))&mask]...)
		c.buf = append(c.buf, raw...)
		raw = c.buf[len(c.buf)-len(raw):]
	}
	for ; c.swap && len(raw) > 0; raw = raw[size:] {
		slices.Reverse(raw[:size])
	}
}

func scalars[T number](c *coder, fields ...*T) {
	for _, p := range fields {
		array(c, unsafe.Slice(p, 1))
	}
}

// length codes the length of a sequence whose entries take at least size bytes.
func (c *coder) length(have, size int) int {
	n := uint32(have)
	scalars(c, &n)
	if c.reading && (c.short || uint64(n)*uint64(size) > uint64(len(c.buf)-c.pos)) {
		c.short = true
		return 0
	}
	return int(n)
}

func sequences[T number](c *coder, fields ...*[]T) {
	for _, p := range fields {
		var entry T
		n := c.length(len(*p), int(unsafe.Sizeof(entry)))
		if c.reading {
			*p = slices.Grow((*p)[:0], n)[:n]
		}
		array(c, *p)
	}
}

// each codes a sequence of anything else. It grows the slice only as entries
// turn out to be there.
func each[T any](c *coder, p *[]T, entry func(*T, *coder)) {
	n := c.length(len(*p), 1)
	if c.reading {
		*p = (*p)[:0]
	}
	for i := 0; i < n && !c.short; i++ {
		if c.reading {
			*p = slices.Grow(*p, 1)[:i+1]
		}
		entry(&(*p)[i], c)
	}
}

func codeBool(p *bool, c *coder) {
	var b uint8
	if *p {
		b = 1
	}
	scalars(c, &b)
	if c.reading {
		*p = b != 0
	}
}

func codeString(p *string, c *coder) {
	if !c.reading {
		// Other readers fail on a NUL or on text that is not UTF-8, and a device's
		// words, quoted in a log or a status, may have either.
		text := strings.ToValidUTF8(strings.ReplaceAll(*p, "\x00", "?"), "?")
		c.length(len(text)+1, 1)
		c.buf = append(append(c.buf, text...), 0)
		return
	}
	raw := c.take(uint64(c.length(0, 1)))
	if len(raw) > 0 && raw[len(raw)-1] == 0 {
		raw = raw[:len(raw)-1]
	}
	if *p != string(raw) { // the comparison does not allocate
		*p = string(raw)
	}
}

func (c *coder) strings(fields ...*string) {
	for _, p := range fields {
		codeString(p, c)
	}
}

// time codes a builtin_interfaces/Time, saturating outside its range.
func (c *coder) time(p *int64) {
	const second = 1_000_000_000
	t := min(max(*p, math.MinInt32*second), math.MaxInt32*second+second-1)
	nanos := uint32((t%second + second) % second)
	seconds := int32((t - int64(nanos)) / second)
	scalars(c, &seconds)
	scalars(c, &nanos)
	if c.reading {
		*p = int64(seconds)*second + int64(nanos)
	}
}
