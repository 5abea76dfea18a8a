package motor_test

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"rosar/internal/device/motor"
	"rosar/internal/sim/motion"
	"rosar/internal/sim/plate"
)

var (
	stories   = flag.Uint64("stories", 2000, "how many stories TestThePlateComesToRestAndStaysThere tells")
	firstSeed = flag.Uint64("seed", 0, "the seed of the first")
)

// An ending is a reason for the plate to stop.
type ending string

const (
	stopCalled ending = "motor/stop"
	hostExits  ending = "the host exits"
	hostKilled ending = "the host is killed"
	unplugged  ending = "the cable is pulled"
	rebooted   ending = "the drive restarts"
	failed     ending = "the drive fails"
	jammed     ending = "the plate jams"
)

// A mishap is what happens to one message, in either direction.
type mishap string

const (
	dropped  mishap = "dropped"
	delayed  mishap = "delayed"
	repeated mishap = "repeated"
	deafened mishap = "dropped, and all like it for a time"
	severed  mishap = "dropped, and all that go its way for a time"
)

// story is one run: a start, mishaps, and one or two endings. Its steps are
// the messages on the cable, counted from 1.
type story struct {
	Driver   string
	Emulator motion.Options
	Encoder  bool
	Endings  map[int]ending
	Mishaps  map[int]mishap
	Duration time.Duration // of a delay, a deafness or an outage
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func invent(seed uint64) story {
	random := rand.New(rand.NewPCG(seed, 0))
	s := story{Driver: drivers[seed%2], Encoder: random.IntN(3) > 0, Endings: map[int]ending{}, Mishaps: map[int]mishap{}}
	if s.Driver == motor.CiA402 {
		s.Emulator.ClosedLoop, s.Emulator.Guarded = pick(random, true, false), pick(random, true, false)
	}
	s.Duration = time.Duration(math.Pow(2000, random.Float64()) * float64(time.Millisecond))

	endings := []ending{stopCalled, stopCalled, hostExits, hostExits, hostKilled, hostKilled, unplugged, rebooted, failed}
	if s.Encoder || s.Emulator.ClosedLoop { // Nothing else can see a jam.
		endings = append(endings, jammed, jammed)
	}
	// Connecting and starting take up to 100 steps.
	end := 1 + random.IntN(250)
	s.Endings[end] = pick(random, endings...)
	if pick(random, true, false) {
		s.Endings[end+1+random.IntN(40)] = pick(random, endings...)
	}
	for range random.IntN(3) {
		s.Mishaps[1+random.IntN(end)] = pick(random, dropped, delayed, repeated)
	}
	for range random.IntN(5) {
		s.Mishaps[end+1+random.IntN(pick(random, 8, 60))] = pick(random, dropped, delayed, repeated, deafened, severed)
	}
	return s
}

// telling is a story in progress.
type telling struct {
	story
	*rig
	exit    context.CancelFunc
	actions sync.WaitGroup
	ended   chan struct{} // closed by the first ending

	mu        sync.Mutex
	step      int
	endedAt   time.Time
	killed    bool
	coasts    bool                 // the motor has lost its power at speed
	lostUntil map[string]time.Time // by direction, or by direction and kind of message
	claims    map[string]time.Time // that the plate has stopped
}

// messages cuts a write into the Tic's commands or SLCAN's lines. A reply of the Tic stays whole.
func (s *telling) messages(toDevice bool, data []byte) (messages [][]byte) {
	start := 0
	for i := 1; i < len(data); i++ {
		if s.Driver == motor.Tic && toDevice && data[i] >= 0x80 || s.Driver == motor.CiA402 && data[i-1] == '\r' {
			messages, start = append(messages, data[start:i]), i
		}
	}
	return append(messages, data[start:])
}

func (s *telling) tamper(toDevice bool, data []byte, deliver func([]byte, time.Duration)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now, way := time.Now(), "<"
	if toDevice {
		way = ">"
	}
	for _, message := range s.messages(toDevice, data) {
		s.step++
		if ending, ok := s.Endings[s.step]; ok {
			s.begin(ending)
		}
		kind := way + string(message[:min(len(message), len("t60182B4060"))]) // up to an SDO's index
		switch mishap := s.Mishaps[s.step]; {
		case s.killed, mishap == dropped, now.Before(s.lostUntil[way]), now.Before(s.lostUntil[kind]):
		case mishap == deafened:
			s.lostUntil[kind] = now.Add(time.Second + s.Duration)
		case mishap == severed:
			s.lostUntil[way] = now.Add(s.Duration)
		case mishap == delayed:
			deliver(message, s.Duration)
		case mishap == repeated:
			deliver(message, 0)
			deliver(message, s.Duration/100)
		default:
			deliver(message, 0)
		}
	}
}

// begin starts an ending. It runs under the lock, perhaps inside the emulator.
func (s *telling) begin(e ending) {
	if s.endedAt.IsZero() {
		s.endedAt = time.Now()
		close(s.ended)
	}
	s.killed = s.killed || e == hostKilled
	s.coasts = s.coasts || e == rebooted || e == failed
	suffer := func(fault string, d time.Duration) {
		s.Inject(fault)
		time.Sleep(d)
		s.Clear(fault)
	}
	s.actions.Go(func() {
		switch e {
		case stopCalled:
			s.claim("Stop", s.Stop())
		case hostExits, hostKilled:
			s.exit()
		case unplugged:
			suffer("unplug", time.Second+s.Duration)
		case rebooted:
			s.Inject("reboot")
		case failed:
			s.Inject("drive-fault")
		case jammed:
			suffer("stall", 3*time.Second+s.Duration)
		}
	})
}

func (s *telling) claim(who string, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, made := s.claims[who]; err == nil && !made && !s.killed {
		s.claims[who] = time.Now()
	}
}

// tell plays the story, and returns how fast the plate turned at its first ending.
func (s *telling) tell() (rpm float64) {
	s.cable.Tamper = s.tamper
	s.create()
	ctx, exit := context.WithCancel(context.Background())
	s.exit = exit
	var running sync.WaitGroup
	running.Go(func() {
		started := false
		err := s.Run(ctx, func(state motor.State) {
			started = started || state.Phase == motor.Ramping
			if started && state.Phase == motor.Stopped {
				s.claim("motor/state", nil)
			}
		})
		s.claim("Run", err)
	})
	if s.Encoder {
		s.addEncoder(false)
	}
	for ctx.Err() == nil && s.State().Phase == motor.Disconnected {
		time.Sleep(10 * time.Millisecond)
	}
	_ = s.Start() // The mishaps may prevent it.
	s.mu.Lock()
	early := !s.endedAt.IsZero()
	clear(s.claims)
	s.mu.Unlock()
	if early { // The start came last, so it rightly stands.
		s.claim("Stop", s.Stop())
	}
	<-s.ended
	rpm = s.trueRPM()
	time.Sleep(restWithin + staysFor)
	exit()
	running.Wait()
	s.actions.Wait()
	return rpm
}

const (
	// restWithin allows for the longest delay, the watchdog, and 3 s of coasting from 60 RPM.
	restWithin = 6 * time.Second
	staysFor   = 2 * time.Second // by when every outage and jam is over
)

// check holds the plate's history against the rules.
func (s *telling) check() error {
	const tick = 10 * time.Millisecond
	rpm := func(t time.Time) float64 { return math.Abs(s.plate.Speed(t)) / plate.RPM }
	now := time.Now()
	if s.plate.Angle(now.Add(-staysFor)) != s.plate.Angle(now.Add(time.Minute)) {
		return fmt.Errorf("the plate still turns, at %.1f RPM", rpm(now))
	}
	for who, when := range s.claims {
		// An encoder cannot tell a crawl from rest, and an open-loop drive cannot see the plate coast.
		if seen := s.Encoder || s.Emulator.ClosedLoop || !s.coasts; seen && rpm(when) > 3 {
			return fmt.Errorf("%s reported a stop at %.1f RPM", who, rpm(when))
		}
		for t := when.Add(200 * time.Millisecond); t.Before(now); t = t.Add(tick) {
			if _, speed := s.plate.Commanded(t); speed != 0 {
				return fmt.Errorf("the motor turned %v after %s had reported a stop", t.Sub(when), who)
			}
		}
	}
	return nil
}

func TestThePlateComesToRestAndStaysThere(t *testing.T) {
	var broken, turning, claimed uint64
	for seed := *firstSeed; seed < *firstSeed+*stories; seed++ {
		story := invent(seed)
		onRig(t, story.Driver, story.Emulator, func(_ *testing.T, r *rig) {
			s := &telling{story: story, rig: r, ended: make(chan struct{}), lostUntil: map[string]time.Time{}, claims: map[string]time.Time{}}
			if s.tell() > 1 {
				turning++
			}
			if len(s.claims) > 0 {
				claimed++
			}
			if err := s.check(); err != nil {
				broken++
				t.Logf("-seed %d: %v\n%+v", seed, err, story)
			}
		})
	}
	t.Logf("of %d stories, %d ended on a turning plate, and %d had a stop reported", *stories, turning, claimed)
	if broken > 0 {
		t.Errorf("%d broke a rule", broken)
	}
	if *stories >= 100 && min(turning, claimed) < *stories/3 {
		t.Error("too few stories put the rules to the test")
	}
}
