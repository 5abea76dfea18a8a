package diag

import "sync"

// Queue is a bounded queue for one consumer that drops its oldest item when it
// is full, so producers never wait. It recycles the items' memory.
type Queue[T any] struct {
	waiting, spare chan T
	dropped        *Counter

	mu     sync.Mutex // held by producers
	closed bool
}

// NewQueue returns a queue of size items, which counts its losses in dropped.
func NewQueue[T any](size int, dropped *Counter) *Queue[T] {
	// One more item may be with the consumer, and one with a producer.
	return &Queue[T]{waiting: make(chan T, size), spare: make(chan T, size+2), dropped: dropped}
}

// Spare returns a used item to fill again, or else the zero value.
func (q *Queue[T]) Spare() (item T) {
	select {
	case item = <-q.spare:
	default:
	}
	return item
}

// Put adds an item. After Close it does nothing.
func (q *Queue[T]) Put(item T) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closed {
		return
	}
	if len(q.waiting) == cap(q.waiting) {
		select {
		case oldest := <-q.waiting:
			q.dropped.Add()
			q.recycle(oldest)
		default:
		}
	}
	q.waiting <- item
}

// All yields the items, which must not be kept, until the queue is closed and empty.
func (q *Queue[T]) All(yield func(T) bool) {
	for item := range q.waiting {
		if !yield(item) {
			return
		}
		q.recycle(item)
	}
}

func (q *Queue[T]) recycle(item T) {
	select {
	case q.spare <- item:
	default:
	}
}

// Close ends All once it has had what is waiting. Call it once.
func (q *Queue[T]) Close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	close(q.waiting)
}
