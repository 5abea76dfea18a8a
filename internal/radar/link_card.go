package radar

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"rosar/internal/radar/dca1000"
	"rosar/internal/radar/iq"
	"rosar/internal/sensor"
)

var (
	errNoData = errors.New("no samples arrived")
	errStale  = errors.New("the capture card's byte count does not belong to this run")
)

const (
	// minSilence is how much longer than its frames explain a link may stay quiet.
	minSilence = time.Second
	// staleRuns is how often the card is reset in vain before its first packet is
	// taken for the start of the run.
	staleRuns = 2
)

// cardLink takes raw chirps from a DCA1000.
type cardLink struct {
	*Driver
	card      *dca1000.Card
	recording bool
}

func (d *Driver) openCard(ctx context.Context) (link, error) {
	card, err := dca1000.Open(d.opts.Network, &d.ledger.card)
	if err != nil {
		return nil, err
	}
	version, err := card.Version(ctx)
	if err != nil {
		card.Close()
		return nil, err
	}
	d.ledger.linked(fmt.Sprintf("DCA1000 at %s, FPGA %s", d.opts.Network.CardAddress, version))
	return &cardLink{Driver: d, card: card}, nil
}

func (l *cardLink) resetRadar(ctx context.Context) error { return l.card.ResetRadar(ctx) }

func (l *cardLink) prepare(ctx context.Context) error {
	l.recording = true
	return l.card.Start(ctx)
}

func (l *cardLink) close(ctx context.Context) {
	if l.recording {
		ctx, cancel := context.WithTimeout(ctx, retryDelay)
		defer cancel()
		_ = l.card.Stop(ctx) // A card that misses this is stopped by the next Start.
	}
	l.card.Close()
}

func (l *cardLink) capture(ctx context.Context, started time.Time) error {
	var (
		timing, order = l.setup.Timing, l.config.WordOrder()
		samples       = make([]int16, l.setup.Rig.ChirpWords())
		chirpBytes    = int64(2 * len(samples))
		silence       = minSilence + timing.FramePeriod + timing.At(dca1000.PayloadBytes/chirpBytes+1)
		// Chirps are timed at the middle of their samples, and sent after the last.
		sampling = halfSampling(l.setup.Rig.Waveform)
		origin   = int64(-1) // the card's byte count at the start of the run
	)
	assembler := dca1000.NewAssembler(int(chirpBytes), &l.ledger.card, func(index int64, chirp []byte, whole bool) {
		iq.Decode(samples, chirp, order)
		l.stamper.add(index, samples, whole)
	})
	defer assembler.Flush()
	watch := newWatchdog(ctx, l.card, silence)
	defer watch.stop()

	for {
		p, arrival, err := l.card.Receive()
		if errors.Is(err, os.ErrDeadlineExceeded) && ctx.Err() == nil {
			return fmt.Errorf("%w for %v; check the ribbon cable to the radar, the Ethernet cable, and that no firewall blocks UDP port %d",
				errNoData, silence.Round(100*time.Millisecond), l.opts.Network.HostDataPort)
		} else if err != nil {
			return err
		}
		if origin < 0 {
			if origin, err = l.origin(p, arrival.Sub(started)); err != nil {
				return err
			}
		}
		p.Offset -= origin
		last := (p.End() - 1) / chirpBytes
		if !possible(timing, last, arrival.Sub(started)) {
			return fmt.Errorf("%w: it is ahead of the clock; check that nothing else commands the radar or the card", errStale)
		}
		if p.Offset < 0 {
			continue
		}
		l.stamper.observe(timing.At(last)+sampling, arrival)
		if assembler.Add(p) {
			l.ledger.flowing()
			watch.feed()
		}
		l.stamper.release()
	}
}

// origin judges a run's first packet. After a reset the card counts from zero,
// so the packet may lie a little way in, but only by whole packets that the radar
// has had time to fill.
func (l *cardLink) origin(p dca1000.Packet, elapsed time.Duration) (int64, error) {
	chirpBytes := int64(2 * l.setup.Rig.ChirpWords())
	if p.Offset == (int64(p.Sequence)-1)*int64(len(p.Payload)) && possible(l.setup.Timing, (p.End()-1)/chirpBytes, elapsed) {
		l.staleCount = 0
		return 0, nil
	}
	if l.staleCount++; l.staleCount <= staleRuns {
		return 0, fmt.Errorf("%w: it began at %d after a reset; if this goes on, power-cycle the card", errStale, p.Offset)
	}
	l.ledger.assumedOrigin.Add(1)
	return p.Offset, nil
}

// possible reports whether the radar can have sent a chirp so soon after its start.
func possible(t sensor.Timing, index int64, elapsed time.Duration) bool {
	const tolerance = 1000 // the radar's clock may be one part in this many fast
	elapsed += elapsed/tolerance + time.Millisecond
	// The first test keeps an absurd index from overflowing the second.
	return index/int64(t.ChirpsPerFrame) <= int64(elapsed/t.FramePeriod) && t.At(index) <= elapsed
}

func halfSampling(w sensor.Waveform) time.Duration {
	return time.Duration(float64(w.Samples) / w.SampleRate / 2 * 1e9)
}
