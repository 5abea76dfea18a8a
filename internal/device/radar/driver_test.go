package radar_test

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"
	"time"

	"rosar/internal/device/radar"
	"rosar/internal/device/radar/cfg"
	"rosar/internal/device/radar/tlv"
	"rosar/internal/diag"
	"rosar/internal/param"
	"rosar/internal/param/paramfile"
	"rosar/internal/sar/sweep"
	"rosar/internal/sim/dca"
)

func TestChirpsKeepTheirSamplesTimesAndAngles(t *testing.T) {
	t.Parallel()
	b := stock(t).start()
	chirps := b.chirps(0, 1000)
	b.flawless(chirps)
	if chirps[0].index != 0 {
		t.Errorf("the run begins with chirp %d", chirps[0].index)
	}
	var worst time.Duration
	for _, c := range chirps {
		worst = max(worst, time.Duration(c.Time-b.epoch.Add(c.trueTime()).UnixNano()).Abs())
	}
	t.Logf("worst stamp: %v off", worst)
	if worst > timeTolerance {
		t.Error("the stamps are not the times at which the chirps were sent")
	}
	for _, s := range b.driver.Status() {
		if s.Level != diag.OK {
			t.Errorf("%+v", s)
		}
	}
	if got := b.status("radar").Hardware; got != "xWR68xx, SDK 03.05.00.04" {
		t.Errorf("the radar is %q", got)
	}

	b.stop()
	if b.board.Running() || b.card.Recording() {
		t.Error("the radar or the card was left running")
	}
	if longest := slices.Max(b.cuts); longest != 24 {
		t.Errorf("the longest block has %d chirps, want the 24 of 30 ms", longest)
	}
	ends, end := map[int]bool{}, -1
	for _, n := range b.cuts {
		end += n
		ends[end] = true
	}
	for i := 1; i < len(chirps); i++ {
		if chirps[i].Angle < chirps[i-1].Angle && !ends[i] {
			t.Errorf("chirp %d completes a turn, but does not end its block", i)
		}
	}
}

func TestOtherConfigurations(t *testing.T) {
	t.Parallel()
	tests := map[string]struct {
		platform         cfg.Platform
		edits            []string
		receivers, slots int
	}{
		"two receivers": {cfg.XWR68xx, []string{"channelCfg 1 1", "channelCfg 9 1", "0 0 200 0 255", "0 0 64 0 85"}, 2, 1},
		"four receivers and three transmitters": {cfg.XWR68xx, []string{
			"channelCfg 1 1", "channelCfg 15 7", "frameCfg 0 0 200 0 255", "frameCfg 0 2 16 0 75",
			"chirpCfg 0 0 0 0 0 0 0 1", "chirpCfg 0 0 0 0 0 0 0 1\nchirpCfg 1 1 0 0 0 0 0 4\nchirpCfg 2 2 0 0 0 0 0 2",
		}, 4, 3},
		"77 GHz": {cfg.XWR16xx, []string{"0 60 1192 7 58 0 0 68.01 1 224 4500", "0 77 1149 3.94 101 0 0 39.059 1 256 2652"}, 1, 1},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := newBench(t, edited(t, cfg.Default, tt.edits...), tt.platform).start()
			chirps, rig := b.chirps(0, 200), b.driver.Setup().Rig
			b.flawless(chirps)
			if rig.Receivers != tt.receivers || rig.Slots() != tt.slots || len(chirps[0].iq) != rig.ChirpWords() {
				t.Errorf("%d receivers, %d slots, %d words", rig.Receivers, rig.Slots(), len(chirps[0].iq))
			}
		})
	}
}

