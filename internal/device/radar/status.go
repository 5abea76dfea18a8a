package radar

import (
	"errors"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/diag"
)

// warnFor is how long a part stays at Warn after a fault that it survived.
const warnFor = 5 * time.Second

// tally is a counter as it is published. A rise raises its warning, if it has one.
type tally struct {
	key     string
	n       int64
	warning string
}

// change is when Status first saw a tally's present value.
type change struct {
	n  int64
	at time.Time
}

// Status returns the condition of the parts "radar", "card" or "data port",
// "clock" and "chirps". A fault that keeps samples from flowing is an Error of
// the part at fault.
func (d *Driver) Status() []diag.Status {
	drift, fitSteps, wallSteps := d.stamper.clock()
	l := &d.ledger
	l.mu.Lock()
	defer l.mu.Unlock()

	radar := diag.Status{Part: "radar", Message: "capturing", Hardware: l.radarHardware}
	link := diag.Status{Part: "card", Message: "receiving", Hardware: l.linkHardware}
	linkTallies := l.cardTallies
	if d.config.Link() == cfg.Serial {
		link.Part, linkTallies = "data port", l.serialTallies
	}
	culprit := &radar
	if errors.As(l.fault, new(linkError)) {
		culprit = &link
	}
	if !l.capturing {
		if l.fault != nil {
			culprit.Raise(diag.Error, l.fault.Error())
		}
		radar.Raise(diag.Warn, "not capturing yet")
		link.Raise(diag.Warn, "not receiving yet")
	}
	l.report(&radar, l.radarTallies())
	l.report(&link, linkTallies())
	if l.fault != nil {
		culprit.Values = append(culprit.Values, diag.Value{Key: "last_fault", Text: l.fault.Error()})
	}

	clock := diag.Status{Part: "clock", Message: "tracking", Values: []diag.Value{diag.Measure("drift_ppm", drift*1e6)}}
	l.report(&clock, []tally{
		{"wall_clock_steps", int64(wallSteps), "the host's wall clock stepped, which cost a turn; let NTP slew it instead"},
		{"fit_steps", int64(fitSteps), "the radar's clock jumped by over 2 ms against the host's; the host may be overloaded"},
	})
	chirps := diag.Status{Part: "chirps", Message: "publishing"}
	l.report(&chirps, l.chirpTallies())
	return []diag.Status{radar, link, clock, chirps}
}

func (l *ledger) report(s *diag.Status, tallies []tally) {
	if l.changes == nil {
		l.changes = map[string]change{}
	}
	for _, t := range tallies {
		s.Values = append(s.Values, diag.Count(t.key, t.n))
		id := s.Part + "/" + t.key
		if l.changes[id].n != t.n {
			l.changes[id] = change{t.n, time.Now()}
		}
		if t.warning != "" && t.n != 0 && time.Since(l.changes[id].at) < warnFor {
			s.Raise(diag.Warn, t.warning)
		}
	}
}

func (l *ledger) radarTallies() []tally {
	return []tally{
		{"starts", l.starts.Load(), ""},
		{"disconnects", l.disconnects.Load(), "the command port was unplugged, and is back; check the USB cable and the slip ring"},
		{"reboots", l.reboots.Load(), "the radar rebooted, and was started again; check its power supply"},
		{"crashes", l.crashes.Load(), "the firmware crashed, and was started again; if it does so while running, lengthen the frame period"},
		{"timeouts", l.timeouts.Load(), "the firmware fell silent, and was started again"},
		{"ignored_commands", l.ignored.Load(), "the firmware ignored a command because the sensor had not stopped, and was started again"},
		{"refused_commands", l.refused.Load(), "the firmware refused a command, then took it"},
		{"resets", l.resets.Load(), ""},
		{"junk_lines", l.junk.Load(), ""},
		{"found_running", l.foundRunning.Load(), ""},
		{"unknown_commands", l.unknownCommands.Load(), ""},
	}
}

func (l *ledger) cardTallies() []tally {
	c := &l.card
	return []tally{
		{"packets", c.Packets.Load(), ""},
		{"disconnects", l.linkDisconnects.Load(), "the card stopped answering, and is back; check its Ethernet cable and supply"},
		{"silences", l.silences.Load(), "samples stopped coming, and the radar was started again"},
		{"overflows", l.overflows.Load(), "the card's buffer overflowed, and the radar was started again"},
		{"assumed_origins", l.assumedOrigin.Load(), "the card does not reset its counters, so its first packet was taken for the first chirp; if the image is wrong, power-cycle it"},
		{"stale_counters", l.staleCounters.Load(), "the card's counters were left from an earlier run, and were reset again"},
		{"lost_packets", c.Lost.Load(), "packets are being lost; check the Ethernet cable and the slip ring, and raise net.core.rmem_max"},
		{"late_packets", c.Late.Load(), ""},
		{"duplicated_packets", c.Duplicated.Load(), "packets arrive twice, at no loss; look for a loop or a bridge in the network"},
		{"reordered_packets", c.Reordered.Load(), "packets arrive out of order, at no loss"},
		{"foreign_datagrams", c.Foreign.Load(), "something other than the card sends to its ports"},
		{"replies_from_other_port", c.OtherPort.Load(), ""},
		{"status_reports", c.Reports.Load(), ""},
		{"resent_requests", c.Resent.Load(), ""},
	}
}

func (l *ledger) serialTallies() []tally {
	return []tally{
		{"frames", l.frames.Load(), ""},
		{"disconnects", l.linkDisconnects.Load(), "the data port was unplugged, and is back; check the USB cable and the slip ring"},
		{"silences", l.silences.Load(), "frames stopped coming, and the radar was started again"},
		{"broken_frames", l.brokenFrames.Load(), "frames arrive with bytes missing; check the USB cable, and avoid a shared hub"},
		{"clipped_frames", l.clipped.Load(), "an echo is too strong for 16 bits; lower the receiver gain in profileCfg"},
		{"skipped_bytes", l.skippedBytes.Load(), ""},
	}
}

func (l *ledger) chirpTallies() []tally {
	return []tally{
		{"chirps", l.chirps.Load(), ""},
		{"blocks", l.blocks.Load(), ""},
		{"dropped_blocks", l.droppedBlocks.Load(), "a subscriber is not keeping up, so the oldest chirps are dropped; capture goes on"},
		{"chirps_without_angle", l.withoutAngle.Load(), "chirps have no angle; check that the encoder node runs, on this host or on one with the same time"},
		{"lost_chirps", l.lostChirps.Load(), "chirps are missing samples, and are marked invalid"},
		{"encoder_readings", l.readings.Load(), ""},
	}
}
