package radar

import (
	"errors"
	"sync"
	"sync/atomic"

	"rosar/internal/device/radar/cli"
	"rosar/internal/device/radar/dca1000"
	"rosar/internal/link/serialport"
)

// ledger is all that the driver has to say about itself. Its counters run for
// the life of the driver.
type ledger struct {
	starts, resets, junk, foundRunning, unknownCommands, refused atomic.Int64
	timeouts, crashes, reboots, ignored, disconnects             atomic.Int64

	card                                        dca1000.Counters
	staleCounters, assumedOrigin, overflows     atomic.Int64
	frames, brokenFrames, skippedBytes, clipped atomic.Int64
	silences, linkDisconnects                   atomic.Int64

	chirps, lostChirps, withoutAngle, readings atomic.Int64
	blocks, droppedBlocks                      atomic.Int64

	mu                          sync.Mutex
	capturing                   bool
	fault                       error // why the last run ended
	radarHardware, linkHardware string
	changes                     map[string]change // by part and key
}

// fail records why a run ended or could not start.
func (l *ledger) fail(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	disconnects := &l.disconnects
	if errors.As(err, new(linkError)) {
		disconnects = &l.linkDisconnects
	}
	for _, kind := range []struct {
		error
		counter *atomic.Int64
		lasting bool // it is met again by every attempt, so only the first counts
	}{
		{serialport.ErrUnplugged, disconnects, true},
		{dca1000.ErrSilent, disconnects, true},
		{dca1000.ErrOverflow, &l.overflows, false},
		{cli.ErrSilent, &l.timeouts, false},
		{cli.ErrCrashed, &l.crashes, false},
		{cli.ErrRebooted, &l.reboots, false},
		{errIgnored, &l.ignored, false},
		{errStale, &l.staleCounters, false},
		{errNoData, &l.silences, false},
	} {
		repeated := kind.lasting && !l.capturing && errors.Is(l.fault, kind.error)
		if errors.Is(err, kind.error) && !repeated {
			kind.counter.Add(1)
		}
	}
	l.capturing, l.fault = false, err
}

func (l *ledger) flowing() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.capturing = true
}

func (l *ledger) identified(v cli.Version) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.radarHardware = v.String()
}

func (l *ledger) linked(hardware string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.linkHardware = hardware
}
