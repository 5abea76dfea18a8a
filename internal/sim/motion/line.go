package motion

import (
	"io"
	"time"

	"golang.org/x/sys/unix"

	"rosar/internal/link/serialport"
	"rosar/internal/sim/ptyport"
)

const (
	latencyTimer = 16 * time.Millisecond // an FTDI adapter's default
	tearEvery    = 25                    // messages
)

// Port is a device's end of a serial line. See [ptyport.Port].
type Port interface {
	io.ReadWriteCloser
	Plug() error
	Unplug()
	OnOpen(opened func()) error
}

// line is a device's serial port, seen through a USB adapter. Its methods run
// as firmware.
type line struct {
	device *Device
	port   Port
	baud   int // 0 for a native USB port, where bytes take no time

	silent, bursts, torn bool
	held                 []byte
	messages             int
}

// openLine creates the device's port, and gives what arrives to receive.
func (d *Device) openLine(link string, baud int, receive func(b byte, now time.Time)) (*line, error) {
	port := d.opts.Cable
	if port == nil {
		pty, err := ptyport.Open(link)
		if err != nil {
			return nil, err
		}
		port = pty
	}
	l := &line{device: d, port: port, baud: baud}
	d.port = port
	d.faults["unplug"] = fault{func() error { port.Unplug(); return nil }, port.Plug}
	d.faults["silence"] = flag(&l.silent)
	d.running.Go(func() {
		buf := make([]byte, 256)
		for {
			n, err := port.Read(buf)
			if err != nil {
				return
			}
			d.run(func(now time.Time) {
				for i, b := range buf[:n] {
					receive(b, now.Add(l.wireTime(i+1)))
				}
			})
		}
	})
	return l, nil
}

// addEncoderFaults offers what harms a stream of samples.
func (l *line) addEncoderFaults() {
	l.device.faults["bursts"] = flag(&l.bursts)
	l.device.faults["torn-lines"] = flag(&l.torn)
}

func (l *line) wireTime(n int) time.Duration {
	if l.baud == 0 {
		return 0
	}
	return serialport.WireTime(n, l.baud)
}

// reply sends a message that the firmware began to transmit at start.
func (l *line) reply(message []byte, start time.Time) {
	end := start.Add(l.wireTime(len(message)))
	if l.device.opts.Cable != nil {
		time.Sleep(time.Until(end)) // on the test's clock
	}
	// Unlike time.Sleep, this is good to a tenth of a millisecond.
	for time.Now().Before(end) {
		wait := unix.NsecToTimespec(int64(time.Until(end)))
		_ = unix.Nanosleep(&wait, nil) // An interrupted sleep goes round again.
	}
	l.send(message)
}

// send delivers a message now, but for faults.
func (l *line) send(message []byte) {
	l.messages++
	if l.torn && l.messages%tearEvery == 0 {
		// Lose a third of it, from a place that varies.
		lost := max(len(message)/3, 1)
		at := l.messages / tearEvery % (len(message) - lost + 1)
		message = append(message[:at:at], message[at+lost:]...)
	}
	switch {
	case l.silent:
	case len(l.held) > 0:
		l.held = append(l.held, message...)
	case l.bursts:
		l.held = append(l.held, message...)
		now := time.Now()
		wait := now.Truncate(latencyTimer).Add(latencyTimer).Sub(now)
		l.device.running.Go(func() {
			time.Sleep(wait)
			l.device.run(func(time.Time) {
				l.write(l.held)
				l.held = l.held[:0]
			})
		})
	default:
		l.write(message)
	}
}

func (l *line) write(b []byte) { _, _ = l.port.Write(b) } // It fails only once the device is closing.

// maxCommand is the size of a firmware's buffer for a command in text.
const maxCommand = 64

// commands returns a receiver that gives handle each command, without its CR.
func commands(handle func(command []byte, now time.Time)) func(byte, time.Time) {
	var command []byte
	return func(b byte, now time.Time) {
		if b == '\r' {
			handle(command, now)
			command = command[:0]
		} else if len(command) < maxCommand {
			command = append(command, b)
		}
	}
}
