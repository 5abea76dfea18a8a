package motion

import (
	"cmp"
	"encoding/binary"
	"math"
	"time"
)

// Bits of the Tic's error status.
const (
	ticDeenergized = 1 << 0
	ticDriverError = 1 << 1
	ticSerialError = 1 << 5
	ticTimedOut    = 1 << 6
	ticSafeStart   = 1 << 7
)

const (
	ticBaud     = 9600
	ticNumber   = 14
	ticSteps    = 200 // of its motor
	ticStepMode = 5   // the finest: 1/32
)

// tic is a Pololu Tic T825 in serial control mode, without position control.
type tic struct {
	*Device
	line     *line
	settings [256]byte
	packet   []byte

	errors                                           uint16
	fed                                              time.Time
	target, startSpeed, maxSpeed, maxAccel, maxDecel int32
	stepMode, current                                byte
}

func newTic(d *Device, link string) (err error) {
	t := &tic{Device: d}
	t.line, err = d.openLine(link, ticBaud, t.receive)
	if err != nil {
		return err
	}
	t.settings[0x07], t.settings[0x53] = ticNumber, 2 // decelerate to hold
	binary.LittleEndian.PutUint16(t.settings[0x09:], uint16(max(cmp.Or(d.opts.CommandTimeout, 500*time.Millisecond), 0).Milliseconds()))
	if d.opts.CRC {
		t.settings[0x0B] = 0b11
	}
	t.reset()
	d.faults["drive-fault"] = momentary(func() { t.raise(ticDriverError) })
	d.faults["reboot"] = momentary(func() {
		t.plate.Coast()
		t.reset()
	})
	d.supervise(t.tick)
	return nil
}

func (t *tic) reset() {
	t.errors, t.fed, t.packet = ticSafeStart, time.Now(), nil
	t.target, t.startSpeed, t.maxSpeed, t.maxAccel, t.maxDecel = 0, 0, 2_000_000, 40_000, 0
	t.stepMode, t.current = 0, 6
}

func (t *tic) raise(bit uint16) {
	t.errors |= bit | ticSafeStart
	t.steer()
}

func (t *tic) tick(now time.Time, away time.Duration) {
	if now.Sub(t.fed) > away {
		t.fed = t.fed.Add(away)
	}
	timeout := time.Duration(binary.LittleEndian.Uint16(t.settings[0x09:])) * time.Millisecond
	if timeout > 0 && now.Sub(t.fed) > timeout {
		t.raise(ticTimedOut)
	}
	t.steer()
}

// microsteps returns the signed microsteps in one radian of the plate.
func (t *tic) microsteps() float64 { return t.opts.turns(1) * float64(int(ticSteps)<<t.stepMode) }

func (t *tic) steer() {
	if t.errors&(ticDeenergized|ticDriverError) != 0 {
		t.plate.Coast()
		return
	}
	target := 0.0
	if t.errors == 0 {
		target = float64(max(min(t.target, t.maxSpeed), -t.maxSpeed)) / 10_000 / t.microsteps()
	}
	_, speed := t.plate.Commanded(time.Now())
	ramp := t.maxAccel
	if (target-speed)*speed < 0 {
		ramp = cmp.Or(t.maxDecel, t.maxAccel)
		if target*speed < 0 {
			target = 0 // The next tick after rest accelerates the other way.
		}
	}
	t.plate.Drive(target, float64(max(ramp, 100))/100/math.Abs(t.microsteps()))
}

// ticDataBytes gives the length of each command's argument.
var ticDataBytes = map[byte]int{
	0x83: 0, 0x85: 0, 0x86: 0, 0x89: 0, 0x8A: 0, 0x8C: 0, 0x8F: 0, 0xB0: 0,
	0x91: 1, 0x94: 1, 0xA1: 2, 0xA2: 2, 0xA8: 2, 0xE3: 5, 0xE5: 5, 0xE6: 5, 0xE9: 5, 0xEA: 5,
}

