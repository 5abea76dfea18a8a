// Package playback is a scripted serial port, for tests that pin a protocol to
// literal bytes.
package playback

import (
	"encoding/hex"
	"os"
	"strings"
	"testing"
	"time"
)

// Step is one exchange: the host must write Host, and can then read Device.
// With an empty Host the device speaks unasked.
type Step struct{ Host, Device string }

// Hex returns a Step written as hexadecimal bytes, with any spaces.
func Hex(host, device string) Step {
	decode := func(s string) string {
		b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
		if err != nil {
			panic(err)
		}
		return string(b)
	}
	return Step{decode(host), decode(device)}
}

// Port implements serialport.Conn. Its reads never wait.
type Port struct {
	tb      testing.TB
	steps   []Step
	pending string
}

// New returns a port that fails the test on a wrong write or an unused step.
func New(tb testing.TB, steps ...Step) *Port {
	p := &Port{tb: tb, steps: steps}
	tb.Cleanup(func() {
		if len(p.steps) > 0 && !tb.Failed() {
			tb.Errorf("%d steps were not played, from %q", len(p.steps), p.steps[0])
		}
	})
	return p
}

// Write checks b against the next step.
func (p *Port) Write(b []byte) (int, error) {
	p.tb.Helper()
	if len(p.steps) == 0 || p.steps[0].Host != string(b) {
		p.tb.Fatalf("the host wrote %q (% x), but the script goes on with %q", b, b, p.steps)
	}
	p.advance()
	return len(b), nil
}

func (p *Port) advance() { p.pending, p.steps = p.pending+p.steps[0].Device, p.steps[1:] }

// ReadBy returns what the device has said, or times out at once.
func (p *Port) ReadBy(b []byte, _ time.Time) (int, error) {
	for p.pending == "" && len(p.steps) > 0 && p.steps[0].Host == "" {
		p.advance()
	}
	if p.pending == "" {
		return 0, os.ErrDeadlineExceeded
	}
	n := copy(b, p.pending)
	p.pending = p.pending[n:]
	return n, nil
}

// Discard drops what the device has said.
func (p *Port) Discard() error {
	p.pending = ""
	return nil
}

// Close does nothing.
func (p *Port) Close() error { return nil }
