package can

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"os"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"rosar/internal/diag"
	"rosar/internal/link/rawio"
)

const (
	frameSize = 16 // struct can_frame

	// Single bus errors are left out, since they can flood.
	errorClasses = unix.CAN_ERR_TX_TIMEOUT | unix.CAN_ERR_CRTL | unix.CAN_ERR_BUSOFF
)

type socket struct {
	file  *os.File
	conn  syscall.RawConn
	count troubles
	in    [frameSize]byte
	oob   [64]byte
}

func openSocket(name string, ids []uint32, counters *diag.Counters) (Bus, error) {
	link, err := net.InterfaceByName(name)
	if err != nil {
		return nil, fmt.Errorf("there is no CAN interface %q (ip link lists them; for an SLCAN adapter give its path, such as /dev/ttyACM0)",
			name)
	}
	fd, err := unix.Socket(unix.AF_CAN, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.CAN_RAW)
	if err != nil {
		return nil, fmt.Errorf("this kernel offers no SocketCAN (modprobe can_raw, or use an SLCAN adapter): %w", err)
	}
	err = errors.Join(
		unix.SetsockoptInt(fd, unix.SOL_CAN_RAW, unix.CAN_RAW_RECV_OWN_MSGS, 1),
		unix.SetsockoptInt(fd, unix.SOL_CAN_RAW, unix.CAN_RAW_ERR_FILTER, errorClasses),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS, 1),
		setFilter(fd, ids),
		unix.Bind(fd, &unix.SockaddrCAN{Ifindex: link.Index}),
	)
	if err != nil {
		unix.Close(fd)
		return nil, fmt.Errorf("cannot use %s (is it a CAN interface?): %w", name, err)
	}
	return newSocket(fd, name, counters)
}

func setFilter(fd int, ids []uint32) error {
	if len(ids) == 0 {
		return nil
	}
	var filters []unix.CanFilter
	for _, id := range ids {
		filters = append(filters, unix.CanFilter{Id: id, Mask: unix.CAN_SFF_MASK | unix.CAN_EFF_FLAG | unix.CAN_RTR_FLAG})
	}
	return unix.SetsockoptCanRawFilter(fd, unix.SOL_CAN_RAW, unix.CAN_RAW_FILTER, filters)
}

func newSocket(fd int, name string, counters *diag.Counters) (Bus, error) {
	file := os.NewFile(uintptr(fd), name)
	conn, err := file.SyscallConn()
	if err != nil {
		file.Close()
		return nil, err
	}
	return &socket{file: file, conn: conn, count: newTroubles(counters)}, nil
}

func (s *socket) Send(f Frame) error {
	if err := f.Validate(); err != nil {
		return err
	}
	raw := encodeFrame(f)
	_, err := rawio.TryWrite(s.conn, raw[:])
	if errors.Is(err, unix.ENOBUFS) || errors.Is(err, unix.EAGAIN) {
		s.count.congested.Add()
		return ErrCongested
	}
	return s.explain(err)
}

func (s *socket) Receive(deadline time.Time) (Received, error) {
	for range maxSkipped {
		n, oobn, flags, err := s.read(deadline)
		if err != nil {
			return Received{}, s.explain(err)
		}
		f, class, ok := decodeFrame(s.in[:n])
		switch {
		case ok:
			return Received{Frame: f, Time: arrival(s.oob[:oobn], time.Now()), Echo: flags&unix.MSG_CONFIRM != 0}, nil
		case class&unix.CAN_ERR_BUSOFF != 0:
			s.count.busOff.Add()
			return Received{}, ErrBusOff
		default:
			s.count.errors.Add()
		}
	}
	return Received{}, os.ErrDeadlineExceeded
}

// read takes one datagram, also when it finds one waiting after the deadline.
func (s *socket) read(deadline time.Time) (n, oobn, flags int, err error) {
	try := func(fd uintptr) bool {
		n, oobn, flags, err = rawio.Receive(fd, s.in[:], s.oob[:])
		return !errors.Is(err, unix.EAGAIN)
	}
	done := !deadline.IsZero() && s.file.SetReadDeadline(deadline) == nil && s.conn.Read(try) == nil
	if !done && s.conn.Control(func(fd uintptr) { done = try(fd) }) != nil {
		return 0, 0, 0, os.ErrClosed
	}
	if !done {
		return 0, 0, 0, os.ErrDeadlineExceeded
	}
	return n, oobn, flags, err
}

func (s *socket) explain(err error) error {
	switch {
	case err == nil, errors.Is(err, os.ErrDeadlineExceeded):
		return err
	case errors.Is(err, unix.ENETDOWN):
		return fmt.Errorf("%[1]s is down (ip link set %[1]s up type can bitrate 500000 restart-ms 100): %[2]w", s.file.Name(), err)
	}
	return fmt.Errorf("%s (is the adapter plugged in?): %w", s.file.Name(), err)
}

func (s *socket) Close() error { return s.file.Close() }

// arrival moves the kernel's wall-clock stamp to the monotonic clock. A stamp
// that is missing, or that a step of the clock has made absurd, gives now.
func arrival(oob []byte, now time.Time) time.Time {
	if len(oob) < unix.CmsgLen(int(unsafe.Sizeof(unix.Timespec{}))) {
		return now
	}
	header, data, _, err := unix.ParseOneSocketControlMessage(oob)
	var stamp unix.Timespec
	if err != nil || header.Level != unix.SOL_SOCKET || header.Type != unix.SCM_TIMESTAMPNS {
		return now
	}
	if _, err := binary.Decode(data, binary.NativeEndian, &stamp); err != nil {
		return now
	}
	if age := time.Duration(now.UnixNano() - stamp.Nano()); age > 0 && age < time.Second {
		return now.Add(-age)
	}
	return now
}

func encodeFrame(f Frame) (raw [frameSize]byte) {
	id := f.ID
	if f.IsExtended {
		id |= unix.CAN_EFF_FLAG
	}
	if f.IsRemote {
		id |= unix.CAN_RTR_FLAG
	}
	binary.NativeEndian.PutUint32(raw[:], id)
	raw[4] = f.Length
	copy(raw[8:], f.Data[:f.Length])
	return raw
}

// decodeFrame returns a frame and true, or else the classes of an error frame.
func decodeFrame(raw []byte) (f Frame, class uint32, ok bool) {
	if len(raw) != frameSize {
		return Frame{}, 0, false
	}
	id := binary.NativeEndian.Uint32(raw)
	if id&unix.CAN_ERR_FLAG != 0 {
		return Frame{}, id & unix.CAN_ERR_MASK, false
	}
	f = Frame{ID: id & unix.CAN_EFF_MASK, Length: raw[4], IsExtended: id&unix.CAN_EFF_FLAG != 0, IsRemote: id&unix.CAN_RTR_FLAG != 0}
	if f.Validate() != nil {
		return Frame{}, 0, false
	}
	copy(f.Data[:f.Length], raw[8:])
	return f, 0, true
}
