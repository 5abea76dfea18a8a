package crew

import (
	"sync"
	"sync/atomic"
	"time"
)

// patience is how long an idle goroutine polls before it sleeps.
const patience = 150 * time.Microsecond

// Crew runs one loop at a time. Its methods are not safe for concurrent use.
type Crew struct {
	// Tickets are numbered across all loops, so a member that wakes late cannot
	// take one twice. Each is good for one task. Even members take those from the
	// front and odd ones from the back, so that a task's data tend to stay in one
	// core's cache from loop to loop.
	next, limit, done atomic.Int64
	front, back       atomic.Int64
	do                func(member, task int) // changes only while done equals limit

	core     atomic.Int32 // where the caller last was
	wake     []chan struct{}
	finished chan struct{}
	members  sync.WaitGroup
}

// New returns a crew of the given size, counting the caller as member 0.
func New(size int) *Crew {
	c := &Crew{finished: make(chan struct{}, 1)}
	for member := 1; member < size; member++ {
		wake := make(chan struct{}, 1)
		c.wake = append(c.wake, wake)
		c.members.Go(func() {
			for range wake {
				leaveCore(c.core.Load())
				for c.work(member); poll(c.hasTasks); {
					c.work(member)
				}
			}
		})
	}
	return c
}

// Size returns the number of members.
func (c *Crew) Size() int { return len(c.wake) + 1 }

// Wake tells the members that a loop is about to start.
func (c *Crew) Wake() {
	if len(c.wake) > 0 {
		c.core.Store(currentCore())
	}
	for _, wake := range c.wake {
		signal(wake)
	}
}

// Each calls do for every task below n, and returns when all calls have.
// Calls with the same member never overlap.
func (c *Crew) Each(n int, do func(member, task int)) {
	c.do = do
	c.front.Store(-1)
	c.back.Store(int64(n))
	c.limit.Add(int64(n))
	c.Wake()
	c.work(0)
	for !poll(c.isDone) {
		<-c.finished
	}
}

// Close stops the members and waits for them. Calling it again is harmless, and
// later loops run on the caller alone.
func (c *Crew) Close() {
	for _, wake := range c.wake {
		close(wake)
	}
	c.members.Wait()
	c.wake = nil
}

func (c *Crew) hasTasks() bool { return c.next.Load() < c.limit.Load() }

func (c *Crew) isDone() bool { return c.done.Load() == c.limit.Load() }

func (c *Crew) work(member int) {
	for {
		ticket := c.next.Load()
		if ticket >= c.limit.Load() {
			return
		}
		if !c.next.CompareAndSwap(ticket, ticket+1) {
			continue
		}
		if member%2 == 0 {
			c.do(member, int(c.front.Add(1)))
		} else {
			c.do(member, int(c.back.Add(-1)))
		}
		if limit := c.limit.Load(); c.done.Add(1) == limit {
			signal(c.finished)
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
