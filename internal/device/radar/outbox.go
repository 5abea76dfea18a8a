package radar

import (
	"time"

	"rosar/internal/sar/sweep"
)

// outboxSpan is how far the sink may fall behind before blocks are dropped.
const outboxSpan = 2 * time.Second

// parcel is a block on its way to the sink.
type parcel struct {
	sweep.Block
	run        int // from 1
	firstIndex int64
}

// outbox stands between capture and the sink, and recycles their memory.
type outbox struct {
	full, spare chan *parcel
	ledger      *ledger
}

func newOutbox(blockPeriod time.Duration, ledger *ledger) *outbox {
	n := max(1, outboxSpan/blockPeriod)
	return &outbox{make(chan *parcel, n), make(chan *parcel, n), ledger}
}

func (o *outbox) empty() *parcel {
	select {
	case p := <-o.spare:
		p.Reset()
		return p
	default:
		return new(parcel)
	}
}

func (o *outbox) recycle(p *parcel) {
	select {
	case o.spare <- p:
	default:
	}
}

// post queues p without waiting, if need be in place of the oldest parcel.
func (o *outbox) post(p *parcel) {
	for {
		select {
		case o.full <- p:
			return
		default:
		}
		select {
		case oldest := <-o.full:
			o.ledger.droppedBlocks.Add(1)
			o.recycle(oldest)
		default:
		}
	}
}

// close ends deliver once the queue is empty. Nothing may be posted afterwards.
func (o *outbox) close() { close(o.full) }

func (o *outbox) deliver(sink Sink) {
	announced := 0
	for p := range o.full {
		if p.run != announced {
			announced = p.run
			sink.Started(p.Chirps[0].Time)
		}
		sink.Block(&p.Block, uint64(p.firstIndex))
		o.ledger.blocks.Add(1)
		o.recycle(p)
	}
}
