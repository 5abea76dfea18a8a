package cli_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"rosar/internal/device/radar/cli"
	"rosar/internal/testenv"
)

// playback is a port that answers exactly the expected writes, three bytes at a
// time, and times out when it has nothing to say.
type playback struct {
	t        *testing.T
	steps    [][2]string // written, answered
	readable string
}

func play(t *testing.T, waiting string, steps ...[2]string) *cli.Console {
	p := &playback{t, steps, waiting}
	t.Cleanup(func() {
		if len(p.steps) > 0 {
			t.Errorf("never written: %q", p.steps)
		}
	})
	return cli.New(p)
}

func (p *playback) Write(b []byte) (int, error) {
	if len(p.steps) == 0 || p.steps[0][0] != string(b) {
		p.t.Fatalf("wrote %q, expected %q", b, p.steps)
	}
	p.readable, p.steps = p.readable+p.steps[0][1], p.steps[1:]
	return len(b), nil
}

func (p *playback) Read(b []byte) (int, error) {
	if p.readable == "" {
		return 0, os.ErrDeadlineExceeded
	}
	n := copy(b[:3], p.readable)
	p.readable = p.readable[n:]
	return n, nil
}

func (p *playback) SetReadDeadline(time.Time) error { return nil }

const banner = "******************************************\n\rxWR68xx MMW Demo " +
	"03.05.00.04\n\r******************************************\n\rmmwDemo:/>"

// The replies are the firmware's strings, from cli.c, mmw_cli.c and mss_main.c.
func TestDo(t *testing.T) {
	tests := map[string]struct {
		line, before, answer string
		want                 cli.Outcome
		err                  error
	}{
		"done":           {line: "flushCfg", answer: "Done\n\rmmwDemo:/>", want: cli.Done},
		"a stale prompt": {line: "flushCfg", before: "\nmmwDemo:/>", answer: "Done\n\rmmwDemo:/>", want: cli.Done},
		"first start":    {line: "sensorStart", answer: "Debug: Init Calibration Status = 0x1ffe\n\rDone\n\rmmwDemo:/>", want: cli.Done},
		"comment":        {line: "% Error", answer: "Skipped\n\rmmwDemo:/>", want: cli.Skipped},
		"redundant":      {line: "sensorStop", answer: "Ignored: Sensor is already stopped\n\rDone\n\rmmwDemo:/>", want: cli.Already},
		"done, not done": {line: "bpmCfg -1 0 0 0",
			answer: "Ignored: This command is not allowed after sensor has started\n\rDone\n\rmmwDemo:/>", want: cli.Ignored},
		"unknown":   {line: "calibData 0 0 0", answer: "'calibData' is not recognized as a CLI command\n\rmmwDemo:/>", want: cli.Unknown},
		"usage":     {line: "adcCfg 2", answer: "Error: Invalid usage of the CLI command\n\rError -1\n\rmmwDemo:/>", want: cli.Failed},
		"silence":   {line: "sensorStart", err: cli.ErrSilent},
		"assertion": {line: "sensorStart", answer: "Exception: ./mss/mmw_cli.c, line 274.\n\r", err: cli.ErrCrashed},
		"reboot":    {line: "sensorStart", answer: "\x00" + banner, err: cli.ErrRebooted},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			console := play(t, tt.before, [2]string{tt.line + "\n", tt.line + "\n" + tt.answer})
			if reply, err := console.Do(t.Context(), tt.line, time.Second); reply.Outcome != tt.want || !errors.Is(err, tt.err) {
				t.Errorf("got %d %v, %v", reply.Outcome, reply, err)
			}
		})
	}
}

func TestDoSendsOnlyOneLine(t *testing.T) {
	if _, err := play(t, "").Do(t.Context(), "flushCfg\nsensorStart", time.Second); err == nil {
		t.Error("two lines were accepted")
	}
}

func TestWakeOutlastsABootAndJunk(t *testing.T) {
	console := play(t, "",
		[2]string{"\n", ""}, [2]string{"\n", banner}, [2]string{"\n", "\n'\xf8' is not recognized as a CLI command\n\rmmwDemo:/>"})
	for _, want := range []bool{false, true} {
		if junk, err := console.Wake(t.Context(), time.Minute); junk != want || err != nil {
			t.Errorf("got %v, %v; want %v", junk, err, want)
		}
	}
}

func TestWatch(t *testing.T) {
	if err := play(t, "Obj Det DPC Exception: objectdetection.c, line 667.\n\r").Watch(t.Context()); !errors.Is(err, cli.ErrCrashed) ||
		!strings.Contains(err.Error(), "line 667") {
		t.Errorf("after an exception: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := play(t, "").Watch(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("when cancelled: %v", err)
	}
}

func readShared(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(testenv.Data(t, "cli", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestRealVersionReply(t *testing.T) {
	got := cli.ParseReply(readShared(t, "xwr68xx_sdk3.6_version_reply.txt")).Version()
	if want := (cli.Version{Platform: "xWR68xx", SDK: "03.06.02.00", Device: "AWR68XX ASIL-B non-secure ES 02.00"}); got != want {
		t.Errorf("got %#v", got)
	}
}

// TI's test tool logs each line that it sent, then each that it read.
func TestRealSession(t *testing.T) {
	exchanges := strings.Split(readShared(t, "awr1642_sdk1.2_advanced_frame.log"), "line from config file:")[1:]
	counts := map[cli.Outcome]int{}
	for _, exchange := range exchanges {
		var answer string
		for line := range strings.Lines(exchange) {
			_, read, _ := strings.Cut(line, "Read from serial port = ")
			answer += read
		}
		counts[cli.ParseReply(answer).Outcome]++
	}
	if len(exchanges) != 137 || counts[cli.Done] != 73 || counts[cli.Skipped] != 54 || counts[cli.Empty] != 10 {
		t.Errorf("%d lines, outcomes %v", len(exchanges), counts)
	}
}

func FuzzReply(f *testing.F) {
	f.Add("Platform                : xWR68xx\n\rDone\n\rmmwDemo:/>")
	f.Add("Ignored: Sensor is already stopped\n\rError -1\n\r" + banner)
	f.Fuzz(func(t *testing.T, answer string) {
		reply, err := play(t, "", [2]string{"version\n", "version\n" + answer}).Do(t.Context(), "version", time.Second)
		if err == nil && !strings.Contains(answer, cli.Prompt) || reply.Outcome == cli.Done && !strings.Contains(answer, "Done") {
			t.Errorf("made %v of it", reply)
		}
		if text := reply.String() + reply.Version().String(); strings.ContainsAny(text, "\r\n") {
			t.Errorf("%q is not one line", text)
		}
	})
}

func ExampleParseReply() {
	reply := cli.ParseReply("Ignored: This command is not allowed after sensor has started\n\rDone\n\rmmwDemo:/>")
	fmt.Println(reply.Outcome == cli.Done, reply.Outcome == cli.Ignored)
	// Output: false true
}
