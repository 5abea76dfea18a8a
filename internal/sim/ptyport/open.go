package ptyport

import (
	"fmt"
	"os"

	"golang.org/x/sys/unix"
)

// OnOpen calls opened, on a goroutine that ends with the port, whenever a host
// opens it. That is when a real port raises DTR. Call it once.
func (p *Port) OnOpen(opened func()) error {
	fd, err := unix.InotifyInit1(unix.IN_NONBLOCK | unix.IN_CLOEXEC)
	if err != nil {
		return fmt.Errorf("cannot watch the emulated port (raise fs.inotify.max_user_instances): %w", err)
	}
	events := os.NewFile(uintptr(fd), "inotify")
	p.mu.Lock()
	defer p.mu.Unlock()
	p.events, p.eventsFD = events, fd
	go func() {
		var buf [4096]byte
		for {
			if _, err := events.Read(buf[:]); err != nil {
				return
			}
			opened() // The only other event is the end of a terminal, which cuts the device's power too.
		}
	}()
	return p.watch()
}

// watch extends OnOpen to the present terminal.
func (p *Port) watch() error {
	if p.events == nil {
		return nil
	}
	_, err := unix.InotifyAddWatch(p.eventsFD, p.slave.Name(), unix.IN_OPEN)
	return err
}
