package rig

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

// Episode is a fault with the time at which it starts, and perhaps ends.
type Episode struct {
	Fault    string
	From, To time.Duration // since the rig started; To is 0 for never
}

// ParseEpisode reads NAME, NAME@FROM or NAME@FROM-TO, with times such as 2.5s.
func ParseEpisode(text string) (e Episode, err error) {
	var times string
	var timed bool
	e.Fault, times, timed = strings.Cut(text, "@")
	if !timed {
		return e, nil
	}
	from, to, ends := strings.Cut(times, "-")
	e.From, err = time.ParseDuration(from)
	if err == nil && ends {
		e.To, err = time.ParseDuration(to)
	}
	if err != nil || ends && e.To <= e.From {
		return e, fmt.Errorf("fault %q: write NAME, NAME@5s or NAME@5s-8s", text)
	}
	return e, nil
}

// Play injects the faults that start at once, calls ready, and then injects and
// clears the others on time until ctx ends. It tells log of each.
func (r *Rig) Play(ctx context.Context, episodes []Episode, ready func(), log func(string)) error {
	for _, e := range episodes {
		if err := r.Check(e.Fault); err != nil {
			return err
		}
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var timers sync.WaitGroup
	var failure error
	var mu sync.Mutex
	do := func(verb, fault string) {
		mu.Lock()
		defer mu.Unlock()
		if _, err := r.obey(verb + " " + fault); err != nil {
			failure = errors.Join(failure, err)
			cancel()
			return
		}
		log(verb + " " + fault)
	}
	after := func(delay time.Duration, verb, fault string) {
		timers.Go(func() {
			select {
			case <-time.After(delay):
				do(verb, fault)
			case <-ctx.Done():
			}
		})
	}
	for _, e := range episodes {
		if e.From == 0 {
			do("inject", e.Fault)
		} else {
			after(e.From, "inject", e.Fault)
		}
		if e.To > 0 {
			after(e.To, "clear", e.Fault)
		}
	}
	if ctx.Err() == nil {
		ready()
	}
	<-ctx.Done()
	timers.Wait()
	return failure
}

// Serve obeys one command a line until the input ends, and answers each with a
// line that starts with "ok" or "error".
func (r *Rig) Serve(in io.Reader, answer func(string)) error {
	lines := bufio.NewScanner(in)
	for lines.Scan() {
		if result, err := r.obey(lines.Text()); err != nil {
			answer("error " + err.Error())
		} else {
			answer(strings.TrimSpace("ok " + result))
		}
	}
	return lines.Err()
}

func (r *Rig) obey(line string) (string, error) {
	switch verb, fault, _ := strings.Cut(strings.TrimSpace(line), " "); verb {
	case "inject":
		return "", r.Inject(fault)
	case "clear":
		return "", r.Clear(fault)
	case "faults":
		return strings.Join(r.Faults(), " "), nil
	case "rpm":
		return fmt.Sprintf("%.3f", r.RPM()), nil
	}
	return "", fmt.Errorf("%q is not a command; say inject FAULT, clear FAULT, faults or rpm", line)
}