func (t *tic) receive(b byte, now time.Time) {
	if b&0x80 != 0 && len(t.packet) > 0 {
		t.packet = t.packet[:0]
		t.raise(ticSerialError)
	}
	t.packet = append(t.packet, b)
	code, data, ours := t.packet[0], t.packet[1:], true
	if code == 0xAA {
		if len(data) < 2 {
			return
		}
		code, data, ours = data[1]|0x80, data[2:], data[0] == ticNumber
	}
	size, known := ticDataBytes[code]
	if t.opts.CRC {
		size++
	}
	if known && len(data) < size {
		return
	}
	switch {
	case !ours:
	case !known || t.opts.CRC && ticCRC(t.packet) != 0:
		t.raise(ticSerialError)
	default:
		t.execute(code, data, now)
	}
	t.packet = t.packet[:0]
}

// ticCRC is 0 for a message that ends in its own CRC.
func ticCRC(message []byte) byte {
	var crc byte
	for i := range 8 * len(message) {
		crc ^= message[i/8] >> (i % 8) & 1
		if crc&1 != 0 {
			crc ^= 0x91
		}
		crc >>= 1
	}
	return crc
}

func (t *tic) execute(code byte, data []byte, now time.Time) {
	var value int32
	if len(data) >= 5 {
		top := uint32(data[0])
		value = int32(binary.LittleEndian.Uint32(data[1:]) | top&1<<7 | top&2<<14 | top&4<<21 | top&8<<28)
	}
	switch code {
	case 0xE3, 0x89, 0x85, 0x83, 0xB0:
		t.errors &^= ticSerialError
		fallthrough
	case 0x8C:
		t.errors, t.fed = t.errors&^ticTimedOut, now
	}
	switch code {
	case 0x83:
		if t.errors == ticSafeStart {
			t.errors = 0
		}
	case 0x85:
		t.errors &^= ticDeenergized
	case 0x86:
		t.raise(ticDeenergized)
	case 0x89:
		t.target = 0
		t.plate.Drive(0, 0)
	case 0x8A:
		t.errors &^= ticDriverError
	case 0x8F:
		t.raise(ticSafeStart)
	case 0x91:
		t.current = data[0]
	case 0x94:
		if data[0] <= ticStepMode {
			t.stepMode = data[0]
		}
	case 0xB0:
		t.reset()
	case 0xE3:
		t.target = value
	case 0xE5:
		t.startSpeed = value
	case 0xE6:
		t.maxSpeed = value
	case 0xE9:
		t.maxDecel = value
	case 0xEA:
		t.maxAccel = value
	case 0xA1, 0xA2:
		t.answer(t.variables(now), data, now)
	case 0xA8:
		t.answer(t.settings, data, now)
	}
	t.steer()
}

func (t *tic) answer(memory [256]byte, request []byte, now time.Time) {
	offset, length := int(request[0])|int(request[1]&0x40)<<1, int(request[1]&0x3F)
	if length < 1 || length > 15 {
		t.raise(ticSerialError)
		return
	}
	reply := make([]byte, length)
	copy(reply, memory[offset:])
	if t.opts.CRC {
		reply = append(reply, ticCRC(reply))
	}
	t.line.reply(reply, now)
}

func (t *tic) variables(now time.Time) (v [256]byte) {
	switch {
	case t.errors&ticDriverError != 0:
	case t.errors&ticDeenergized != 0:
		v[0x00] = 2
	case t.errors != 0:
		v[0x00], v[0x01] = 4, 1
	default:
		v[0x00], v[0x01] = 10, 1
	}
	angle, speed := t.plate.Commanded(now)
	binary.LittleEndian.PutUint16(v[0x02:], t.errors)
	for offset, value := range map[int]int32{
		0x0E: t.target, 0x12: t.startSpeed, 0x16: t.maxSpeed, 0x1A: cmp.Or(t.maxDecel, t.maxAccel), 0x1E: t.maxAccel,
		0x22: int32(int64(math.Round(angle * t.microsteps()))),
		0x26: int32(math.Round(speed * t.microsteps() * 10_000)),
	} {
		binary.LittleEndian.PutUint32(v[offset:], uint32(value))
	}
	binary.LittleEndian.PutUint16(v[0x33:], 12_000) // mV
	v[0x49], v[0x4A] = t.stepMode, t.current
	return v
}