func TestSerialProfilesBecomeWindowedChirps(t *testing.T) {
	t.Parallel()
	// The second receiver hears a quarter turn late, and the correction undoes it.
	b := newBench(t, edited(t, "serial", "0.0 1 0 1 0", "0.0 1 0 0 -1"), cfg.XWR68xx)
	const samples, amplitude, beat = 224, 500, 1.3
	// The echo's phase is the plate's angle, so each chirp tells when it was sent.
	echo := func(m int, angle float64) complex128 { return cmplx.Rect(amplitude, beat*float64(m)+angle) }
	b.source.signal = func(dst []int16, when time.Time, _ int) {
		for i := range 2 * samples {
			v := echo(i%samples, b.speed*when.Sub(b.epoch).Seconds()+float64(i/samples)*math.Pi/2)
			dst[2*i], dst[2*i+1] = int16(math.Round(real(v))), int16(math.Round(imag(v)))
		}
	}
	chirps := b.start().chirps(0, 30)

	if rig := b.driver.Setup().Rig; !rig.Waveform.Windowed || rig.Receivers != 2 || rig.Channels[1].Correction != 1 {
		t.Errorf("rig: %+v", rig)
	}
	compare := func(c captured) (residueDB, gain float64, off time.Duration) {
		var product complex128
		var power, wanted float64
		for i := range 2 * samples {
			phase := 2 * math.Pi * float64(i%samples) / (samples - 1)
			want := echo(i%samples, c.Angle) * complex(tlv.Gain*(0.42-0.5*math.Cos(phase)+0.08*math.Cos(2*phase)), 0)
			got := complex(float64(c.iq[2*i]), float64(c.iq[2*i+1]))
			product, power, wanted = product+got*cmplx.Conj(want), power+real(got*cmplx.Conj(got)), wanted+real(want*cmplx.Conj(want))
		}
		return 10 * math.Log10(1-real(product*cmplx.Conj(product))/power/wanted), power / wanted,
			time.Duration(cmplx.Phase(product) / b.speed * 1e9)
	}
	for _, c := range chirps {
		if residue, gain, _ := compare(c); c.Flaw&sweep.SamplesLost == 0 && !(residue < -60 && math.Abs(gain-1) < 0.01) {
			t.Fatalf("frame %d: residue %.0f dB, power %.3f of the echo's", c.index, residue, gain)
		}
	}
	// A serial port has no kernel stamps, so on a busy host this takes more frames.
	b.await("a frame at its true angle", func() bool {
		_, chirps := b.latest()
		last := chirps[len(chirps)-1]
		_, _, off := compare(last)
		return last.Flaw == 0 && off.Abs() < timeTolerance
	})
}

func TestChirpsWithoutAnEncoderAreFlagged(t *testing.T) {
	t.Parallel()
	b := stock(t)
	b.opts.AngleTimeout = 300 * time.Millisecond
	b.noEncoder.Store(true)
	chirps := b.start().chirps(0, 100)
	if _, withoutAngle := b.verify(chirps); withoutAngle != len(chirps) {
		t.Errorf("%d of %d chirps are flagged", withoutAngle, len(chirps))
	}
	b.awaitStatus("chirps", diag.Warn, "encoder")

	b.noEncoder.Store(false)
	b.await("angles", func() bool {
		_, chirps = b.latest()
		return chirps[len(chirps)-1].Flaw&sweep.AngleUnknown == 0
	})
	b.verify(chirps)
}

func TestParametersShapeTheSetup(t *testing.T) {
	opts := radar.DefaultOptions()
	var set param.Set
	opts.Declare(&set)
	for _, assignment := range []string{"config=serial", "arm_radius=0.2", "beam_width=1", "upside_down=true"} {
		if err := paramfile.Assign(&set, assignment); err != nil {
			t.Fatal(err)
		}
	}
	_, setup, err := opts.Load()
	if rig := setup.Rig; err != nil || rig.Radius != 0.2 || rig.Beam.FlatWidth != 1 || rig.Channels[0].Left <= 0 {
		t.Errorf("got %+v, %v", rig, err)
	}
	opts.Calibration.Radius, opts.Calibration.Angle.TimeOffset = 0.21, 0.004
	if _, setup, _ := opts.Load(); setup.Rig.Radius != 0.21 || setup.Angle.TimeOffset != 0.004 {
		t.Errorf("calibrated: %+v", setup)
	}
}

func TestNewRefusesBadOptions(t *testing.T) {
	tests := map[string]struct {
		change func(*radar.Options)
		want   string
	}{
		"a file that would hang the firmware": {func(o *radar.Options) { o.Config = edited(t, cfg.Default, "0 0 200 0", "0 0 198 0") },
			"multiple of 4"},
		"no such file":    {func(o *radar.Options) { o.Config = "dca" }, "shipped names"},
		"a host name":     {func(o *radar.Options) { o.Network.CardAddress = "localhost" }, "IPv4"},
		"one port twice":  {func(o *radar.Options) { o.Network.HostDataPort = o.Network.HostCommandPort }, "must all differ"},
		"millimetres":     {func(o *radar.Options) { o.ArmRadius = 145 }, "metres"},
		"no block period": {func(o *radar.Options) { o.BlockPeriod = 0 }, "positive"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			opts := radar.DefaultOptions()
			var err error
			opts.Network, err = dca.FreeNetwork()
			if err != nil {
				t.Fatal(err)
			}
			tt.change(&opts)
			if _, err := radar.New(opts); err == nil || !strings.Contains(err.Error(), tt.want) {
				t.Errorf("got %v, want %q", err, tt.want)
			}
		})
	}
}
