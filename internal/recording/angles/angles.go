package angles

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// maxAngle bounds an angle, in its own unit. Beyond it a float64 no longer
// holds the fraction of a turn precisely.
const maxAngle = 1e9

// Sweep is evenly spaced angles in radians, both ends included.
type Sweep struct{ First, Last float64 }

// ParseSweep reads FIRST:LAST in degrees. The sweep may fall, and may span
// several turns.
func ParseSweep(text string) (Sweep, error) {
	var ends []float64
	for field := range strings.SplitSeq(text, ":") {
		degrees, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil || !(math.Abs(degrees) <= maxAngle) {
			ends = nil
			break
		}
		ends = append(ends, degrees*math.Pi/180)
	}
	if len(ends) != 2 {
		return Sweep{}, fmt.Errorf("%q is not FIRST:LAST in degrees, such as 0:180", text)
	}
	if ends[0] == ends[1] {
		return Sweep{}, fmt.Errorf("%q starts and ends at one angle; a whole turn is 0:360", text)
	}
	return Sweep{ends[0], ends[1]}, nil
}

// At returns the angle of chirp i out of n.
func (s Sweep) At(i, n int64) float64 {
	return s.First + (s.Last-s.First)*float64(i)/float64(max(n-1, 1))
}
