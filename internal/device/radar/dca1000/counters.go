package dca1000

import "rosar/internal/diag"

// Counters counts what a [Card] and an [Assembler] meet. One set can outlive
// many of both, and may be read while they work.
type Counters struct {
	Packets, Lost, Late, Duplicated, Reordered *diag.Counter // data packets; Late ones came after they were given up
	Foreign                                    *diag.Counter // datagrams from another address, or in no known format
	OtherPort, Reports, Resent                 *diag.Counter
}

// NewCounters adds the counters to list.
func NewCounters(list *diag.Counters) *Counters {
	return &Counters{
		Packets: list.Counter("packets", ""),
		Lost: list.Counter("lost_packets",
			"packets are being lost; check the Ethernet cable and the slip ring, and raise net.core.rmem_max"),
		Late:       list.Counter("late_packets", ""),
		Duplicated: list.Counter("duplicated_packets", "packets arrive twice, at no loss; look for a loop or a bridge in the network"),
		Reordered:  list.Counter("reordered_packets", "packets arrive out of order, at no loss"),
		Foreign:    list.Counter("foreign_datagrams", "something other than the card sends to its ports"),
		OtherPort:  list.Counter("replies_from_other_port", ""),
		Reports:    list.Counter("status_reports", ""),
		Resent:     list.Counter("resent_requests", ""),
	}
}
