package bench

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"

	"rosar/internal/dsp/vec"
)

// ReportVersion is the version of a [Report] in JSON.
const ReportVersion = 1

// Report is a whole run, as `rosar bench --json` prints it.
type Report struct {
	Version int      `json:"version"`
	Machine Machine  `json:"machine"`
	Results []Result `json:"results"`
}

// Machine says where the times were taken.
type Machine struct {
	Processor string `json:"processor"`
	Cores     int    `json:"cores"`
	Kernels   string `json:"kernels"`
	Go        string `json:"go"`
}

// ThisMachine describes the machine that the program runs on.
func ThisMachine() Machine {
	m := Machine{Processor: runtime.GOARCH, Cores: runtime.GOMAXPROCS(0), Kernels: vec.Kernels(), Go: runtime.Version()}
	info, _ := os.ReadFile("/proc/cpuinfo") // without it, the architecture will do
	for line := range strings.Lines(string(info)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			m.Processor = strings.TrimSpace(value)
			break
		}
	}
	return m
}

func (m Machine) String() string {
	return fmt.Sprintf("%s, %d cores, %s kernels, %s", m.Processor, m.Cores, m.Kernels, m.Go)
}

// Table prints results as they come, under a heading for each group and rig.
type Table struct {
	Out  io.Writer
	last Result
}

// Add prints one result.
func (t *Table) Add(r Result) error {
	var text strings.Builder
	if r.Group != t.last.Group || r.Rig != t.last.Rig {
		fmt.Fprintf(&text, "\n%s, %s rig: %d chirps of %d samples to %d x %d pixels\n", r.Group, r.Rig, r.Chirps, r.Samples, r.Rows, r.Cols)
		fmt.Fprintf(&text, "%-22s %7s %9s %9s %8s %6s %8s %6s %7s  %s\n", "job", "threads", "median ms", "least ms", "CPU ms", "floors",
			"setup ms", "allocs", "peak MB", "stages, median ms")
	}
	t.last = r
	floors := "-"
	if r.Floors > 0 {
		floors = fmt.Sprintf("%.1f", r.Floors)
	}
	fmt.Fprintf(&text, "%-22s %7d %9.2f %9.2f %8.2f %6s %8.0f %6d %7.1f", r.Job, r.Threads, r.MedianMs, r.LeastMs, r.CPUMs, floors,
		r.SetupMs, r.Allocations, r.PeakMB)
	for _, s := range r.Stages {
		fmt.Fprintf(&text, "  %s %.2f", s.Name, s.MedianMs)
	}
	if r.ImagingMs > 0 {
		fmt.Fprintf(&text, "  (to the image %.2f", r.ImagingMs)
		if r.Floors > 0 {
			fmt.Fprintf(&text, ", %.1f floors", r.Floors*r.ImagingMs/r.MedianMs)
		}
		fmt.Fprintf(&text, "; after the last chirp %.2f)", r.LateMs)
	}
	_, err := fmt.Fprintln(t.Out, text.String())
	return err
}
