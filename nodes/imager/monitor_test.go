//go:build ros

package main

import (
	"errors"
	"strings"
	"testing"
	"time"

	"rosar/internal/diag"
)

type replayClock struct{ now time.Duration }

func (c *replayClock) Now() int64    { return int64(c.now) }
func (c *replayClock) SimTime() bool { return true }

func TestMonitorNamesWhatIsMissing(t *testing.T) {
	var clock replayClock
	var m monitor
	m.start(&clock, func() uint64 { return 0 })
	block := func(after time.Duration, missed int) {
		clock.now += after
		m.received(int64(clock.now), missed)
	}
	for _, step := range []struct {
		name  string
		do    func()
		part  int
		level diag.Level
		want  string
	}{
		{"at the start", func() {}, 0, diag.OK, "waiting"},
		{"no player", func() { m.began = m.began.Add(-playerStart) }, 0, diag.Warn, "waiting for radar/info"},
		{"bad info", func() { m.configured(errors.New("no arm")) }, 0, diag.Error, "no arm"},
		{"good info", func() { m.configured(nil) }, 0, diag.Warn, "no chirps"},
		{"chirps", func() { block(0, 0) }, 0, diag.OK, "receiving"},
		{"a bad block", func() { m.refused(errors.New("too short")) }, 0, diag.Error, "too short"},
		{"later", func() { block(4*time.Second, 0) }, 0, diag.OK, "receiving"},
		{"plate at rest", func() { block(2*time.Second, 0) }, 1, diag.Warn, "is the plate turning"},
		{"a gap", func() { block(time.Second, 32) }, 0, diag.Warn, "lower rate"},
		{"the gap explains the missing turns", func() {}, 1, diag.Warn, "lower rate"},
		{"a fast clock", func() { clock.now += 4 * time.Second }, 0, diag.OK, "receiving"},
		{"radar silent", func() { m.arrived = m.arrived.Add(-stale) }, 0, diag.Warn, "no chirps"},
	} {
		step.do()
		if s := m.statuses()[step.part]; s.Level != step.level || !strings.Contains(s.Message, step.want) {
			t.Errorf("%s: level %d, %q", step.name, s.Level, s.Message)
		}
	}
	if missed := m.statuses()[0].Value("chirps_missed"); missed != "32" {
		t.Errorf("missed %s chirps", missed)
	}
}
