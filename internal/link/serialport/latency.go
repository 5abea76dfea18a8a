package serialport

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// serialStruct has room for Linux's struct serial_struct (linux/serial.h).
type serialStruct struct {
	_     [4]int32 // type, line, port, irq
	flags int32
	_     [16]uint64
}

const asyncLowLatency = 1 << 13 // linux/tty_flags.h

// requestLowLatency makes ftdi_sio set its latency timer to 1 ms. Unlike a
// write to sysfs, it needs no privilege.
func requestLowLatency(fd int) error {
	var s serialStruct
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), unix.TIOCGSERIAL, uintptr(unsafe.Pointer(&s))); errno != 0 {
		return errno
	}
	s.flags |= asyncLowLatency
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), unix.TIOCSSERIAL, uintptr(unsafe.Pointer(&s))); errno != 0 {
		return errno
	}
	return nil
}
