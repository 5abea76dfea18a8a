package dca1000

import "sync/atomic"

// Counters tallies what a [Card] and an [Assembler] meet. One set can outlive
// many of both, and may be read while they work.
type Counters struct {
	Packets    atomic.Int64 // data packets from the card
	Lost       atomic.Int64 // packets given up for lost
	Duplicated atomic.Int64 // packets that came again
	Reordered  atomic.Int64 // packets that came out of order, in time to be used
	Late       atomic.Int64 // packets that came after they were given up
	Foreign    atomic.Int64 // datagrams from another address, or in no known format
	OtherPort  atomic.Int64 // replies from a port other than the one addressed
	Reports    atomic.Int64 // status messages that the card sent unasked
	Resent     atomic.Int64 // requests repeated for want of a reply
}
