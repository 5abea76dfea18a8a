package cia402

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"rosar/internal/link/canopen"
)

// reserved are the objects that users may not write: those that start and stop
// the motor, and 0x1010 and 0x1011, which would wear the drive's flash at every start.
var reserved = []canopen.Object{
	guardTime, lifeTimeFactor, heartbeatConsumer, abortOption, controlword, quickStopOption, mode,
	acceleration, deceleration, quickDeceleration, targetVelocity, {Index: 0x1010}, {Index: 0x1011},
}

var typeBits = map[string]int{"u8": 8, "u16": 16, "u32": 32, "i8": 8, "i16": 16, "i32": 32}

// ParseObjects reads settings such as "0x2005 0 u32 3; 0x2003 0 u8 128".
func ParseObjects(text string) (settings []canopen.Setting, err error) {
	for entry := range strings.SplitSeq(text, ";") {
		fields := strings.Fields(strings.ToLower(entry))
		if len(fields) == 0 {
			continue
		}
		s, err := parseSetting(fields)
		if err != nil {
			return nil, fmt.Errorf("cia402.objects: %q: %w", strings.TrimSpace(entry), err)
		}
		settings = append(settings, s)
	}
	return settings, nil
}

func parseSetting(fields []string) (s canopen.Setting, err error) {
	if len(fields) != 4 || !strings.HasPrefix(fields[0], "0x") {
		return s, errors.New("write index, subindex, type and value, as in 0x2005 0 u32 3, with a semicolon before the next")
	}
	bits, known := typeBits[fields[2]]
	if !known {
		return s, errors.New("the type must be u8, u16, u32, i8, i16 or i32")
	}
	least := int64(0)
	if fields[2][0] == 'i' {
		least = -1 << (bits - 1)
	}
	index, indexErr := parseNumber(fields[0], 0x1000, 0xFFFF)
	sub, subErr := parseNumber(fields[1], 0, 0xFF)
	value, valueErr := parseNumber(fields[3], least, least+1<<bits-1)
	if err := errors.Join(indexErr, subErr, valueErr); err != nil {
		return s, err
	}
	o := canopen.Object{Index: uint16(index), Sub: uint8(sub), Size: uint8(bits / 8)}
	if slices.ContainsFunc(reserved, func(r canopen.Object) bool { return r.Index == o.Index }) {
		return s, errors.New("leave this object out: it moves or stops the motor, or writes the drive's flash")
	}
	return o.Set(uint32(value)), nil
}

// parseNumber reads decimal, or hexadecimal after 0x. A leading zero is not octal.
func parseNumber(text string, least, most int64) (int64, error) {
	base := 10
	digits, hex := strings.CutPrefix(text, "0x")
	if hex {
		base = 16
	}
	n, err := strconv.ParseInt(digits, base, 64)
	if err != nil || n < least || n > most {
		return 0, fmt.Errorf("%s is not a whole number from %d to %d", text, least, most)
	}
	return n, nil
}

// given returns the value that the user's objects leave in o, if any.
func (d *Drive) given(o canopen.Object) (value uint32, ok bool) {
	for _, s := range d.objects {
		if s.Object == o {
			value, ok = s.Value, true
		}
	}
	return value, ok
}
