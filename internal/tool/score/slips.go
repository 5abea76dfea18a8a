package score

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"rosar/internal/recording/textfile"
	"rosar/internal/sar/pose"
)

// The robot and the log of INESC TEC's odometry data set.
const (
	tickLength = 0.0944e-3 // metres
	track      = 0.2       // metres
	slipPeriod = 50 * time.Millisecond
	maxLogSize = 16 << 20
)

// Slips are the errors that real wheels made against motion capture, one for each 50 ms.
type Slips struct{ errors []pose.Pose }

// LoadSlips reads a log without a header. A row has the time in seconds, the true
// x, y and heading, and the right and left wheel's ticks since the row before.
func LoadSlips(path string) (*Slips, error) {
	text, err := textfile.Read(path, maxLogSize)
	if err != nil {
		return nil, err
	}
	s, err := parseSlips(text)
	if err != nil {
		return nil, fmt.Errorf("wheel log %s: %w", path, err)
	}
	return s, nil
}

func parseSlips(text string) (*Slips, error) {
	var s Slips
	var last pose.Pose
	for i, line := range strings.Split(strings.TrimSpace(text), "\n") {
		row, ok := parseRow(line)
		if !ok || math.Abs(row[0]-float64(i)*slipPeriod.Seconds()) > slipPeriod.Seconds()/2 {
			return nil, fmt.Errorf("line %d: expected time, x, y, heading, right and left ticks, each %v from 0", i+1, slipPeriod)
		}
		now := pose.Pose{X: row[1], Y: row[2], Yaw: row[3]}
		moved := last.Inverse().Compose(now)
		length, turn := tickLength*(row[4]+row[5])/2, tickLength*(row[4]-row[5])/track
		if i > 0 {
			s.errors = append(s.errors, pose.Pose{
				X: length*math.Cos(turn/2) - moved.X, Y: length*math.Sin(turn/2) - moved.Y, Yaw: math.Remainder(turn-moved.Yaw, 2*math.Pi),
			})
		}
		last = now
	}
	if len(s.errors) == 0 {
		return nil, errors.New("it has only one row")
	}
	return &s, nil
}

func parseRow(line string) (row [6]float64, ok bool) {
	cells := strings.Split(line, ",")
	if len(cells) != len(row) {
		return row, false
	}
	for i, cell := range cells {
		v, err := strconv.ParseFloat(strings.TrimSpace(cell), 64)
		if err != nil || !(math.Abs(v) < 1e9) {
			return row, false
		}
		row[i] = v
	}
	return row, true
}

// slipping adds slips to odometry while the rover moves.
type slipping struct {
	*Slips
	offset        uint64 // chooses the place in the log to start from
	moving        time.Duration
	last, slipped pose.Pose
	begun         bool
}

// report takes the pose that the wheels would give without slips, a step after the last.
func (s *slipping) report(now pose.Pose, step time.Duration) pose.Pose {
	switch {
	case s.Slips == nil || !s.begun:
		s.slipped = now
	case now != s.last:
		const stride = 211 // rows between the starts of successive seeds
		e := s.errors[(s.offset*stride+uint64(s.moving/slipPeriod))%uint64(len(s.errors))]
		share := float64(step) / float64(slipPeriod)
		s.slipped = s.slipped.Compose(s.last.Inverse().Compose(now)).Compose(pose.Pose{X: share * e.X, Y: share * e.Y, Yaw: share * e.Yaw})
		s.moving += step
	}
	s.last, s.begun = now, true
	return s.slipped
}
