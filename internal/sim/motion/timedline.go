package motion

import (
	"cmp"
	"fmt"
	"math"
	"time"
)

const (
	linePeriod = 5 * time.Millisecond
	clockDrift = 100e-6
)

// timedLine is a microcontroller that streams 8192 counts a turn with its own
// clock. Its index pulse comes once a turn of the plate, where it reads angle 0.
type timedLine struct {
	disc
	line *line
	mask int64

	micros   float64   // the clock's value
	latched  time.Time // at this time
	drifting bool

	turn, index int64 // the plate's last whole turn, and the count at the last pulse
	indexed     bool
}

func newTimedLine(d *Device, link string) (err error) {
	t := &timedLine{disc: disc{Device: d, perTurn: 8192}, mask: 1<<cmp.Or(d.opts.CounterBits, 32) - 1, latched: time.Now()}
	t.line, err = d.openLine(link, 115200, func(byte, time.Time) {})
	if err != nil {
		return err
	}
	t.turn = t.turnAt(t.latched)
	t.line.addEncoderFaults()
	t.offerWrap(0, t.mask+1)
	// The clock starts a second before its wrap, which otherwise takes 71 minutes to meet.
	t.micros = 1<<32 - 1e6
	d.faults["clock-drift"] = flag(&t.drifting)
	d.faults["reboot"] = momentary(func() {
		t.offset -= t.count(time.Now())
		t.micros, t.indexed = t.micros-60e6, false
	})
	d.every(linePeriod, t.tick)
	return nil
}

func (t *timedLine) turnAt(when time.Time) int64 {
	return int64(math.Floor((t.plate.Angle(when) + t.opts.Zero) / (2 * math.Pi)))
}

func (t *timedLine) tick(now time.Time) {
	rate := 1.0
	if t.drifting {
		rate += clockDrift
	}
	// The line ends now, so it was latched as long ago as it takes to send. Its
	// length is known only afterwards, hence the rounds.
	var text []byte
	var latch time.Time
	var micros float64
	for assumed := -1; assumed < len(text); {
		assumed = len(text)
		latch = now.Add(-t.line.wireTime(assumed))
		micros = t.micros + rate*float64(latch.Sub(t.latched))/1e3
		text = t.format(uint32(int64(micros)), t.count(latch))
	}
	if !latch.After(t.latched) {
		return
	}
	t.micros, t.latched = micros, latch
	t.line.send(text)
	if turn := t.turnAt(latch); turn != t.turn {
		t.index, t.indexed = t.countAt(2*math.Pi*float64(max(turn, t.turn))-t.opts.Zero)-t.offset, true
		t.turn = turn
	}
}

func (t *timedLine) format(micros uint32, count int64) []byte {
	text := fmt.Appendf(nil, "$A,%d,%d", micros, count&t.mask)
	if t.indexed {
		text = fmt.Appendf(text, ",%d", (t.index+t.offset)&t.mask)
	}
	var sum byte
	for _, b := range text[1:] {
		sum ^= b
	}
	return fmt.Appendf(text, "*%02X\r\n", sum)
}
