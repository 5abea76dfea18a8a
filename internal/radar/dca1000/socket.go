package dca1000

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"time"

	"golang.org/x/sys/unix"

	"rosar/internal/clocksync"
)

// wantedBuffer is the receive buffer asked for. Linux grants at most
// net.core.rmem_max.
const wantedBuffer = 8 << 20

func bind(at netip.AddrPort) (*net.UDPConn, error) {
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(at))
	switch {
	case errors.Is(err, unix.EADDRNOTAVAIL):
		return nil, fmt.Errorf("this host has no address %s; plug the card in and give its Ethernet interface that address (ip address add %[1]s/24 dev INTERFACE)", at.Addr())
	case errors.Is(err, unix.EADDRINUSE):
		return nil, fmt.Errorf("another program listens on %s; stop the other radar_driver or recorder (ss -ulpn names it)", at)
	}
	return conn, err
}

// dataSocket receives datagrams with the time at which the kernel got them, so
// that a busy host does not disturb the clock fit.
type dataSocket struct {
	*net.UDPConn
	bufferBytes int

	datagram  [2048]byte
	control   [64]byte
	wall      clocksync.Wall
	wallSteps int
	doubtful  time.Time // stamps read before this may predate a step of the wall clock
}

func openData(at netip.AddrPort) (*dataSocket, error) {
	conn, err := bind(at)
	if err != nil {
		return nil, err
	}
	s := &dataSocket{UDPConn: conn}
	err = errors.Join(conn.SetReadBuffer(wantedBuffer), s.withDescriptor(func(fd int) (err error) {
		if s.bufferBytes, err = unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF); err != nil {
			return err
		}
		return unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS, 1)
	}))
	if err != nil {
		conn.Close()
		return nil, fmt.Errorf("setting up %s: %w", at, err)
	}
	s.wallSteps = s.wall.Steps()
	return s, nil
}

// receive returns the next datagram, valid until the next call, and an instant
// on the monotonic clock by which it had arrived.
func (s *dataSocket) receive() (datagram []byte, from netip.Addr, arrival time.Time, err error) {
	n, controlBytes, _, source, err := s.ReadMsgUDPAddrPort(s.datagram[:], s.control[:])
	if err != nil {
		return nil, from, arrival, err
	}
	arrival = time.Now()
	if stamp, ok := kernelStamp(s.control[:controlBytes]); ok {
		stamped := s.wall.Instant(stamp)
		if steps := s.wall.Steps(); steps != s.wallSteps {
			s.wallSteps, s.doubtful = steps, arrival.Add(time.Second)
		}
		if arrival.After(s.doubtful) && stamped.Before(arrival) {
			arrival = stamped
		}
	}
	return s.datagram[:n], source.Addr(), arrival, nil
}

// kernelStamp reads the struct timespec of a 64-bit Linux.
func kernelStamp(control []byte) (int64, bool) {
	if len(control) < unix.SizeofCmsghdr {
		return 0, false
	}
	header, data, _, err := unix.ParseOneSocketControlMessage(control)
	if err != nil || header.Level != unix.SOL_SOCKET || header.Type != unix.SCM_TIMESTAMPNS || len(data) != 16 {
		return 0, false
	}
	return int64(binary.NativeEndian.Uint64(data))*1e9 + int64(binary.NativeEndian.Uint64(data[8:])), true
}

// drain drops the datagrams that are waiting.
func (s *dataSocket) drain() error {
	return s.withDescriptor(func(fd int) error {
		for range s.bufferBytes / HeaderBytes {
			if _, _, err := unix.Recvfrom(fd, s.datagram[:], unix.MSG_DONTWAIT); errors.Is(err, unix.EAGAIN) {
				return nil
			} else if err != nil {
				return err
			}
		}
		return errors.New("the card's data keeps coming after it was told to stop; power-cycle it")
	})
}

func (s *dataSocket) withDescriptor(f func(fd int) error) error {
	raw, err := s.SyscallConn()
	if err != nil {
		return err
	}
	var inner error
	err = raw.Control(func(fd uintptr) { inner = f(int(fd)) })
	return errors.Join(err, inner)
}
