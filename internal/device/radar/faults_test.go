package radar_test

import (
	"flag"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/diag"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/dca"
	"rosar/internal/sim/iwr"
)

// These tests spend their time waiting, so more can run at once than there are cores.
func TestMain(m *testing.M) {
	if err := flag.Set("test.parallel", "6"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

type device interface {
	Inject(name string) error
	Clear(name string) error
}

func board(b *bench) device { return b.board }
func card(b *bench) device  { return b.card }

func TestFaultsAtTheStart(t *testing.T) {
	t.Parallel()
	tests := map[string]struct {
		device   func(*bench) device
		counters []string
		lost     int
	}{
		iwr.Junk:           {board, []string{"radar/junk_lines"}, 0},
		iwr.AlreadyRunning: {board, []string{"radar/found_running"}, 0},
		iwr.IgnoreStop:     {board, []string{"radar/ignored_commands", "radar/resets"}, 0},
		iwr.NoCalibData:    {board, []string{"radar/unknown_commands"}, 0},
		iwr.SilentStart:    {board, []string{"radar/timeouts", "radar/resets"}, 0},
		dca.ReplyPort:      {card, []string{"card/replies_from_other_port"}, 0},
		dca.Deaf:           {card, nil, 0},
		dca.StatusPacket:   {card, []string{"card/status_reports"}, 0},
		dca.StaleCounters:  {card, []string{"card/stale_counters"}, 0},
		dca.StuckCounters:  {card, []string{"card/stale_counters", "card/assumed_origins"}, 0},
		dca.LoseFirst:      {card, []string{"card/lost_packets", "chirps/lost_chirps"}, 2}, // 1456 bytes of 896-byte chirps
	}
	for fault, tt := range tests {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			b := stock(t)
			b.opts.CommandTimeout = time.Second
			b.must(tt.device(b).Inject(fault))
			chirps := b.start().chirps(0, 250)
			if lost, withoutAngle := b.verify(chirps); lost != tt.lost || withoutAngle != 0 || chirps[0].index != 0 {
				t.Errorf("from chirp %d: %d lost, %d without an angle", chirps[0].index, lost, withoutAngle)
			}
			for _, counter := range tt.counters {
				if b.value(counter) == 0 {
					t.Errorf("%s is 0", counter)
				}
			}
		})
	}
}

func TestFaultsThatEndARun(t *testing.T) {
	t.Parallel()
	tests := map[string]struct {
		config  string
		device  func(*bench) device
		fault   string
		part    string
		remedy  string // in the Error while a lasting fault holds
		counter string
	}{
		"reboot":             {cfg.Default, board, iwr.Reboot, "radar", "", "reboots"},
		"reboot on serial":   {"serial", board, iwr.Reboot, "radar", "", "reboots"},
		"crash":              {cfg.Default, board, iwr.Crash, "radar", "", "crashes"},
		"card overflow":      {cfg.Default, card, dca.Overflow, "card", "", "overflows"},
		"USB cable out":      {cfg.Default, board, iwr.Unplug, "radar", "check the cable", "disconnects"},
		"command port out":   {cfg.Default, board, iwr.UnplugCLI, "radar", "check the cable", "disconnects"},
		"data port out":      {"serial", board, iwr.UnplugData, "data port", "check the cable", "disconnects"},
		"Ethernet cable out": {cfg.Default, card, dca.Unplug, "card", "5 V supply", "disconnects"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := newBench(t, tt.config, cfg.XWR68xx).start()
			b.chirps(0, 1)
			b.must(tt.device(b).Inject(tt.fault))
			if tt.remedy != "" {
				b.awaitStatus(tt.part, diag.Error, tt.remedy)
				b.must(tt.device(b).Clear(tt.fault))
			}
			repaired := time.Now()
			chirps := b.chirps(1, 1)
			if took := time.Since(repaired); took > 5*time.Second {
				t.Errorf("resumed after %v", took)
			} else {
				t.Logf("resumed after %v", took.Round(10*time.Millisecond))
			}
			if s := b.status(tt.part); s.Level != diag.Warn || s.Value(tt.counter) != "1" || s.Value("last_fault") == "" {
				t.Errorf("status afterwards: %+v", s)
			}
			if tt.config == cfg.Default {
				b.flawless(b.chirps(1, 250))
			} else if chirps[0].index != 0 || chirps[0].Flaw != 0 {
				t.Errorf("the new run begins with %+v", chirps[0].Chirp)
			}
		})
	}
}

