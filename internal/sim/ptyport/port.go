package ptyport

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// Write waits this often, and this long, for a host that has fallen behind. A
// stall of the whole machine, in which the host could not read, uses up one wait.
const (
	waits    = 10
	waitTime = 10 * time.Millisecond
)

// Port is an emulator's serial port. It is safe for concurrent use.
type Port struct {
	link string

	mu      sync.Mutex
	changed sync.Cond
	master  *os.File // nil while unplugged
	slave   *os.File // held open, so that the host may come and go
	closed  bool

	events   *os.File // inotify, after OnOpen
	eventsFD int

	writing    sync.Mutex
	overflowed bool // the last write did not fit
}

// Open creates a port that a driver can open at link. It replaces a symbolic
// link that is already there, but no other kind of file.
func Open(link string) (*Port, error) {
	p := &Port{link: link}
	p.changed.L = &p.mu
	if err := p.Plug(); err != nil {
		return nil, err
	}
	return p, nil
}

// Plug puts a new terminal behind the link, unless one is there.
func (p *Port) Plug() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return os.ErrClosed
	}
	if p.master != nil {
		return nil
	}
	master, slave, err := openRaw()
	if err != nil {
		return fmt.Errorf("cannot create a pseudo-terminal: %w", err)
	}
	if info, err := os.Lstat(p.link); err == nil && info.Mode()&fs.ModeSymlink != 0 {
		os.Remove(p.link)
	}
	if err := os.Symlink(slave.Name(), p.link); err != nil {
		master.Close()
		slave.Close()
		return fmt.Errorf("cannot create the emulated port (choose a free name in a writable folder): %w", err)
	}
	p.master, p.slave = master, slave
	p.changed.Broadcast()
	return p.watch()
}

// openRaw returns a terminal without echo or line editing, whose master obeys
// deadlines and Close.
func openRaw() (master, slave *os.File, err error) {
	blocking, slave, err := pty.Open()
	if err != nil {
		return nil, nil, err
	}
	defer blocking.Close()
	raw := unix.Termios{Cflag: unix.CS8 | unix.CREAD | unix.CLOCAL | unix.B115200}
	raw.Cc[unix.VMIN] = 1
	old := blocking.Fd()
	fd := -1
	err = errors.Join(unix.IoctlSetTermios(int(slave.Fd()), unix.TCSETS, &raw), unix.SetNonblock(int(old), true))
	if err == nil {
		fd, err = unix.FcntlInt(old, unix.F_DUPFD_CLOEXEC, 0)
	}
	if err != nil {
		slave.Close()
		return nil, nil, err
	}
	return os.NewFile(uintptr(fd), blocking.Name()), slave, nil
}

// Unplug removes the link and hangs up on the host, as pulling a USB cable does.
func (p *Port) Unplug() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.unplug()
}

func (p *Port) unplug() {
	if p.master == nil {
		return
	}
	if target, _ := os.Readlink(p.link); target == p.slave.Name() {
		os.Remove(p.link)
	}
	p.master.Close()
	p.slave.Close()
	p.master, p.slave = nil, nil
}

// Read waits for bytes from the host, also while the port is unplugged. It
// returns os.ErrClosed after Close.
func (p *Port) Read(b []byte) (int, error) {
	for {
		p.mu.Lock()
		for p.master == nil && !p.closed {
			p.changed.Wait()
		}
		master := p.master
		p.mu.Unlock()
		if master == nil {
			return 0, os.ErrClosed
		}
		if n, err := master.Read(b); !errors.Is(err, os.ErrClosed) {
			return n, err
		}
	}
}

// Write sends bytes to the host. As on a wire, they are lost without an error
// if the port is unplugged or the host has stopped reading.
func (p *Port) Write(b []byte) (int, error) {
	p.mu.Lock()
	master, closed := p.master, p.closed
	p.mu.Unlock()
	if closed {
		return 0, os.ErrClosed
	}
	if master != nil {
		p.writing.Lock()
		defer p.writing.Unlock()
		p.overflowed = !send(master, b, !p.overflowed)
	}
	return len(b), nil
}

// send reports whether all of b fitted in the terminal's buffer.
func send(master *os.File, b []byte, wait bool) bool {
	conn, err := master.SyscallConn()
	if err != nil {
		return false
	}
	write := func(fd uintptr) (done bool) {
		for len(b) > 0 {
			n, err := unix.Write(int(fd), b)
			if err != nil && !errors.Is(err, unix.EINTR) {
				return !wait || !errors.Is(err, unix.EAGAIN)
			}
			b = b[max(n, 0):]
		}
		return true
	}
	for range waits {
		if master.SetWriteDeadline(time.Now().Add(waitTime)) != nil || !errors.Is(conn.Write(write), os.ErrDeadlineExceeded) {
			break
		}
	}
	return len(b) == 0
}

// Close unplugs the port for good. Calling it again is harmless.
func (p *Port) Close() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed = true
	if p.events != nil {
		p.events.Close()
	}
	p.unplug()
	p.changed.Broadcast()
	return nil
}
