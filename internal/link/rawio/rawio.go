// Package rawio reads and writes non-blocking descriptors without announcing a
// system call to Go's scheduler.
//
// In an otherwise idle process each announced call wakes the runtime's monitor
// thread, which then polls every 20 µs. At hundreds of exchanges a second that
// costs more than the exchanges do. These calls never wait for a device, so the
// scheduler has no need to know.
package rawio

import (
	"errors"
	"io"
	"os"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

func transfer(call, fd uintptr, b []byte) (int, error) {
	for {
		n, _, errno := unix.RawSyscall(call, fd, uintptr(unsafe.Pointer(unsafe.SliceData(b))), uintptr(len(b)))
		switch {
		case errno == unix.EINTR:
		case errno != 0:
			return 0, errno
		case n == 0 && len(b) > 0:
			return 0, io.EOF
		default:
			return int(n), nil
		}
	}
}

// Read waits for input, up to the file's deadline.
func Read(conn syscall.RawConn, b []byte) (n int, err error) {
	waitErr := conn.Read(func(fd uintptr) bool {
		n, err = transfer(unix.SYS_READ, fd, b)
		return !errors.Is(err, unix.EAGAIN)
	})
	switch {
	case errors.Is(waitErr, os.ErrDeadlineExceeded):
		return 0, os.ErrDeadlineExceeded
	case waitErr != nil && conn.Control(func(uintptr) {}) != nil:
		return 0, os.ErrClosed
	case waitErr != nil:
		return 0, waitErr
	}
	return n, err
}

// TryRead returns the input that is waiting, or else unix.EAGAIN.
func TryRead(conn syscall.RawConn, b []byte) (int, error) { return try(conn, unix.SYS_READ, b) }

// TryWrite writes as much as fits, or else returns unix.EAGAIN.
func TryWrite(conn syscall.RawConn, b []byte) (int, error) { return try(conn, unix.SYS_WRITE, b) }

// Receive takes one waiting datagram with its control messages, or else returns
// unix.EAGAIN. Neither buffer may be empty.
func Receive(fd uintptr, b, oob []byte) (n, oobn, flags int, err error) {
	vector := unix.Iovec{Base: &b[0]}
	vector.SetLen(len(b))
	header := unix.Msghdr{Iov: &vector, Iovlen: 1, Control: &oob[0]}
	header.SetControllen(len(oob))
	size, _, errno := unix.RawSyscall(unix.SYS_RECVMSG, fd, uintptr(unsafe.Pointer(&header)), unix.MSG_DONTWAIT)
	if errno != 0 {
		return 0, 0, 0, errno
	}
	return int(size), int(header.Controllen), int(header.Flags), nil
}

func try(conn syscall.RawConn, call uintptr, b []byte) (n int, err error) {
	if conn.Control(func(fd uintptr) { n, err = transfer(call, fd, b) }) != nil {
		return 0, os.ErrClosed
	}
	return n, err
}