func TestAnUnreliableNetwork(t *testing.T) {
	t.Parallel()
	tests := map[string]struct{ counter, warning string }{
		dca.Loss:      {"card/lost_packets", "being lost"},
		dca.Duplicate: {"card/duplicated_packets", "twice"},
		dca.Reorder:   {"card/reordered_packets", "out of order"},
	}
	for fault, tt := range tests {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			b := stock(t)
			b.must(b.card.Inject(fault))
			b.start().awaitCount(tt.counter, 5)
			b.awaitStatus("card", diag.Warn, tt.warning)
			b.stop()
			runs, chirps := b.latest()
			lost, _ := b.verify(chirps)
			// A packet touches two or three chirps, and two packets can share one.
			if packets := int(b.value("card/lost_packets")); runs != 1 || lost < packets || lost > 3*packets ||
				lost != int(b.value("chirps/lost_chirps")) ||
				fault != dca.Loss && lost != 0 {
				t.Errorf("%d runs; %d lost packets cost %d chirps", runs, packets, lost)
			}
		})
	}
}

func TestLostSerialBytesCostOneFrame(t *testing.T) {
	t.Parallel()
	b := newBench(t, "serial", cfg.XWR68xx)
	b.must(b.board.Inject(iwr.LoseBytes))
	for i, c := range b.start().chirps(0, 30)[:30] {
		if c.index != i || (c.Flaw == sweep.SamplesLost) != (i == 19) {
			t.Errorf("chirp %d has index %d and flaw %d", i, c.index, c.Flaw)
		}
	}
	b.awaitStatus("data port", diag.Warn, "bytes missing")
}

// The firmware computes profiles only in a frame with a detection, and otherwise sends the last again.
func TestStaleProfilesAreLost(t *testing.T) {
	t.Parallel()
	b := newBench(t, "serial", cfg.XWR68xx)
	b.must(b.board.Inject(iwr.LoseBytes)) // so frame 19 never arrives, and frame 20 only looks new
	stale, chirp := []int{0, 7, 8, 9, 20, 21}, 0
	b.source.signal = func(dst []int16, _ time.Time, _ int) {
		clear(dst)
		for i := 0; i < len(dst) && !slices.Contains(stale, chirp/4); i += 2 {
			dst[i] = int16(500 * math.Cos(float64(i+chirp)))
		}
		chirp++
	}
	for i, c := range b.start().chirps(0, 30)[:30] {
		if lost := c.Flaw&sweep.SamplesLost != 0; lost != (i == 19 || slices.Contains(stale, i)) {
			t.Errorf("frame %d has flaw %d", i, c.Flaw)
		}
	}
	if n := b.value("data port/stale_frames"); int(n) != len(stale) {
		t.Errorf("%g frames are counted", n)
	}
}

func TestFaultsThatNeedAPerson(t *testing.T) {
	t.Parallel()
	tests := map[string]struct {
		config     string
		platform   cfg.Platform
		spoil      func(*bench)
		part, want string
	}{
		"a radar of another band": {cfg.Default, cfg.XWR16xx, func(*bench) {}, "radar", "band of 76 to 81 GHz"},
		"ports swapped": {"serial", cfg.XWR68xx, func(b *bench) { b.opts.CLIPort, b.opts.DataPort = b.opts.DataPort, b.opts.CLIPort },
			"radar", "not the data port"},
		"a hang with no card to reset it": {"serial", cfg.XWR68xx, func(b *bench) { b.must(b.board.Inject(iwr.SilentStart)) },
			"radar", "reset button"},
		"no ribbon cable": {cfg.Default, cfg.XWR68xx, func(b *bench) { b.board.ConnectLVDS(nil) }, "card", "ribbon cable"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := newBench(t, tt.config, tt.platform)
			b.opts.CommandTimeout = time.Second
			tt.spoil(b)
			b.start().awaitStatus(tt.part, diag.Error, tt.want)
			b.stop()
			if runs, _ := b.latest(); runs != 0 || b.board.Running() {
				t.Errorf("%d runs; the radar is running: %v", runs, b.board.Running())
			}
		})
	}
}

