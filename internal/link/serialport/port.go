package serialport

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
	"time"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"

	"rosar/internal/link/rawio"
)

var (
	// ErrUnplugged means that the device is absent or went away. Close the port,
	// and open it again later.
	ErrUnplugged = errors.New("the device is not plugged in")
	// ErrBusy means that another program has the port.
	ErrBusy = errors.New("another program has the port open")
)

// writeTimeout bounds a Write to a device that has stopped taking bytes.
const writeTimeout = 500 * time.Millisecond

// Port is an open serial device. One goroutine may read while another writes,
// and Close interrupts both.
type Port struct {
	file *os.File
	conn syscall.RawConn
}

// Open opens the device at path and discards any input that was waiting.
func Open(path string, baud int) (*Port, error) {
	if baud <= 0 {
		return nil, fmt.Errorf("serial port %s: the baud rate must be positive, not %d", path, baud)
	}
	if info, err := os.Stat(path); err == nil && info.Mode()&fs.ModeCharDevice == 0 {
		return nil, fmt.Errorf("%s is not a serial port (ls /dev/serial/by-id lists them)", path)
	}
	file, err := os.OpenFile(path, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, explainOpen(path, err)
	}
	p := &Port{file: file}
	if err := p.configure(baud); err != nil {
		file.Close()
		return nil, err
	}
	return p, nil
}

func (p *Port) configure(baud int) (err error) {
	p.conn, err = p.file.SyscallConn()
	if err != nil {
		return err
	}
	// Unlike TIOCEXCL, a lock also keeps root out, and dies with its process.
	if err := p.control(func(fd int) error { return unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB) }); err != nil {
		return explainOpen(p.Name(), err)
	}
	line, err := serial.Open(p.Name(), &serial.Mode{BaudRate: baud})
	if err != nil {
		return fmt.Errorf("cannot set %s to %d baud (is it a serial port, and does it offer that rate?): %w", p.Name(), baud, err)
	}
	if err := line.Close(); err != nil {
		return p.explain(err)
	}
	_ = p.control(requestLowLatency) // Only some adapters have the setting.
	return p.Discard()
}

func explainOpen(path string, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, unix.ENXIO), errors.Is(err, unix.ENODEV), errors.Is(err, unix.EIO):
		return fmt.Errorf("serial port %q: %w (check the cable; ls /dev/serial/by-id lists the ports)", path, ErrUnplugged)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("serial port %s: %w (add yourself to the dialout group and log in again)", path, fs.ErrPermission)
	case errors.Is(err, unix.EBUSY), errors.Is(err, unix.EWOULDBLOCK):
		return fmt.Errorf("serial port %s: %w (fuser names it; a running node and ModemManager are the usual ones)", path, ErrBusy)
	}
	return fmt.Errorf("serial port: %w", err)
}

// Name returns the path given to Open.
func (p *Port) Name() string { return p.file.Name() }

// Read waits for at least one byte. Its error wraps os.ErrDeadlineExceeded once
// the read deadline has passed, os.ErrClosed after Close, and otherwise
// ErrUnplugged.
func (p *Port) Read(b []byte) (int, error) {
	n, err := rawio.Read(p.conn, b)
	return n, p.explain(err)
}

// SetReadDeadline limits present and future reads. The zero time lifts the limit.
func (p *Port) SetReadDeadline(t time.Time) error { return p.explain(p.file.SetReadDeadline(t)) }

// Write queues all of b, or fails within half a second, with the errors of Read.
func (p *Port) Write(b []byte) (int, error) {
	n, err := rawio.TryWrite(p.conn, b)
	if n == len(b) || err != nil && !errors.Is(err, unix.EAGAIN) {
		return n, p.explain(err)
	}
	if err := p.file.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return n, p.explain(err)
	}
	rest, err := p.file.Write(b[n:])
	return n + rest, p.explain(err)
}

// Discard drops the input that has arrived but has not been read.
func (p *Port) Discard() error {
	return p.explain(p.control(func(fd int) error { return unix.IoctlSetInt(fd, unix.TCFLSH, unix.TCIFLUSH) }))
}

// Close releases the port.
func (p *Port) Close() error { return p.file.Close() }

func (p *Port) control(f func(fd int) error) error {
	var inner error
	if p.conn.Control(func(fd uintptr) { inner = f(int(fd)) }) != nil {
		return os.ErrClosed
	}
	return inner
}

func (p *Port) explain(err error) error {
	if err == nil || errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, os.ErrClosed) {
		return err
	}
	return fmt.Errorf("serial port %s: %w (check the cable): %w", p.Name(), ErrUnplugged, err)
}
