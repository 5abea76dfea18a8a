package dca1000

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"golang.org/x/sys/unix"

	"rosar/internal/link/clocksync"
)

const (
	// wantedBuffer is the receive buffer asked for. Linux grants at most
	// net.core.rmem_max.
	wantedBuffer = 8 << 20
	// packetCharge is about what Linux counts against that buffer for one packet.
	packetCharge = 2304
)

func explainBind(at netip.AddrPort, err error) error {
	switch {
	case errors.Is(err, unix.EADDRNOTAVAIL):
		return fmt.Errorf("this host has no address %s; "+
			"plug the card in and give its Ethernet interface that address (ip address add %[1]s/24 dev INTERFACE)", at.Addr())
	case errors.Is(err, unix.EADDRINUSE):
		return fmt.Errorf("another program listens on %s; stop the other radar_driver or recorder (ss -ulpn names it)", at)
	}
	return fmt.Errorf("listening on %s: %w", at, err)
}

// dataSocket collects datagrams with the times at which the kernel got them, so
// they can wait there without harm to the clock fit. It is a bare descriptor
// because Go's poller would wake the process for every one.
type dataSocket struct {
	fd       int
	capacity int // packets

	datagram    [2048]byte
	control     [64]byte
	wall        clocksync.Wall
	wallSteps   int
	unsureUntil time.Time // stamps read before this may predate a step of the wall clock
}

func openData(at netip.AddrPort) (*dataSocket, error) {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, explainBind(at, err)
	}
	err = errors.Join(
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, wantedBuffer),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS, 1),
		unix.Bind(fd, &unix.SockaddrInet4{Addr: at.Addr().As4(), Port: int(at.Port())}),
	)
	granted, sizeErr := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF)
	if err := errors.Join(err, sizeErr); err != nil {
		_ = unix.Close(fd)
		return nil, explainBind(at, err)
	}
	s := &dataSocket{fd: fd, capacity: granted / packetCharge}
	s.wallSteps = s.wall.Steps()
	return s, nil
}

func (s *dataSocket) close() error {
	fd := s.fd
	s.fd = -1
	return unix.Close(fd)
}

// receive returns the next datagram, valid until the next call, and an instant
// on the monotonic clock by which it had arrived; or else ErrNoPacket.
func (s *dataSocket) receive() (datagram []byte, from netip.Addr, arrival time.Time, err error) {
	n, controlBytes, _, source, err := unix.Recvmsg(s.fd, s.datagram[:], s.control[:], 0)
	if errors.Is(err, unix.EAGAIN) {
		return nil, from, arrival, ErrNoPacket
	} else if err != nil {
		return nil, from, arrival, fmt.Errorf("receiving samples: %w", err)
	}
	if address, ok := source.(*unix.SockaddrInet4); ok {
		from = netip.AddrFrom4(address.Addr)
	}
	arrival = time.Now()
	if stamp, ok := kernelStamp(s.control[:controlBytes]); ok {
		stamped := s.wall.Instant(stamp)
		if steps := s.wall.Steps(); steps != s.wallSteps {
			s.wallSteps, s.unsureUntil = steps, arrival.Add(time.Second)
		}
		if arrival.After(s.unsureUntil) && stamped.Before(arrival) {
			arrival = stamped
		}
	}
	return s.datagram[:n], from, arrival, nil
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
	for range 16 * (s.capacity + 1) { // short datagrams take less room
		if _, _, _, err := s.receive(); errors.Is(err, ErrNoPacket) {
			return nil
		} else if err != nil {
			return err
		}
	}
	return errors.New("the card's data keeps coming after it was told to stop; power-cycle it")
}