// The first start fixes channelCfg, and another trips an assertion.
func TestChangingChannelsResetsTheRadar(t *testing.T) {
	t.Parallel()
	b := newBench(t, "serial", cfg.XWR68xx).start()
	b.chirps(0, 1)
	b.stop()
	b.opts.Config = cfg.Default
	b.flawless(b.start().chirps(1, 100))
	if b.value("radar/crashes") != 1 || b.value("radar/resets") != 1 {
		t.Errorf("%+v", b.status("radar"))
	}
}

func TestDriftAndDelaysLeaveTheClockSmooth(t *testing.T) {
	t.Parallel()
	b := stock(t)
	b.must(b.board.Inject(iwr.Drift))
	b.start().chirps(0, 1600)
	b.must(b.card.Inject(dca.Delay))
	b.chirps(0, 3200)
	b.await("a drift of 100 ppm", func() bool { return b.value("clock/drift_ppm") > 85 && b.value("clock/drift_ppm") < 115 })
	_, chirps := b.latest()
	b.flawless(chirps)
	var worst, jump time.Duration
	for i := 1600; i < len(chirps); i++ {
		worst = max(worst, b.angleError(chirps[i]).Abs())
		jump = max(jump, (b.angleError(chirps[i]) - b.angleError(chirps[i-1])).Abs())
	}
	if t.Logf("%g ppm; after 2 s at most %v off, in steps of at most %v",
		b.value("clock/drift_ppm"), worst, jump); jump > 50*time.Microsecond {
		t.Error("the clock jumps")
	}
}

func TestWallClockSteps(t *testing.T) {
	t.Parallel()
	for _, step := range []time.Duration{time.Hour, -100 * time.Millisecond, 40 * time.Millisecond} {
		t.Run(step.String(), func(t *testing.T) {
			t.Parallel()
			b := stock(t).start()
			before := len(b.chirps(0, 300))
			b.wallOffset.Store(int64(step))
			stepped := time.Since(b.epoch)
			chirps := b.chirps(0, before+400)
			b.await("angles again", func() bool {
				_, chirps = b.latest()
				return chirps[len(chirps)-1].Flaw == 0 && chirps[len(chirps)-1].trueTime() > stepped
			})
			lost, withoutAngle := b.verify(chirps)
			last := chirps[len(chirps)-1]
			off := time.Duration(last.Time - b.epoch.Add(last.trueTime()+step).UnixNano())
			t.Logf("%d chirps have no angle", withoutAngle)
			if lost != 0 || off.Abs() > timeTolerance {
				t.Errorf("%d lost; the last is stamped %v off the new clock", lost, off)
			}
			if s := b.status("clock"); s.Level != diag.Warn || s.Value("wall_clock_steps") != "1" || b.value("radar/starts") != 1 {
				t.Errorf("%+v", s)
			}
		})
	}
}

func TestAHungSubscriberDoesNotStallCapture(t *testing.T) {
	t.Parallel()
	b := stock(t).start()
	b.chirps(0, 1)
	func() {
		b.hang.Lock()
		defer b.hang.Unlock()
		b.awaitCount("chirps/dropped_blocks", 10)
		b.awaitStatus("chirps", diag.Warn, "subscriber")
	}()
	made := int(b.value("chirps/chirps"))
	var chirps []captured
	b.await("fresh chirps", func() bool {
		_, chirps = b.latest()
		return chirps[len(chirps)-1].index > made
	})
	resumed := slices.IndexFunc(chirps, func(c captured) bool { return c.index > made-800 })
	b.flawless(chirps[resumed:])
	if b.value("card/lost_packets") != 0 || b.value("radar/starts") != 1 {
		t.Errorf("%+v", b.driver.Status())
	}
}
