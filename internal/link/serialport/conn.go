package serialport

import (
	"bytes"
	"errors"
	"io"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"rosar/internal/link/rawio"
)

// Conn is what a protocol needs from a [Port], so that tests can play one back.
type Conn interface {
	io.WriteCloser
	ReadBy(b []byte, deadline time.Time) (int, error)
	Discard() error
}

// Dialer opens a port. The nil Dialer opens the real one.
type Dialer func(path string, baud int) (Conn, error)

// Open opens the port at path.
func (d Dialer) Open(path string, baud int) (Conn, error) {
	if d != nil {
		return d(path, baud)
	}
	port, err := Open(path, baud)
	if err != nil {
		return nil, err
	}
	return port, nil
}

// ReadBy is Read with a deadline of its own. Even when that has passed, it
// returns the bytes that are waiting: a reply is not late just because a busy
// host came late to read it. The zero time therefore polls.
func (p *Port) ReadBy(b []byte, deadline time.Time) (n int, err error) {
	if !deadline.IsZero() {
		if err := p.SetReadDeadline(deadline); err != nil {
			return 0, err
		}
		if n, err := p.Read(b); !errors.Is(err, os.ErrDeadlineExceeded) {
			return n, err
		}
	}
	n, err = rawio.TryRead(p.conn, b)
	if errors.Is(err, unix.EAGAIN) {
		return 0, os.ErrDeadlineExceeded
	}
	return n, p.explain(err)
}

// WireTime returns how long n bytes take on an 8N1 line.
func WireTime(n, baud int) time.Duration {
	return time.Duration(n) * 10 * time.Second / time.Duration(baud)
}

// maxLine bounds what [Lines] holds back while it waits for a line's end.
const maxLine = 128

// Lines cuts a port's input into lines, and notes when each arrived.
type Lines struct {
	conn    Conn
	ends    string
	buf     [4096]byte
	unread  []byte
	arrival time.Time
}

// NewLines returns a reader of lines that end in any byte of ends.
func NewLines(conn Conn, ends string) *Lines { return &Lines{conn: conn, ends: ends} }

// Next returns a line with its end, valid until the next call. A long run
// without an end comes back as it is. Errors are those of [Port.ReadBy].
func (l *Lines) Next(deadline time.Time) (line []byte, arrival time.Time, err error) {
	for {
		n := bytes.IndexAny(l.unread, l.ends) + 1
		if n == 0 && len(l.unread) > maxLine {
			n = len(l.unread)
		}
		if n > 0 {
			line, l.unread = l.unread[:n], l.unread[n:]
			return line, l.arrival, nil
		}
		kept := copy(l.buf[:], l.unread)
		n, err := l.conn.ReadBy(l.buf[kept:], deadline)
		l.unread, l.arrival = l.buf[:kept+n], time.Now()
		if err != nil {
			return nil, time.Time{}, err
		}
	}
}

// Ready reports whether Next has a whole line without reading.
func (l *Lines) Ready() bool { return bytes.ContainsAny(l.unread, l.ends) }

// Discard drops all input so far, an unfinished line included.
func (l *Lines) Discard() error {
	l.unread = nil
	return l.conn.Discard()
}
