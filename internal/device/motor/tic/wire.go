package tic

import (
	"errors"
	"fmt"
	"os"
	"time"

	"rosar/internal/diag"
	"rosar/internal/link/serialport"
)

// Commands.
const (
	cmdExitSafeStart    = 0x83
	cmdEnergize         = 0x85
	cmdDeenergize       = 0x86
	cmdClearDriverError = 0x8A
	cmdEnterSafeStart   = 0x8F
	cmdCurrentLimit     = 0x91
	cmdStepMode         = 0x94
	cmdGetVariable      = 0xA1
	cmdGetSetting       = 0xA8
	cmdTargetVelocity   = 0xE3
	cmdStartingSpeed    = 0xE5
	cmdMaxSpeed         = 0xE6
	cmdMaxDeceleration  = 0xE9
	cmdMaxAcceleration  = 0xEA
)

const (
	// A request that has no reply is not repeated: if both were answered, the
	// second reply would pass for that of the next read.
	replyTimeout = 500 * time.Millisecond
	byteTimeout  = 100 * time.Millisecond // within a reply
	readAttempts = 3                      // while replies come, but are damaged
)

var (
	errNoReply  = errors.New("no reply from the Tic (check its power, that RX and TX are crossed, baud and tic.crc)")
	errBadReply = errors.New("damaged replies from the Tic (check its cable, baud and tic.crc)")
)

// wire speaks the serial protocol. Replies have no framing.
type wire struct {
	conn serialport.Conn
	baud int
	crc  bool
	bad  *diag.Counter
	buf  [16]byte
}

// command32 encodes a value whose bytes' top bits are gathered in a byte before them.
func command32(code byte, value int32) []byte {
	out := []byte{code, 0}
	for i := range 4 {
		b := byte(value >> (8 * i))
		out[1] |= b >> 7 << i
		out = append(out, b&0x7F)
	}
	return out
}

func crc7(data []byte) (crc byte) {
	for _, b := range data {
		crc ^= b
		for range 8 {
			crc = (crc ^ 0x91*(crc&1)) >> 1
		}
	}
	return crc
}

// send writes commands in one piece.
func (w *wire) send(commands ...[]byte) error {
	var out []byte
	for _, c := range commands {
		out = append(out, c...)
		if w.crc {
			out = append(out, crc7(c))
		}
	}
	_, err := w.conn.Write(out)
	return err
}

// block is a run of variables or settings, valid until the next read.
type block struct {
	data             []byte
	earliest, latest time.Time // bound the moment at which the Tic took it
}

func (w *wire) read(code, offset byte, length int) (block, error) {
	for range readAttempts {
		b, err := w.readOnce(code, offset, length)
		if errors.Is(err, errBadReply) || errors.Is(err, errNoReply) {
			w.bad.Add()
		}
		if !errors.Is(err, errBadReply) {
			return b, err
		}
	}
	return block{}, errBadReply
}

func (w *wire) readOnce(code, offset byte, length int) (block, error) {
	if err := w.conn.Discard(); err != nil {
		return block{}, err
	}
	asked := time.Now()
	if err := w.send([]byte{code, offset, byte(length)}); err != nil {
		return block{}, err
	}
	checksum := 0
	if w.crc {
		checksum = 1
	}
	got, deadline := 0, asked.Add(replyTimeout)
	for got < length+checksum {
		n, err := w.conn.ReadBy(w.buf[got:], deadline)
		switch late := errors.Is(err, os.ErrDeadlineExceeded); {
		case late && got == 0:
			return block{}, errNoReply
		case late:
			return block{}, errBadReply
		case err != nil:
			return block{}, fmt.Errorf("reading from the Tic: %w", err)
		}
		got, deadline = got+n, time.Now().Add(byteTimeout)
	}
	// Surplus bytes mean that a late reply has got in front of this one.
	if got > length+checksum || w.crc && crc7(w.buf[:length]) != w.buf[length] {
		return block{}, errBadReply
	}
	return block{
		data:     w.buf[:length],
		earliest: asked.Add(serialport.WireTime(3+checksum, w.baud)),
		latest:   time.Now().Add(-serialport.WireTime(got, w.baud)),
	}, nil
}
