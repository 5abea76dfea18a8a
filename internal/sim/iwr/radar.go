package iwr

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sar/sensor"
	"rosar/internal/sim/ptyport"
)

const (
	prompt   = "mmwDemo:/>"
	lineEnd  = "\n\r"
	bootTime = 200 * time.Millisecond
	maxLine  = 255
)

// Source supplies what the receivers hear. Its methods are never called
// concurrently.
type Source interface {
	// Start announces a run of raw chirps. An error makes sensorStart fail.
	Start(sensor.Setup) error
	// Chirp fills dst with I, Q pairs, a row for each receiver, for the chirp of a
	// transmit slot whose middle sample was taken at a recent instant.
	Chirp(dst []int16, when time.Time, slot int)
}

// Options describe a board.
type Options struct {
	CLIPort, DataPort string       // where the links to the two terminals appear
	Platform          cfg.Platform // the zero value is cfg.XWR68xx
	Radius            float64      // the true arm, passed on to the Source; 0 is cfg.DefaultRadius
}

// Radar is an emulated board. It is safe for concurrent use.
type Radar struct {
	opts      Options
	chip      chip
	source    Source
	cli, data *ptyport.Port
	served    chan struct{}
	frontEnd  frontEnd

	mu       sync.Mutex
	firmware firmware
	line     []byte // typed so far
	boots    int    // tells a boot's timer whether it is still wanted
	chirping *run
	faults   map[string]bool
}

// New returns a board that has booted and waits for commands.
func New(source Source, opts Options) (*Radar, error) {
	opts.Platform, opts.Radius = cmp.Or(opts.Platform, cfg.XWR68xx), cmp.Or(opts.Radius, cfg.DefaultRadius)
	r := &Radar{opts: opts, chip: chips[opts.Platform.Name], source: source, served: make(chan struct{}), faults: map[string]bool{}}
	var err error
	r.cli, err = ptyport.Open(opts.CLIPort)
	if err != nil {
		return nil, err
	}
	r.data, err = ptyport.Open(opts.DataPort)
	if err != nil {
		r.cli.Close()
		return nil, err
	}
	go r.serve()
	return r, nil
}

// Close stops the chirps and removes both ports.
func (r *Radar) Close() error {
	err := errors.Join(r.cli.Close(), r.data.Close())
	<-r.served
	r.mu.Lock()
	defer r.mu.Unlock()
	r.powerOff()
	return err
}

// ConnectLVDS makes the radar write each chirp to w, in the order of the wire.
func (r *Radar) ConnectLVDS(w io.Writer) {
	r.frontEnd.mu.Lock()
	defer r.frontEnd.mu.Unlock()
	r.frontEnd.lvds = w
}

// Reset reboots the firmware, as the reset button does.
func (r *Radar) Reset() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.faults[Unplug] {
		r.reboot()
	}
}

// Running reports whether the sensor has been started and not stopped.
func (r *Radar) Running() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.firmware.state == running
}

func (r *Radar) powerOff() {
	r.stopChirping()
	r.boots++
	r.firmware, r.line = firmware{state: dead}, nil
}

func (r *Radar) reboot() {
	r.powerOff()
	boot := r.boots
	time.AfterFunc(bootTime, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.boots == boot {
			r.firmware.state = booted
			rule := strings.Repeat("*", 42)
			r.print(rule, fmt.Sprintf("%s MMW Demo %s", r.opts.Platform.Name, r.sdk()), rule)
			r.write(prompt)
		}
	})
}

func (r *Radar) serve() {
	defer close(r.served)
	var chunk [512]byte
	for {
		n, err := r.cli.Read(chunk[:])
		if err != nil {
			return
		}
		r.mu.Lock()
		r.typed(string(chunk[:n]))
		r.mu.Unlock()
	}
}

// typed takes bytes that arrived together. Those after the end of a line are
// lost, since the firmware does not read while it works.
func (r *Radar) typed(text string) {
	if r.firmware.state == dead {
		return
	}
	end := strings.IndexAny(text, "\r\n")
	if end < 0 {
		r.write(text)
		r.line = append(r.line, text[:min(len(text), maxLine-len(r.line))]...)
		return
	}
	r.write(strings.Replace(text[:end+1], "\r", "\r\n", 1))
	line := string(r.line) + text[:end]
	r.line = nil
	r.execute(line[:min(len(line), maxLine)])
	if r.firmware.state != dead {
		r.write(prompt)
	}
}

func (r *Radar) print(lines ...string) { r.write(strings.Join(lines, lineEnd) + lineEnd) }

func (r *Radar) write(text string) {
	_, _ = io.WriteString(r.cli, text) // It fails only once the radar is closed.
}
