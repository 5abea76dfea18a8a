// Package amt21 polls a Same Sky (CUI) AMT21 absolute encoder over RS-485.
//
// It reads only the position within the turn, so single-turn and multi-turn
// models are alike, and it never sets the zero. A 12-bit model leaves the low
// two bits of the 14 empty, and so needs no setting either.
package amt21

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"os"
	"time"

	"rosar/internal/device/counter"
	"rosar/internal/diag"
	"rosar/internal/link/serialport"
)

const (
	counts = 1 << 14

	// echoPause is how long a third byte is awaited on a line that has not echoed so far.
	echoPause = 2 * time.Millisecond
	// startAttempts outlast the encoder's 200 ms of start-up.
	startAttempts = 10
)

// Encoder implements counter.Device.
type Encoder struct {
	conn    serialport.Conn
	baud    int
	address byte
	echoing bool // the adapter gave the last request back
	buf     [16]byte

	echoes, badReplies *diag.Counter
}

// New waits for the encoder with an address, usually 0x54, to answer on conn.
func New(conn serialport.Conn, baud int, address byte, counters *diag.Counters) (*Encoder, error) {
	e := &Encoder{
		conn: conn, baud: baud, address: address,
		echoes:     counters.Counter("echoes", ""),
		badReplies: counters.Counter("bad_replies", "the encoder's replies are damaged (check its cable, termination and baud)"),
	}
	for range startAttempts {
		if _, err := e.Read(); err == nil {
			return e, nil
		} else if !errors.Is(err, counter.ErrMissed) {
			return nil, err
		}
	}
	return nil, fmt.Errorf("%w from an AMT21 at address %d (check baud, amt21.address, and that A and B are not swapped)",
		counter.ErrMissed, address)
}

// Name identifies the encoder.
func (e *Encoder) Name() string { return fmt.Sprintf("AMT21 at address %d", e.address) }

// Scale describes the counts.
func (e *Encoder) Scale() counter.Scale {
	return counter.Scale{PerTurn: counts, Modulus: counts, Absolute: true}
}

// Start does nothing: the encoder needs no setting.
func (e *Encoder) Start() error { return nil }

// Read takes one sample.
func (e *Encoder) Read() (counter.Sample, error) {
	if err := e.conn.Discard(); err != nil {
		return counter.Sample{}, err
	}
	asked := time.Now()
	if _, err := e.conn.Write([]byte{e.address}); err != nil {
		return counter.Sample{}, err
	}
	reply, arrival, err := e.receive(asked.Add(counter.ReplyTimeout))
	if err != nil {
		return counter.Sample{}, err
	}
	e.echoing = len(reply) == 3 && reply[0] == e.address
	if e.echoing {
		e.echoes.Add()
		reply = reply[1:]
	}
	count, ok := decode(reply)
	if !ok {
		e.badReplies.Add()
		return counter.Sample{}, fmt.Errorf("%w: % X", counter.ErrMissed, reply)
	}
	return counter.Sample{
		Count:    count,
		Earliest: asked.Add(serialport.WireTime(1, e.baud)),
		Latest:   arrival.Add(-serialport.WireTime(2, e.baud)),
	}, nil
}

// receive returns a reply, with the echo of the request if there is one. A
// position's low byte can equal the address, so only a third byte proves an echo.
func (e *Encoder) receive(deadline time.Time) (reply []byte, arrival time.Time, err error) {
	got := 0
	for got < 2 || got == 2 && e.buf[0] == e.address {
		if got == 2 && !e.echoing {
			deadline = arrival.Add(echoPause)
		}
		n, err := e.conn.ReadBy(e.buf[got:], deadline)
		switch late := errors.Is(err, os.ErrDeadlineExceeded); {
		case late && got < 2:
			return nil, arrival, counter.ErrMissed
		case late:
			return e.buf[:got], arrival, nil
		case err != nil:
			return nil, arrival, err
		}
		got, arrival = got+n, time.Now()
	}
	return e.buf[:got], arrival, nil
}

// decode checks that the odd bits and the even bits each have odd parity.
func decode(reply []byte) (count int64, ok bool) {
	if len(reply) != 2 {
		return 0, false
	}
	word := binary.LittleEndian.Uint16(reply)
	return int64(word % counts), bits.OnesCount16(word&0xAAAA)%2 == 1 && bits.OnesCount16(word&0x5555)%2 == 1
}

// Close releases the port.
func (e *Encoder) Close() error { return e.conn.Close() }
