package cfg

import (
	"errors"
	"fmt"
	"strings"
)

// Effect is what would come of sending a configuration with some [Problem].
type Effect int

// The effects. All but Advice make a configuration unusable.
const (
	Advice      Effect = iota // it would work, perhaps not as meant
	Unsupported               // the radar would run, but the suite cannot use its output
	Refused                   // the firmware would answer with an error
	Hangs                     // the firmware would fall silent at sensorStart, until it is reset
	Overruns                  // the firmware would start, then fail an assertion between frames
)

// Problem is one finding of [Config.CheckFor].
type Problem struct {
	Line   int // 0 for the file as a whole
	Effect Effect
	Text   string // the cause and the remedy
}

func (p Problem) String() string {
	if p.Line == 0 {
		return p.Text
	}
	return fmt.Sprintf("line %d: %s", p.Line, p.Text)
}

// Problems is a list of findings, in the order of their lines.
type Problems []Problem

// Blocking returns the problems that are more than advice.
func (ps Problems) Blocking() Problems {
	var blocking Problems
	for _, p := range ps {
		if p.Effect != Advice {
			blocking = append(blocking, p)
		}
	}
	return blocking
}

// Err returns the blocking problems as one error, or nil if there are none.
func (ps Problems) Err() error {
	var texts []string
	for _, p := range ps.Blocking() {
		texts = append(texts, p.String())
	}
	if texts == nil {
		return nil
	}
	return errors.New(strings.Join(texts, ". "))
}
