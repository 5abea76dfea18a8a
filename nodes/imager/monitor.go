//go:build ros

package main

import (
	"runtime/metrics"
	"strconv"
	"strings"
	"sync"
	"time"

	"rosar/internal/diag"
	"rosar/internal/ros/msg"
	"rosar/internal/sar/egomotion"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/sweep"
)

const (
	// stale is the least time without a rotation that is worth a warning.
	stale = 5 * time.Second
	// playerStart is how long a bag's player may take to begin before that is worth a warning.
	playerStart = 30 * time.Second

	overloaded = "chirps are dropped before they are imaged; lighten the load on this host or the network, or replay at a lower rate"
)

// clock is ROS time, in nanoseconds.
type clock interface {
	Now() int64
	SimTime() bool
}

// monitor keeps what the diagnostics say. It is safe for concurrent use, and
// never waits for imaging.
type monitor struct {
	clock                    clock
	began                    time.Time
	dropped                  func() uint64
	counters                 diag.Counters // of the input
	blocks, refusals, missed *diag.Counter

	mu                sync.Mutex
	informed, busy    bool
	infoErr, inputErr error
	blockAt, frameAt  int64     // stamps of chirps
	arrived           time.Time // of the last block, by the wall clock: at a high rate a replay's clock makes any pause long
	missedAt          int64
	period            time.Duration
	moved             uint64
	counts            sweep.Counts
	warning, weights  string
	method            string
	motion            egomotion.State
	rpm, totalMs      float64
}

func (m *monitor) start(c clock, dropped func() uint64) {
	m.clock, m.began, m.dropped = c, time.Now(), dropped
	// Following a replay's clock makes a pause no fault.
	m.counters.Now = func() time.Time {
		if c.SimTime() {
			return time.Unix(0, c.Now())
		}
		return time.Now()
	}
	m.blocks = m.counters.Counter("blocks", "")
	m.refusals = m.counters.Counter("messages_refused", "")
	m.missed = m.counters.Counter("chirps_missed", overloaded)
}

func (m *monitor) configured(err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.informed, m.infoErr = true, err
}

// received counts a block, and the chirps that should have come before it.
func (m *monitor) received(stamp int64, missed int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.blocks.Load() == 0 || stamp < m.blockAt {
		m.frameAt = stamp
	}
	if missed > 0 {
		m.missedAt = stamp
	}
	m.blockAt, m.arrived = stamp, time.Now()
	m.blocks.Add()
	m.missed.AddN(int64(missed))
}

// setBusy says whether a block is being worked on, so that a replay knows when it may end.
func (m *monitor) setBusy(busy bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.busy = busy
}

// sinceFrame is measured by the chirps' stamps, so that an imager that lags does not blame the plate.
func (m *monitor) sinceFrame() time.Duration { return time.Duration(m.blockAt - m.frameAt) }

// starting reports whether a replay has yet to begin, or a stream to come to its first radar/info.
func (m *monitor) starting() bool {
	if m.blocks.Load() == 0 {
		return m.infoErr == nil && m.clock.SimTime() && time.Since(m.began) < playerStart
	}
	return !m.informed && m.blocks.Recent() && m.sinceFrame() < 2*msg.InfoPeriod
}

func (m *monitor) refused(err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.refusals.Add()
	m.inputErr = err
}

func (m *monitor) cut(counts sweep.Counts) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.counts = counts
}

func (m *monitor) imaged(f *pipeline.Frame) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.frameAt, m.period = f.Rotation.End(), time.Duration(f.Rotation.End()-f.Rotation.Start())
	m.warning, m.method, m.weights = strings.Join(f.Warnings, "; "), string(f.Method), f.Weights
	m.motion, m.rpm, m.totalMs = f.Motion, f.RPM(), f.TotalTime.Seconds()*1e3
	if f.Motion == egomotion.Uncompensated {
		m.moved++
	}
}

func (m *monitor) statuses() []diag.Status {
	m.mu.Lock()
	defer m.mu.Unlock()
	return []diag.Status{m.input(), m.imaging()}
}

func (m *monitor) input() diag.Status {
	s := diag.Status{Part: "input", Message: "receiving chirps"}
	m.counters.Report(&s)
	s.Values = append(s.Values, diag.Count("chirps_flawed", m.counts.Flawed), diag.Value{Key: "busy", Text: strconv.FormatBool(m.busy)})
	switch {
	case m.starting():
		s.Message = "waiting for the first chirps and radar/info"
	case !m.informed:
		s.Raise(diag.Warn, "waiting for radar/info; is radar_driver or a bag running, in this namespace?")
	case m.infoErr != nil:
		s.Raise(diag.Error, "cannot image the rig in radar/info: "+m.infoErr.Error())
	case m.refusals.Recent():
		s.Raise(diag.Error, m.inputErr.Error())
	case !m.blocks.Recent() && !m.busy && time.Since(m.arrived) > stale:
		s.Raise(diag.Warn, "no chirps on radar/chirps; see the diagnostics of radar_driver")
	}
	return s
}

func (m *monitor) imaging() diag.Status {
	s := diag.Status{Part: "imaging", Message: "imaging", Values: []diag.Value{
		diag.Count("rotations", m.counts.Rotations), diag.Count("rotations_abandoned", m.counts.Abandoned),
		diag.Count("rotations_oversize", m.counts.Oversize), diag.Count("rotations_smeared", m.moved),
		diag.Count("outputs_dropped", m.dropped()), diag.Measure("rpm", m.rpm), diag.Measure("total_ms", m.totalMs),
		diag.Count("allocated_bytes", allocated()),
		{Key: "method", Text: m.method}, {Key: "weights", Text: m.weights}, {Key: "motion", Text: m.motion.String()},
	}}
	switch late := m.sinceFrame() > max(stale, 3*m.period); {
	case !m.informed || m.infoErr != nil:
		s.Message = "waiting for a usable radar/info"
	case late && m.missedAt > m.frameAt:
		s.Raise(diag.Warn, "no whole turn lately: "+overloaded)
	case late:
		s.Raise(diag.Warn, "no whole turn lately; is the plate turning, and the encoder running?")
	case m.counts.Rotations == 0:
		s.Message = "waiting for the first whole turn"
	case m.warning != "":
		s.Raise(diag.Warn, m.warning)
	}
	return s
}

// allocated returns the bytes that Go's heap has handed out since the node began.
func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
