package iwr

import (
	"context"
	"io"
	"math"
	"sync"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/device/radar/iq"
	"rosar/internal/sar/sensor"
)

// startDelay is the time from sensorStart to the first chirp.
const startDelay = 5 * time.Millisecond

// frontEnd is the part of the board that faults change while it chirps.
type frontEnd struct {
	mu        sync.Mutex
	lvds      io.Writer
	drift     float64 // by which the crystal is fast
	phase     float64 // radians added to every sample
	loseBytes bool
}

// run is the goroutine that chirps from a start to the next stop.
type run struct {
	*Radar
	path   *dataPath
	config *cfg.Config
	setup  sensor.Setup
	cancel context.CancelFunc
	done   chan struct{}

	timer *time.Timer
	// The host's instant for a time on the radar's clock, counted from the first
	// chirp, at the moment when the crystal took on its present drift.
	instant time.Time
	elapsed time.Duration
	drift   float64
}

// startChirping runs settings that the firmware has taken. Package cfg only tells
// the source what chirp and antennas they mean.
func (r *Radar) startChirping(path *dataPath) error {
	config, err := cfg.Parse(path.String())
	if err != nil {
		return err
	}
	setup, err := config.RadioSetup(r.opts.Radius)
	if err != nil {
		return err
	}
	if err := r.source.Start(setup); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.Background())
	r.chirping = &run{
		Radar: r, path: path, config: config, setup: setup, cancel: cancel, done: make(chan struct{}),
		timer: time.NewTimer(0), instant: time.Now().Add(startDelay),
	}
	r.firmware.state, r.firmware.path = running, path
	go r.chirping.chirp(ctx)
	return nil
}

func (r *Radar) stopChirping() {
	if r.chirping != nil {
		r.chirping.cancel()
		<-r.chirping.done
		r.chirping = nil
	}
}

func (r *run) chirp(ctx context.Context) {
	defer close(r.done)
	var (
		rig, timing = r.setup.Rig, r.setup.Timing
		perFrame    = int64(timing.ChirpsPerFrame)
		sampling    = r.config.Profile.Sampling() / 2
		frames      = int64(r.path.frame.atoi(4))
		streaming   = r.path.streams()
		samples     = make([]int16, rig.ChirpWords())
		group       = iq.GroupBytes / 2
		unsent      []int16 // an odd sample waits for the next chirp
		wire        []byte
		port        = newDataPort(r.path, rig)
	)
	for k := int64(0); frames == 0 || k < frames*perFrame; k++ {
		if !r.waitFor(ctx, timing.At(k)+sampling) {
			return
		}
		slot := int(k % int64(rig.Slots()))
		r.source.Chirp(samples, r.hostTime(timing.At(k)), slot)

		r.frontEnd.mu.Lock()
		lvds, drift, phase, loseBytes := r.frontEnd.lvds, r.frontEnd.drift, r.frontEnd.phase, r.frontEnd.loseBytes
		r.frontEnd.mu.Unlock()
		if drift != r.drift {
			r.instant, r.elapsed, r.drift = r.hostTime(timing.At(k)), timing.At(k), drift
		}
		rotate(samples, phase)

		if streaming && lvds != nil {
			unsent = append(unsent, samples...)
			n := len(unsent) / group * group
			wire = append(wire[:0], make([]byte, 2*n)...)
			iq.Encode(wire, unsent[:n], r.config.WordOrder())
			unsent = unsent[:copy(unsent, unsent[n:])]
			_, _ = lvds.Write(wire) // LVDS has no way to say no.
		}
		port.accumulate(samples, slot)
		if (k+1)%perFrame != 0 {
			continue
		}
		detections := port.process()
		busy := r.path.work(detections) + r.path.sending(detections)
		if !r.path.keepsUp(busy) {
			go r.overrun()
			return
		}
		lastByte := timing.At(k) + r.config.Profile.RampEnd/2 + busy
		if !r.waitFor(ctx, lastByte) {
			return
		}
		_, _ = r.data.Write(port.packet(lastByte, detections, loseBytes)) // It fails only once the radar is closed.
	}
}

// overrun fails the assertion in DPC_ObjectDetection_frameStart, unless the run is over.
func (r *run) overrun() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.chirping == r {
		r.crash(overrunException)
	}
}

func (r *run) hostTime(elapsed time.Duration) time.Time {
	return r.instant.Add(time.Duration(float64(elapsed-r.elapsed) / (1 + r.drift)))
}

// waitFor sleeps until a time on the radar's clock, and reports whether the run
// goes on.
func (r *run) waitFor(ctx context.Context, elapsed time.Duration) bool {
	if wait := time.Until(r.hostTime(elapsed)); wait > 0 {
		r.timer.Reset(wait)
		select {
		case <-r.timer.C:
		case <-ctx.Done():
		}
	}
	return ctx.Err() == nil
}

func rotate(samples []int16, phase float64) {
	if phase == 0 {
		return
	}
	sin, cos := math.Sincos(phase)
	for i := 0; i < len(samples); i += 2 {
		re, im := float64(samples[i]), float64(samples[i+1])
		samples[i], samples[i+1] = saturate(re*cos-im*sin), saturate(re*sin+im*cos)
	}
}

func saturate(v float64) int16 { return int16(max(math.MinInt16, min(math.Round(v), math.MaxInt16))) }
