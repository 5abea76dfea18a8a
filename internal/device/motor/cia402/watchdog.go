package cia402

import (
	"fmt"

	"rosar/internal/link/canopen"
)

var (
	guardTime         = canopen.U16(0x100C, 0)
	lifeTimeFactor    = canopen.U8(0x100D, 0)
	heartbeatConsumer = canopen.U32(0x1016, 1)
	heartbeatProducer = canopen.U16(0x1017, 0) // a node that sends heartbeats cannot be guarded
	abortOption       = canopen.U16(0x6007, 0)
)

const (
	abortByFault     = 1 // of 0x6007
	abortByQuickStop = 3

	feedsPerWatchdog = 10 // at most: they go out only during calls
	guardsPerLife    = 5  // the life time factor
)

// checkWatchdog reports a drive that can neither watch a heartbeat nor be guarded.
func (d *Drive) checkWatchdog() error {
	if !d.guarded {
		return nil
	}
	period, err := d.node.ReadOr(heartbeatProducer, 0)
	if err == nil {
		err = d.node.Expect(lifeTimeFactor)
	}
	if err == nil && period == 0 {
		err = d.node.Guard()
	}
	if err != nil {
		return fmt.Errorf("the drive cannot watch a heartbeat, and node guarding fails, so it would keep turning if the host died "+
			"(the adapter must pass remote frames): %w", err)
	}
	return nil
}

// armWatchdog returns whether the drive has taken an order for a lost host.
func (d *Drive) armWatchdog() (instructed bool, err error) {
	// Some drives refuse to overwrite an entry that is in use.
	if err := d.disarmWatchdog(); err != nil {
		return false, err
	}
	ms := uint32(d.limits.Watchdog.Milliseconds())
	if d.guarded {
		err = d.armGuarding(ms)
	} else {
		err = d.node.Write(heartbeatConsumer, uint32(d.opts.Host)<<16|ms)
	}
	if err != nil {
		return false, err
	}
	for _, option := range []uint32{abortByQuickStop, abortByFault} {
		if err := d.node.Write(abortOption, option); !canopen.Refused(err) {
			return true, err
		}
	}
	return false, nil
}

func (d *Drive) armGuarding(ms uint32) error {
	if err := d.node.Write(heartbeatProducer, 0); err != nil && !canopen.Absent(err) {
		return err
	}
	if err := d.node.WriteAll(guardTime.Set(ms/guardsPerLife), lifeTimeFactor.Set(guardsPerLife)); err != nil {
		return err
	}
	return d.node.Guard()
}

// feed feeds the watchdog now, and from now on. The first feed is what starts it.
func (d *Drive) feed() error {
	frame := canopen.Heartbeat(d.opts.Host)
	if d.guarded {
		frame = canopen.GuardRequest(d.opts.Node)
	}
	return d.node.Feed(frame, d.limits.Watchdog/feedsPerWatchdog)
}

func (d *Drive) disarmWatchdog() error {
	if d.guarded {
		return d.node.Write(lifeTimeFactor, 0)
	}
	return d.node.Write(heartbeatConsumer, 0)
}
