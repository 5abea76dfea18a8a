package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"
)

// Baud is the speed of the command port.
const Baud = 115200

// The ways in which the firmware can stop listening.
var (
	ErrSilent   = errors.New("the radar does not answer")
	ErrCrashed  = errors.New("the radar's firmware crashed")
	ErrRebooted = errors.New("the radar rebooted")
)

const (
	nudgeEvery = 250 * time.Millisecond
	maxHeard   = 16 << 10 // bytes kept while waiting for a prompt
)

// Port is the serial line to the radar.
type Port interface {
	io.ReadWriter
	SetReadDeadline(time.Time) error
}

// Console exchanges lines with the firmware. It is not safe for concurrent use.
type Console struct {
	port  Port
	heard string // read, and not yet part of a reply
}

// New returns a console on an open port.
func New(port Port) *Console { return &Console{port: port} }

// Wake sends empty lines until the firmware prompts, which also flushes any
// stray bytes from its line buffer. It reports whether there were some.
func (c *Console) Wake(ctx context.Context, patience time.Duration) (junk bool, err error) {
	for start := time.Now(); ; {
		if _, err := io.WriteString(c.port, "\n"); err != nil {
			return false, err
		}
		err := c.listen(ctx, time.Now().Add(nudgeEvery), func() bool { return strings.Contains(c.heard, Prompt) })
		if err == nil {
			return ParseReply(c.take()).Outcome == Unknown, nil
		}
		if !errors.Is(err, ErrSilent) {
			return false, err
		}
		if time.Since(start) >= patience {
			if heard := c.take(); heard != "" {
				return false, fmt.Errorf("%w with the prompt %s, though it sent %d other bytes", ErrSilent, Prompt, len(heard))
			}
			return false, ErrSilent
		}
	}
}

// Do sends one line and returns the reply. An error means that there is none:
// what the firmware thought of the line is in the reply's Outcome.
func (c *Console) Do(ctx context.Context, line string, patience time.Duration) (Reply, error) {
	if line == "" || strings.ContainsAny(line, "\r\n") {
		return Reply{}, fmt.Errorf("%q is not one line", line)
	}
	if _, err := io.WriteString(c.port, line+"\n"); err != nil {
		return Reply{}, err
	}
	// A prompt counts only after the echo: an earlier one answers an earlier line.
	var answer string
	err := c.listen(ctx, time.Now().Add(patience), func() bool {
		_, answer, _ = strings.Cut(c.heard, line)
		return strings.Contains(answer, Prompt) || c.alarm() != nil
	})
	if alarm := c.alarm(); alarm != nil {
		err = alarm
	}
	c.heard = ""
	if errors.Is(err, ErrSilent) {
		err = fmt.Errorf("%w %s within %v", err, strings.SplitN(line, " ", 2)[0], patience)
	}
	if err != nil {
		return Reply{}, err
	}
	return ParseReply(answer), nil
}

// Watch waits while the radar runs, and returns why it has ended: it crashed or
// rebooted, the port failed, or ctx is done.
func (c *Console) Watch(ctx context.Context) error {
	defer c.take()
	if err := c.listen(ctx, time.Time{}, func() bool { return c.alarm() != nil }); err != nil {
		return err
	}
	return c.alarm()
}

// alarm returns an error if a whole line heard tells of a crash or a reboot.
func (c *Console) alarm() error {
	switch r := ParseReply(c.heard[:strings.LastIndexByte(c.heard, '\n')+1]); r.Outcome {
	case Crashed:
		return fmt.Errorf("%w: %v", ErrCrashed, r)
	case Rebooted:
		return ErrRebooted
	}
	return nil
}

func (c *Console) take() (heard string) {
	heard, c.heard = c.heard, ""
	return heard
}

// listen reads until enough reports true. The zero deadline means none.
func (c *Console) listen(ctx context.Context, deadline time.Time, enough func() bool) error {
	if err := c.port.SetReadDeadline(deadline); err != nil {
		return err
	}
	interrupted := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		_ = c.port.SetReadDeadline(time.Now()) // On a broken port the read fails anyway.
		close(interrupted)
	})
	defer func() {
		if !stop() {
			<-interrupted // or it would cut the next read short
		}
	}()
	var chunk [512]byte
	for !enough() {
		n, err := c.port.Read(chunk[:])
		c.heard += string(chunk[:n])
		c.heard = c.heard[max(0, len(c.heard)-maxHeard):]
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, os.ErrDeadlineExceeded):
			return ErrSilent
		case err != nil:
			return err
		}
	}
	return nil
}
