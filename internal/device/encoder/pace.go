package encoder

import (
	"fmt"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"rosar/internal/link/rawio"
)

// pacer ticks on a kernel timer. A Go timer of a few milliseconds wakes the
// runtime's threads three times a tick, and this once.
type pacer struct {
	file *os.File
	conn syscall.RawConn
}

func newPacer(period time.Duration) (*pacer, error) {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return nil, fmt.Errorf("cannot create a timer: %w", err)
	}
	p := &pacer{file: os.NewFile(uintptr(fd), "timer")}
	every := unix.NsecToTimespec(int64(period))
	err = unix.TimerfdSettime(fd, 0, &unix.ItimerSpec{Interval: every, Value: every}, nil)
	if err == nil {
		p.conn, err = p.file.SyscallConn()
	}
	if err != nil {
		p.close()
		return nil, fmt.Errorf("cannot set a timer: %w", err)
	}
	return p, nil
}

// wait returns at the next tick, or at once if any were missed.
func (p *pacer) wait() error {
	var ticks [8]byte
	_, err := rawio.Read(p.conn, ticks[:])
	return err
}

func (p *pacer) close() { p.file.Close() }
