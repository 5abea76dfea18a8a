package radar

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"rosar/internal/device/radar/tlv"
	"rosar/internal/link/serialport"
)

// serialLink takes one range profile a frame from the radar's data port.
type serialLink struct {
	*Driver
	port *serialport.Port
}

func (d *Driver) openSerial() (link, error) {
	port, err := serialport.Open(d.opts.DataPort, d.config.DataBaud())
	if err != nil {
		return nil, err
	}
	d.health.identify(&d.health.linkHardware, d.opts.DataPort)
	return &serialLink{d, port}, nil
}

func (l *serialLink) resetRadar(context.Context) error { return errors.ErrUnsupported }

func (l *serialLink) prepare(context.Context) error { return l.port.Discard() }

func (l *serialLink) close(context.Context) { l.port.Close() }

func (l *serialLink) capture(ctx context.Context, started time.Time) error {
	var (
		rig, timing = l.setup.Rig, l.setup.Timing
		rebuilder   = tlv.NewRebuilder(rig.Waveform.Samples, l.config.RangeBins(), rig.Receivers)
		samples     = make([]int16, rig.ChirpWords())
		nothing     = make([]int16, rig.ChirpWords())
		silence     = minSilence + 2*timing.FramePeriod
		// The firmware averages a frame, so its chirp is timed at the middle.
		latency  = (l.config.Burst()-l.config.Profile.Idle)/2 + l.config.LeastDelay()
		chunk    = make([]byte, 16<<10)
		decoder  tlv.Decoder
		next     int64
		previous []byte // the profiles of frame next-1
		hint     = "check that this is the radar's data port"
	)
	defer context.AfterFunc(ctx, func() { l.port.Close() })()

	for deadline := time.Now().Add(silence); ; {
		if err := l.port.SetReadDeadline(deadline); err != nil {
			return err
		}
		n, err := l.port.Read(chunk)
		arrival := time.Now()
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return fmt.Errorf("%w on %s for %v; %s", errNoData, l.opts.DataPort, silence.Round(100*time.Millisecond), hint)
		} else if err != nil {
			return err
		}
		decoder.Feed(chunk[:n])
		for p, ok := decoder.Next(); ok; p, ok = decoder.Next() {
			index := int64(p.Frame) - 1
			profiles := p.Find(tlv.ComplexProfiles)
			clipped, err := rebuilder.Rebuild(samples, profiles)
			if err != nil {
				hint = fmt.Sprintf("%v; check that the firmware is TI's demo for the ISK's antennas", err)
			}
			if err != nil || index < next || !possible(timing, index, arrival.Sub(started)) {
				decoder.Broken++
				continue
			}
			if clipped {
				l.health.clipped.Add()
			}
			l.stamper.observe(timing.At(index)+latency, arrival)
			// Without a detection the firmware sends its old profiles again. They may be
			// those of a frame that was lost, or of an earlier run.
			stale := bytes.Equal(profiles, previous) || p.Points == 0 && (index != next || index == 0)
			previous = append(previous[:0], profiles...)
			if stale {
				l.health.staleFrames.Add()
				clear(samples)
			}
			for ; next < index; next++ {
				l.stamper.add(next, nothing, false)
			}
			l.stamper.add(index, samples, !stale)
			next++
			l.health.frames.Add()
			l.health.flowing()
			deadline = arrival.Add(silence)
		}
		l.health.brokenFrames.AddN(int64(decoder.Broken))
		l.health.skippedBytes.AddN(int64(decoder.Skipped))
		decoder.Broken, decoder.Skipped = 0, 0
		l.stamper.release()
	}
}
