package radar

import (
	"math"
	"slices"
	"sync"
	"time"

	"rosar/internal/diag"
	"rosar/internal/link/clocksync"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// stepQuarantine is how long after a step of the wall clock encoder readings are
// refused, since they may have been stamped before it.
const stepQuarantine = 30 * time.Millisecond

// queueSpan is how far the sink may fall behind before blocks are dropped.
const queueSpan = 2 * time.Second

// runBlock is a block with its place in a run.
type runBlock struct {
	sweep.Block
	run        int // from 1
	firstIndex int64
}

// pending is a chirp that waits for the clock fit or for the encoder.
type pending struct {
	index   int64
	samples []int16
	whole   bool
	sent    time.Time // when the radar sent it; zero until the fit has settled
	giveUp  time.Time
}

// stamper gives chirps their times and angles, and packs them into blocks.
// Chirps are timed on the monotonic clock, and get their stamps only as they
// meet the encoder's, so a step of the wall clock costs only the chirps around it.
type stamper struct {
	timing       sensor.Timing
	slots        int64
	blockPeriod  time.Duration
	angleTimeout time.Duration
	out          *diag.Queue[*runBlock]
	health       *health

	mu        sync.Mutex
	fit       clocksync.Fit
	wall      clocksync.Wall
	wallSteps int
	deafUntil time.Time
	track     sweep.Track
	newest    sweep.Reading // the last one given to the track
	run       int
	queue     []pending
	spare     [][]int16
	block     *runBlock // being filled, or nil
	lastSent  time.Time // of the newest chirp packed
	lastAngle float64
}

func newStamper(opts Options, setup sensor.Setup, health *health) *stamper {
	return &stamper{
		timing: setup.Timing, slots: int64(setup.Rig.Slots()),
		blockPeriod: opts.BlockPeriod, angleTimeout: opts.AngleTimeout,
		out:    diag.NewQueue[*runBlock](int(max(1, queueSpan/opts.BlockPeriod)), health.droppedBlocks),
		health: health, wall: clocksync.Wall{Now: opts.Now},
	}
}

// begin starts a run, whose chirps count from 0.
func (s *stamper) begin() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.run++
	s.fit.Reset()
}

// end sends what the run has left, without waiting for the encoder.
func (s *stamper) end() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pack(true)
	s.send()
}

// observe records that data which was complete some time after the run's first
// chirp had arrived by an instant.
func (s *stamper) observe(complete time.Duration, arrival time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.fit.Observe(complete, arrival)
}

// add queues a copy of the run's next chirp.
func (s *stamper) add(index int64, samples []int16, whole bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var memory []int16
	if n := len(s.spare) - 1; n >= 0 {
		memory, s.spare = s.spare[n][:0], s.spare[:n]
	}
	p := pending{index: index, samples: append(memory, samples...), whole: whole, giveUp: time.Now().Add(s.angleTimeout)}
	if s.fit.Settled() {
		p.sent = s.fit.At(s.timing.At(index))
	}
	s.queue = append(s.queue, p)
}

// release sends on the chirps that need wait no longer.
func (s *stamper) release() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pack(false)
}

func (s *stamper) addAngles(readings []sweep.Reading) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.followWall()
	if time.Now().After(s.deafUntil) {
		for _, r := range readings {
			s.follow(r)
		}
	}
	s.health.readings.AddN(int64(len(readings)))
	s.pack(false)
}

// follow adds a reading to the track, after any that bridge a gap before it.
func (s *stamper) follow(r sweep.Reading) {
	between := bridge(&s.track, s.newest, r)
	if len(between) > 0 {
		s.health.bridgedGaps.Add()
	}
	for _, r := range append(between, r) {
		if _, wild := s.track.Add(r); wild {
			s.health.wildReadings.Add()
		}
	}
	s.newest = r
}

// followWall forgets the readings from before a step of the wall clock: a small
// step would otherwise give chirps the wrong angles, unflagged.
func (s *stamper) followWall() {
	if steps := s.wall.Steps(); steps != s.wallSteps {
		s.wallSteps = steps
		s.track = sweep.Track{}
		s.deafUntil = time.Now().Add(stepQuarantine)
		s.send()
	}
}

func (s *stamper) pack(all bool) {
	if !all && !s.fit.Settled() {
		return
	}
	now, done := time.Now(), 0
	for _, p := range s.queue {
		if p.sent.IsZero() {
			p.sent = s.fit.At(s.timing.At(p.index))
		}
		// When the fit has stepped back, time stands still until it has caught up.
		overtaken := !p.sent.After(s.lastSent)
		if overtaken {
			p.sent = s.lastSent.Add(time.Nanosecond)
		}
		chirp := sweep.Chirp{Time: s.wall.Stamp(p.sent), Slot: uint8(p.index % s.slots)}
		s.followWall()
		angle, coverage := s.track.At(chirp.Time)
		if coverage == sweep.Pending && !all && now.Before(p.giveUp) {
			break
		}
		if coverage == sweep.Known && !overtaken {
			chirp.Angle = angle
		} else {
			chirp.Flaw |= sweep.AngleUnknown
			s.health.withoutAngle.Add()
		}
		if !p.whole {
			chirp.Flaw |= sweep.SamplesLost
			s.health.lostChirps.Add()
		}
		s.append(p, chirp)
		done++
	}
	s.queue = slices.Delete(s.queue, 0, done)
}

func (s *stamper) append(p pending, chirp sweep.Chirp) {
	if s.block == nil {
		s.block = s.out.Spare()
		if s.block == nil {
			s.block = new(runBlock)
		}
		s.block.Reset()
		s.block.run, s.block.firstIndex = s.run, p.index
	}
	s.block.Append(chirp, p.samples)
	s.spare = append(s.spare, p.samples)
	s.lastSent = p.sent
	s.health.chirps.Add()

	// The first chirp past angle 0 completes a turn, and an image waits for it.
	turned := false
	if chirp.Flaw&sweep.AngleUnknown == 0 {
		turned = math.Abs(chirp.Angle-s.lastAngle) > math.Pi
		s.lastAngle = chirp.Angle
	}
	if turned || s.timing.At(p.index+1)-s.timing.At(s.block.firstIndex) >= s.blockPeriod {
		s.send()
	}
}

func (s *stamper) send() {
	if s.block != nil {
		s.out.Put(s.block)
		s.block = nil
	}
}

// checkClocks counts the steps of the fit and of the wall clock, and returns the radar's drift.
func (s *stamper) checkClocks() float64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.health.fitSteps.AddN(int64(s.fit.Steps()) - s.health.fitSteps.Load())
	s.health.wallSteps.AddN(int64(s.wall.Steps()) - s.health.wallSteps.Load())
	return s.fit.Drift()
}
