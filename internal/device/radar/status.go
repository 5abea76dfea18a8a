package radar

import (
	"errors"
	"sync"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/device/radar/cli"
	"rosar/internal/device/radar/dca1000"
	"rosar/internal/diag"
	"rosar/internal/link/serialport"
)

// warnFor is how long a part stays at Warn after a fault that it survived.
const warnFor = 5 * time.Second

// health is all that the driver has to say about itself. Its counters run for
// the life of the driver. Those of the link that is not in use are nil.
type health struct {
	radarPart, linkPart, clockPart, chirpsPart diag.Counters

	starts, resets, junk, foundRunning, unknownCommands, refused *diag.Counter
	timeouts, crashes, reboots, ignored, disconnects             *diag.Counter

	card                                                     *dca1000.Counters
	staleCounters, assumedOrigin, overflows                  *diag.Counter
	frames, brokenFrames, staleFrames, skippedBytes, clipped *diag.Counter
	silences, linkDisconnects                                *diag.Counter

	wallSteps, fitSteps                                     *diag.Counter
	chirps, lostChirps, withoutAngle, blocks, droppedBlocks *diag.Counter
	readings, wildReadings, bridgedGaps                     *diag.Counter

	mu                          sync.Mutex
	capturing                   bool
	fault                       error // why the last run ended
	radarHardware, linkHardware string
}

// newHealth lists each part's counters with the most telling warning first.
func newHealth(link cfg.Link) *health {
	h := new(health)
	h.radarPart.Hold, h.linkPart.Hold, h.clockPart.Hold, h.chirpsPart.Hold = warnFor, warnFor, warnFor, warnFor

	counter := h.radarPart.Counter
	h.starts = counter("starts", "")
	h.disconnects = counter("disconnects", "the command port was unplugged, and is back; check the USB cable and the slip ring")
	h.reboots = counter("reboots", "the radar rebooted, and was started again; check its power supply")
	h.crashes = counter("crashes", "the firmware crashed, and was started again; if it does so while running, lengthen the frame period")
	h.timeouts = counter("timeouts", "the firmware fell silent, and was started again")
	h.ignored = counter("ignored_commands", "the firmware ignored a command because the sensor had not stopped, and was started again")
	h.refused = counter("refused_commands", "the firmware refused a command, then took it")
	h.resets = counter("resets", "")
	h.junk = counter("junk_lines", "")
	h.foundRunning = counter("found_running", "")
	h.unknownCommands = counter("unknown_commands", "")

	counter = h.linkPart.Counter
	if link == cfg.Card {
		h.linkDisconnects = counter("disconnects", "the card stopped answering, and is back; check its Ethernet cable and supply")
		h.silences = counter("silences", "samples stopped coming, and the radar was started again")
		h.overflows = counter("overflows", "the card's buffer overflowed, and the radar was started again")
		h.assumedOrigin = counter("assumed_origins", "the card does not reset its counters, so its first packet was taken for the first chirp; "+
			"if the image is wrong, power-cycle it")
		h.staleCounters = counter("stale_counters", "the card's counters were left from an earlier run, and were reset again")
		h.card = dca1000.NewCounters(&h.linkPart)
	} else {
		h.frames = counter("frames", "")
		h.linkDisconnects = counter("disconnects", "the data port was unplugged, and is back; check the USB cable and the slip ring")
		h.silences = counter("silences", "frames stopped coming, and the radar was started again")
		h.brokenFrames = counter("broken_frames", "frames arrive with bytes missing; check the USB cable, and avoid a shared hub")
		h.staleFrames = counter("stale_frames",
			"the firmware detects nothing in some frames, so their profiles are lost; lower cfarCfg's range threshold")
		h.clipped = counter("clipped_frames", "an echo is too strong for 16 bits; lower the receiver gain in profileCfg")
		h.skippedBytes = counter("skipped_bytes", "")
	}

	counter = h.clockPart.Counter
	h.wallSteps = counter("wall_clock_steps", "the host's wall clock stepped, which cost a turn; let NTP slew it instead")
	h.fitSteps = counter("fit_steps", "the radar's clock jumped by over 2 ms against the host's; the host may be overloaded")

	counter = h.chirpsPart.Counter
	h.chirps = counter("chirps", "")
	h.blocks = counter("blocks", "")
	h.droppedBlocks = counter("dropped_blocks", "a subscriber is not keeping up, so the oldest chirps are dropped; capture goes on")
	h.withoutAngle = counter("chirps_without_angle",
		"chirps have no angle; check that the encoder node runs, on this host or on one with the same time")
	h.lostChirps = counter("lost_chirps", "chirps are missing samples, and are marked invalid")
	h.readings = counter("encoder_readings", "")
	h.bridgedGaps = counter("bridged_encoder_gaps", "")
	h.wildReadings = counter("wild_encoder_readings", "a wild encoder reading was dropped; check the encoder and its cable")
	return h
}

// fail records why a run ended or could not start.
func (h *health) fail(err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	disconnects := h.disconnects
	if errors.As(err, new(linkError)) {
		disconnects = h.linkDisconnects
	}
	for _, kind := range []struct {
		error
		counter *diag.Counter
		lasting bool // it is met again by every attempt, so only the first counts
	}{
		{serialport.ErrUnplugged, disconnects, true},
		{dca1000.ErrSilent, disconnects, true},
		{dca1000.ErrOverflow, h.overflows, false},
		{cli.ErrSilent, h.timeouts, false},
		{cli.ErrCrashed, h.crashes, false},
		{cli.ErrRebooted, h.reboots, false},
		{errIgnored, h.ignored, false},
		{errStale, h.staleCounters, false},
		{errNoData, h.silences, false},
	} {
		repeated := kind.lasting && !h.capturing && errors.Is(h.fault, kind.error)
		if errors.Is(err, kind.error) && !repeated {
			kind.counter.Add()
		}
	}
	h.capturing, h.fault = false, err
}

func (h *health) flowing() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.capturing = true
}

// identify sets radarHardware or linkHardware.
func (h *health) identify(hardware *string, name string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	*hardware = name
}

// Status returns the condition of the parts "radar", "card" or "data port",
// "clock" and "chirps". A fault that keeps samples from flowing is an Error of
// the part at fault.
func (d *Driver) Status() []diag.Status {
	drift := d.stamper.checkClocks()
	h := d.health
	h.mu.Lock()
	defer h.mu.Unlock()

	radar := diag.Status{Part: "radar", Message: "capturing", Hardware: h.radarHardware}
	link := diag.Status{Part: "card", Message: "receiving", Hardware: h.linkHardware}
	clock := diag.Status{Part: "clock", Message: "tracking", Values: []diag.Value{diag.Measure("drift_ppm", drift*1e6)}}
	chirps := diag.Status{Part: "chirps", Message: "publishing"}
	if d.config.Link() == cfg.Serial {
		link.Part = "data port"
	}
	culprit := &radar
	if errors.As(h.fault, new(linkError)) {
		culprit = &link
	}
	if !h.capturing {
		if h.fault != nil {
			culprit.Raise(diag.Error, h.fault.Error())
		}
		radar.Raise(diag.Warn, "not capturing yet")
		link.Raise(diag.Warn, "not receiving yet")
	}
	h.radarPart.Report(&radar)
	h.linkPart.Report(&link)
	h.clockPart.Report(&clock)
	h.chirpsPart.Report(&chirps)
	if h.fault != nil {
		culprit.Values = append(culprit.Values, diag.Value{Key: "last_fault", Text: h.fault.Error()})
	}
	return []diag.Status{radar, link, clock, chirps}
}
