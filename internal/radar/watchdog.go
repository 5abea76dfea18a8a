package radar

import (
	"context"
	"sync"
	"time"
)

type deadliner interface{ SetReadDeadline(time.Time) error }

// watchdog makes reads from a link fail with os.ErrDeadlineExceeded when it has
// not been fed for too long, or as soon as a context is done.
type watchdog struct {
	stop    func() bool
	link    deadliner
	silence time.Duration

	mu        sync.Mutex
	cancelled bool
}

func newWatchdog(ctx context.Context, link deadliner, silence time.Duration) *watchdog {
	w := &watchdog{link: link, silence: silence}
	w.feed()
	w.stop = context.AfterFunc(ctx, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.cancelled = true
		_ = link.SetReadDeadline(time.Now()) // On a broken link the read fails anyway.
	})
	return w
}

func (w *watchdog) feed() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.cancelled {
		_ = w.link.SetReadDeadline(time.Now().Add(w.silence)) // as above
	}
}
