package motion

import (
	"fmt"
	"math"
	"time"

	"rosar/internal/sim/cannode"
)

// disc counts the plate's angle.
type disc struct {
	*Device
	perTurn float64 // of its own shaft
	offset  int64
}

// count returns the count at t, before it wraps.
func (c *disc) count(t time.Time) int64 { return c.countAt(c.plate.Angle(t)) }

func (c *disc) countAt(angle float64) int64 {
	return c.offset + int64(math.Round(c.opts.turns(angle+c.opts.Zero)*c.perTurn))
}

// offerWrap adds the fault that moves the counter, by whole turns of the plate,
// to within one turn of where it wraps. That is at edge, and every modulus from there.
func (c *disc) offerWrap(edge, modulus int64) {
	c.faults["wrap"] = momentary(func() {
		now := time.Now()
		turn := math.Abs(c.opts.turns(2*math.Pi) * c.perTurn)
		if c.opts.turns(c.plate.Speed(now)) < 0 {
			turn = -turn
		}
		ahead := ((edge-c.count(now))%modulus + modulus) % modulus
		if turn < 0 {
			ahead -= modulus
		}
		c.offset += int64(math.Round(math.Floor(float64(ahead)/turn) * turn))
	})
}

// newCiA406 starts an optical encoder, node 32, of 16 bits a turn and 4096 turns.
func newCiA406(d *Device, link string) error {
	const perTurn, turns = 1 << 16, 1 << 12
	node, line, err := d.joinBus(link, 32, 0x0002_0196)
	if err != nil {
		return err
	}
	if line != nil {
		line.addEncoderFaults()
	}
	c := &disc{Device: d, perTurn: perTurn}
	c.offerWrap(0, perTurn*turns)
	const position = 0x6004_00
	node.Define(0x6000_00, cannode.Object{Size: 2})
	node.Define(position, cannode.Object{Size: 4, Read: func() uint32 { return uint32(c.count(node.Now())) % (perTurn * turns) }})
	node.Define(0x6501_00, cannode.Object{Size: 4, Default: perTurn})
	node.Define(0x6502_00, cannode.Object{Size: 2, Default: turns})
	node.Define(0x6503_00, cannode.Object{Size: 2}) // alarms
	node.DefinePDO(cannode.PDO{Number: 1, Transmit: true, Type: 254, Objects: []cannode.Key{position}})
	node.DefinePDO(cannode.PDO{Number: 2, Transmit: true, Type: 1, Objects: []cannode.Key{position}})
	node.DefinePDO(cannode.PDO{Number: 3, Transmit: true, Type: 254, Objects: []cannode.Key{0x6503_00}})
	return nil
}

// The Mega 2560's bootloader (stk500boot.c) runs whenever the port is opened. It
// starts the sketch after about a second, unless a byte comes first. From then on
// it wants F_CPU/2 turns of its polling loop, some seconds, without another.
const megaBootWait, megaByteWait = time.Second, 5 * time.Second

// newArduino starts ros_arduino_bridge on a Mega, with 8192 counts a turn on its left counter.
func newArduino(d *Device, link string) (err error) {
	const baud = 57600
	c := &disc{Device: d, perTurn: 8192}
	zero := func() { c.offset -= c.count(time.Now()) }
	var l *line
	sketch := commands(func(command []byte, now time.Time) {
		reply := "Invalid Command"
		switch string(command) {
		case "e":
			reply = fmt.Sprint(int32(c.count(now)), 0)
		case "b":
			reply = fmt.Sprint(baud)
		case "r":
			zero()
			reply = "OK"
		}
		l.reply([]byte(reply+"\r\n"), now)
	})
	var sketchStarts time.Time
	l, err = d.openLine(link, baud, func(b byte, now time.Time) {
		if now.Before(sketchStarts) {
			sketchStarts = now.Add(megaByteWait)
		} else {
			sketch(b, now)
		}
	})
	if err != nil {
		return err
	}
	l.addEncoderFaults()
	c.offerWrap(1<<31, 1<<32)
	d.faults["reboot"] = momentary(zero)
	return l.port.OnOpen(func() { d.run(func(now time.Time) { sketchStarts = now.Add(megaBootWait) }) })
}

// newAMT21 starts a 14-bit single-turn AMT21 at address 0x54. It wraps once a turn.
func newAMT21(d *Device, link string) (err error) {
	const address, counts = 0x54, 1 << 14
	c := &disc{Device: d, perTurn: counts}
	var l *line
	var echo bool
	l, err = d.openLine(link, 2_000_000, func(b byte, now time.Time) {
		if echo {
			l.send([]byte{b})
		}
		if b != address {
			return
		}
		word := uint16(c.count(now))%counts | 0xC000
		for bit := 0; bit < 14; bit += 2 {
			word ^= word >> bit & 3 << 14
		}
		l.send([]byte{byte(word), byte(word >> 8)})
	})
	if err != nil {
		return err
	}
	l.addEncoderFaults()
	d.faults["echo"] = flag(&echo)
	return nil
}
