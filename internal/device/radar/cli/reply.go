package cli

import (
	"strconv"
	"strings"
)

// Prompt is what the firmware prints when it is ready for a line.
const Prompt = "mmwDemo:/>"

// Outcome is what became of a command.
type Outcome int

// The outcomes. If a reply shows several, the latest in this list counts.
const (
	Empty    Outcome = iota // no verdict, as after an empty line
	Skipped                 // a comment
	Done                    // applied
	Already                 // the sensor was already stopped, or started
	Ignored                 // answered with "Done", but not applied
	Unknown                 // the firmware has no such command
	Failed                  // refused with an error
	Crashed                 // an assertion failed, and the firmware needs a reset
	Rebooted                // the firmware printed its banner
)

// Reply is the firmware's answer to one line.
type Reply struct {
	Outcome Outcome
	Lines   []string // without line ends, blank lines and prompts
}

// ParseReply reads what the firmware printed after its echo.
func ParseReply(text string) Reply {
	var r Reply
	for line := range strings.FieldsFuncSeq(strings.ReplaceAll(text, Prompt, "\n"), isLineEnd) {
		line = strings.TrimSpace(line)
		if line != "" {
			r.Lines = append(r.Lines, line)
			r.Outcome = max(r.Outcome, outcome(line))
		}
	}
	return r
}

func isLineEnd(r rune) bool { return r == '\n' || r == '\r' }

func outcome(line string) Outcome {
	switch {
	case strings.HasSuffix(line, "is not recognized as a CLI command"):
		return Unknown
	case strings.Contains(line, "MMW Demo"):
		return Rebooted
	case strings.Contains(line, "Exception:"):
		return Crashed
	case strings.HasPrefix(line, "Error"):
		return Failed
	case strings.HasPrefix(line, "Ignored: Sensor is already"):
		return Already
	case strings.HasPrefix(line, "Ignored"):
		return Ignored
	case line == "Done":
		return Done
	case line == "Skipped":
		return Skipped
	}
	return Empty
}

// String quotes the reply on one line of printable text.
func (r Reply) String() string {
	const limit = 200
	text := strings.Join(r.Lines, " / ")
	return strconv.Quote(text[:min(len(text), limit)])
}

// Version is the part of the reply to "version" that tells radars apart.
type Version struct{ Platform, SDK, Device string }

// Version reads the reply to the version command. What it lacks stays empty.
func (r Reply) Version() Version {
	var v Version
	for _, line := range r.Lines {
		label, value, _ := strings.Cut(strings.ToValidUTF8(line, "?"), ":")
		value = strings.TrimSpace(value)
		switch strings.TrimSpace(label) {
		case "Platform":
			v.Platform = value
		case "mmWave SDK Version":
			v.SDK = value
		case "Device Info":
			v.Device = value
		}
	}
	return v
}

func (v Version) String() string {
	if v.Platform == "" {
		return "unknown radar"
	}
	return v.Platform + ", SDK " + v.SDK
}
