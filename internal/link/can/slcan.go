package can

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"os"
	"strconv"
	"time"

	"rosar/internal/diag"
	"rosar/internal/link/serialport"
)

// slcanRates are the digits of the S command. S7 is left out: it is 800 kbit/s
// on Lawicel's adapters and 750 on CANable.
var slcanRates = map[int]byte{
	10_000: '0', 20_000: '1', 50_000: '2', 100_000: '3',
	125_000: '4', 250_000: '5', 500_000: '6', 1_000_000: '8',
}

// CheckBitrate reports a rate that SLCAN cannot select.
func CheckBitrate(bitrate int) error {
	if _, ok := slcanRates[bitrate]; !ok {
		return fmt.Errorf("bitrate %d is none of 10000, 20000, 50000, 100000, 125000, 250000, 500000 and 1000000", bitrate)
	}
	return nil
}

type slcan struct {
	conn  serialport.Conn
	lines *serialport.Lines
	count troubles
	bad   *diag.Counter
	out   []byte
	heard bool // a frame has come, so the replies to the opening commands are past
}

// NewSLCAN opens the channel of the adapter on conn. It waits for no
// acknowledgement, since CANable's firmware sends none.
func NewSLCAN(conn serialport.Conn, bitrate int, counters *diag.Counters) (Bus, error) {
	if err := CheckBitrate(bitrate); err != nil {
		return nil, err
	}
	// The first line spoils whatever a killed predecessor left half written. It is
	// not empty, because a bare CR makes a CANable repeat its last command.
	if _, err := fmt.Fprintf(conn, "#\rC\rS%c\rO\r", slcanRates[bitrate]); err != nil {
		return nil, err
	}
	return &slcan{
		conn: conn, lines: serialport.NewLines(conn, "\r\a"), count: newTroubles(counters),
		bad: counters.Counter("bad_lines", "the SLCAN adapter sends damaged lines (check its cable and baud rate)"),
	}, nil
}

func (s *slcan) Send(f Frame) error {
	if err := f.Validate(); err != nil {
		return err
	}
	s.out = AppendSLCAN(s.out[:0], f)
	_, err := s.conn.Write(s.out)
	return err
}

func (s *slcan) Receive(deadline time.Time) (Received, error) {
	for range maxSkipped {
		line, arrival, err := s.lines.Next(deadline)
		if err != nil {
			return Received{}, err
		}
		refused := line[len(line)-1] == '\a'
		line = bytes.Trim(line, "\r\n")
		if f, ok := ParseSLCAN(line); ok {
			s.heard = true
			return Received{Frame: f, Time: arrival}, nil
		}
		switch {
		case refused && s.heard:
			s.count.congested.Add()
			return Received{}, ErrCongested
		case len(line) == 8 && line[0] == 's': // the state, and two error counts
			if line[1] == 'b' {
				s.count.busOff.Add()
				return Received{}, ErrBusOff
			}
			if line[1] != 'a' {
				s.count.errors.Add()
			}
		case len(line) > 1 && line[0] == 'e':
			s.count.errors.Add()
		case len(line) > 1 && s.heard: // shorter lines are acknowledgements
			s.bad.Add()
		}
	}
	return Received{}, os.ErrDeadlineExceeded
}

func (s *slcan) Close() error {
	_, _ = s.conn.Write([]byte("C\r")) // The adapter may be gone.
	return s.conn.Close()
}

// AppendSLCAN appends a valid frame's line, with its CR.
func AppendSLCAN(dst []byte, f Frame) []byte {
	const digits = "0123456789ABCDEF"
	kind, idDigits := byte('t'), 3
	if f.IsRemote {
		kind = 'r'
	}
	if f.IsExtended {
		kind, idDigits = kind-'a'+'A', 8
	}
	dst = append(dst, kind)
	for i := idDigits - 1; i >= 0; i-- {
		dst = append(dst, digits[f.ID>>(4*i)&0xF])
	}
	dst = append(dst, '0'+f.Length)
	if !f.IsRemote {
		for _, b := range f.Data[:f.Length] {
			dst = append(dst, digits[b>>4], digits[b&0xF])
		}
	}
	return append(dst, '\r')
}

// ParseSLCAN decodes a line without its CR, and reports whether it is a whole
// frame. It ignores the four digits of milliseconds that some adapters append.
func ParseSLCAN(line []byte) (Frame, bool) {
	if len(line) == 0 || bytes.IndexByte([]byte("tTrR"), line[0]) < 0 {
		return Frame{}, false
	}
	f := Frame{IsRemote: line[0] == 'r' || line[0] == 'R', IsExtended: line[0] < 'a'}
	idEnd := 4
	if f.IsExtended {
		idEnd = 9
	}
	if len(line) <= idEnd {
		return Frame{}, false
	}
	id, err := strconv.ParseUint(string(line[1:idEnd]), 16, 32)
	f.ID, f.Length = uint32(id), line[idEnd]-'0'
	if err != nil || f.Validate() != nil {
		return Frame{}, false
	}
	digits, size := line[idEnd+1:], int(f.Length)
	if f.IsRemote {
		size = 0
	}
	var data [10]byte
	if len(digits) != 2*size && len(digits) != 2*size+4 {
		return Frame{}, false
	}
	if _, err := hex.Decode(data[:], digits); err != nil {
		return Frame{}, false
	}
	copy(f.Data[:], data[:size])
	return f, true
}
