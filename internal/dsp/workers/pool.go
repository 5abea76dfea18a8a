package workers

import (
	"sync"
	"sync/atomic"
	"time"
)

// patience is how long an idle goroutine polls before it sleeps. It outlasts the serial steps between the loops of a rotation,
// since a core that has gone to sleep can take as long again to wake.
const patience = time.Millisecond

// Pool runs one loop at a time. Its methods are not safe for concurrent use.
type Pool struct {
	// Tickets are numbered across all loops, so a worker that wakes late cannot
	// take one twice. Each is good for one task. Even workers take those from the
	// front and odd ones from the back, so that a task's data tend to stay in one
	// core's cache from loop to loop.
	next, limit, done atomic.Int64
	front, back       atomic.Int64
	do                func(worker, task int) // changes only while done equals limit

	aside      func()
	asideState atomic.Int32

	core     atomic.Int32 // where the caller last was
	wake     []chan struct{}
	finished chan struct{}
	workers  sync.WaitGroup
}

// New returns a pool of the given size, counting the caller as worker 0.
func New(size int) *Pool {
	p := &Pool{finished: make(chan struct{}, 1)}
	for worker := 1; worker < size; worker++ {
		wake := make(chan struct{}, 1)
		p.wake = append(p.wake, wake)
		p.workers.Go(func() {
			for range wake {
				leaveCore(p.core.Load())
				for poll(p.hasTasks) {
					p.doAside()
					p.work(worker)
				}
			}
		})
	}
	return p
}

// Borrow returns a pool that the caller was lent, or if that is nil a new one of the given size. release closes only a new one.
func Borrow(lent *Pool, size int) (p *Pool, release func()) {
	if lent != nil {
		return lent, func() {}
	}
	p = New(size)
	return p, p.Close
}

// Size returns the number of workers.
func (p *Pool) Size() int { return len(p.wake) + 1 }

// Wake tells the workers that a loop is about to start.
func (p *Pool) Wake() {
	if len(p.wake) > 0 {
		p.core.Store(currentCore())
	}
	for _, wake := range p.wake {
		signal(wake)
	}
}

// Each calls do for every task below n, and returns when all calls have.
// Calls with the same worker never overlap.
func (p *Pool) Each(n int, do func(worker, task int)) {
	p.do = do
	p.front.Store(-1)
	p.back.Store(int64(n))
	p.limit.Add(int64(n))
	p.Wake()
	p.work(0)
	for !poll(p.isDone) {
		<-p.finished
	}
}

// Close stops the workers and waits for them. Calling it again is harmless, and
// later loops run on the caller alone.
func (p *Pool) Close() {
	for _, wake := range p.wake {
		close(wake)
	}
	p.workers.Wait()
	p.wake = nil
}

func (p *Pool) hasTasks() bool {
	return p.next.Load() < p.limit.Load() || p.asideState.Load() == waiting
}

func (p *Pool) isDone() bool { return p.done.Load() == p.limit.Load() }

func (p *Pool) work(worker int) {
	for {
		ticket := p.next.Load()
		if ticket >= p.limit.Load() {
			return
		}
		if !p.next.CompareAndSwap(ticket, ticket+1) {
			continue
		}
		if worker%2 == 0 {
			p.do(worker, int(p.front.Add(1)))
		} else {
			p.do(worker, int(p.back.Add(-1)))
		}
		if limit := p.limit.Load(); p.done.Add(1) == limit {
			signal(p.finished)
		}
	}
}

// poll reports whether ready came true within patience.
func poll(ready func() bool) bool {
	for start := time.Now(); !ready(); {
		if time.Since(start) > patience {
			return false
		}
	}
	return true
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
