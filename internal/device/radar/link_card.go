package radar

import (
	"context"
	"errors"
	"fmt"
	"time"

	"rosar/internal/device/radar/dca1000"
	"rosar/internal/device/radar/iq"
	"rosar/internal/sar/sensor"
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
	// maxNap is longer than the time between the encoder's messages.
	maxNap = 40 * time.Millisecond
)

// cardLink takes raw chirps from a DCA1000.
type cardLink struct {
	*Driver
	card      *dca1000.Card
	recording bool

	started   time.Time
	origin    int64 // the card's byte count at the start of the run, or -1 if not known yet
	assembler *dca1000.Assembler
}

func (d *Driver) openCard(ctx context.Context) (link, error) {
	card, err := dca1000.Open(d.opts.Network, d.health.card)
	if err != nil {
		return nil, err
	}
	version, err := card.Version(ctx)
	if err != nil {
		card.Close()
		return nil, err
	}
	d.health.identify(&d.health.linkHardware, fmt.Sprintf("DCA1000 at %s, FPGA %s", d.opts.Network.CardAddress, version))
	return &cardLink{Driver: d, card: card, origin: -1}, nil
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

// slack returns how long packets can wait in the kernel before some are lost.
func (l *cardLink) slack() time.Duration {
	bytesPerSecond := float64(l.chirpBytes()) * l.setup.Timing.Rate()
	return time.Duration(float64(l.card.Capacity()*dca1000.PayloadBytes) / bytesPerSecond * 1e9)
}

func (l *cardLink) chirpBytes() int64 { return int64(2 * l.setup.Rig.ChirpWords()) }

// capture collects packets in batches, since waking costs more than all the rest.
// Chirps cannot leave before the encoder has covered them, so it wakes when angles
// arrive, and by its own timer only if they do not.
func (l *cardLink) capture(ctx context.Context, started time.Time) error {
	timing, order := l.setup.Timing, l.config.WordOrder()
	samples := make([]int16, l.setup.Rig.ChirpWords())
	l.started = started
	l.assembler = dca1000.NewAssembler(int(l.chirpBytes()), l.health.card, func(index int64, chirp []byte, whole bool) {
		iq.Decode(samples, chirp, order)
		l.stamper.add(index, samples, whole)
	})
	defer l.assembler.Flush()

	silence := minSilence + timing.FramePeriod + timing.At(dca1000.PayloadBytes/l.chirpBytes()+1)
	longestNap := min(maxNap, l.slack()/4)
	nap := time.NewTimer(longestNap)
	defer nap.Stop()
	for heard := time.Now(); ; nap.Reset(longestNap) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-l.anglesCame:
		case <-nap.C:
		}
		woke := time.Now()
		fresh, err := l.collect()
		l.stamper.release()
		switch {
		case err != nil:
			return err
		case fresh:
			heard = woke
			l.health.flowing()
		case woke.Sub(heard) > silence:
			return fmt.Errorf("%w for %v; check the ribbon cable to the radar, the Ethernet cable, and that no firewall blocks UDP port %d",
				errNoData, silence.Round(100*time.Millisecond), l.opts.Network.HostDataPort)
		}
	}
}

// collect takes the packets that are waiting, and reports whether any was new.
func (l *cardLink) collect() (fresh bool, err error) {
	// Chirps are timed at the middle of their samples, and sent after the last.
	sampling := l.config.Profile.Sampling() / 2
	for range l.card.Capacity() + 1 {
		p, arrival, err := l.card.Receive()
		if errors.Is(err, dca1000.ErrNoPacket) {
			break
		} else if err != nil {
			return fresh, err
		}
		elapsed := arrival.Sub(l.started)
		if l.origin < 0 {
			l.origin, err = l.findOrigin(p, elapsed)
			if err != nil {
				return fresh, err
			}
		}
		p.Offset -= l.origin
		if p.Offset < 0 {
			continue
		}
		last := (p.End() - 1) / l.chirpBytes()
		if !possible(l.setup.Timing, last, elapsed) {
			return fresh, fmt.Errorf("%w: it is ahead of the clock; check that nothing else commands the radar or the card", errStale)
		}
		l.stamper.observe(l.setup.Timing.At(last)+sampling, arrival)
		fresh = l.assembler.Add(p) || fresh
	}
	return fresh, nil
}

// findOrigin judges a run's first packet. After a reset the card counts from zero,
// so the packet may lie a little way in, but only by whole packets that the radar
// has had time to fill.
func (l *cardLink) findOrigin(p dca1000.Packet, elapsed time.Duration) (int64, error) {
	if p.Offset == (int64(p.Sequence)-1)*int64(len(p.Payload)) && possible(l.setup.Timing, (p.End()-1)/l.chirpBytes(), elapsed) {
		l.staleCount = 0
		return 0, nil
	}
	l.staleCount++
	if l.staleCount <= staleRuns {
		return 0, fmt.Errorf("%w: it began at %d after a reset; if this goes on, power-cycle the card", errStale, p.Offset)
	}
	l.health.assumedOrigin.Add()
	return p.Offset, nil
}

// possible reports whether the radar can have sent a chirp so soon after its start.
func possible(t sensor.Timing, index int64, elapsed time.Duration) bool {
	const tolerance = 1000 // the radar's clock may be one part in this many fast
	elapsed += elapsed/tolerance + time.Millisecond
	// The first test keeps an absurd index from overflowing the second.
	return index/int64(t.ChirpsPerFrame) <= int64(elapsed/t.FramePeriod) && t.At(index) <= elapsed
}
