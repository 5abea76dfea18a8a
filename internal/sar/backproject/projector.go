package backproject

import (
	"fmt"
	"math"
	"sort"
	"sync"

	"rosar/internal/sar/backproject/kernel"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const turn = 2 * math.Pi

// Projector makes polar images on one grid. It is not safe for concurrent use.
type Projector struct {
	rig     sensor.Rig
	grid    polar.Grid
	step    float64      // of the range profiles, in metres
	ranges  []float32    // of each row, in steps
	fans    []kernel.Fan // one for each strip of eight columns
	workers []*worker
	done    sync.WaitGroup

	// The job in hand.
	dst       *polar.Image
	block     *sweep.Block
	arms      []pose.Pose
	scale     float32
	low, high float64 // the least and greatest heading
	backwards bool    // the heading falls with time
}

// New returns a Projector that uses up to the given number of threads.
func New(rig sensor.Rig, grid polar.Grid, window imaging.Window, threads int) (*Projector, error) {
	if err := rig.Validate(); err != nil {
		return nil, fmt.Errorf("back-projection: %w", err)
	}
	if grid.Rows < 1 || grid.Cols < 1 || !(grid.RangeStart >= 0 && grid.RangeStep > 0) {
		return nil, fmt.Errorf("back-projection: the grid %+v has no pixels", grid)
	}
	p := &Projector{rig: rig, grid: grid, fans: make([]kernel.Fan, (grid.Cols+kernel.Lanes-1)/kernel.Lanes)}
	for col := range len(p.fans) * kernel.Lanes {
		sin, cos := math.Sincos(grid.Azimuth(col))
		fan := &p.fans[col/kernel.Lanes]
		fan.Cos[col%kernel.Lanes], fan.Sin[col%kernel.Lanes] = float32(cos), float32(sin)
	}
	threads = min(max(threads, 1), len(p.fans))
	for i := range threads {
		p.workers = append(p.workers, newWorker(p, window, i*len(p.fans)/threads, (i+1)*len(p.fans)/threads))
	}
	p.step = p.workers[0].compressor.Step()
	for row := range grid.Rows {
		p.ranges = append(p.ranges, float32(grid.Range(row)/p.step))
	}
	return p, nil
}

// Grid returns the grid of the images.
func (p *Projector) Grid() polar.Grid { return p.grid }

// Project sets dst to scale times the sum. arms[i] places chirp i in the image's
// frame: X and Y are the axis, and Yaw is the arm's heading, which is
// continuous from chirp to chirp. The chirps' own angles are not used.
//
// It panics if the image is on another grid, or the block does not fit the rig
// and the arms.
func (p *Projector) Project(dst *polar.Image, block *sweep.Block, arms []pose.Pose, scale float64) {
	if dst.Grid != p.grid || len(arms) != len(block.Chirps) || len(block.IQ) != len(arms)*p.rig.ChirpWords() {
		panic("backproject: the image, the chirps and their poses do not fit each other")
	}
	if len(arms) == 0 {
		clear(dst.Pixels)
		return
	}
	p.dst, p.block, p.arms, p.scale = dst, block, arms, float32(scale)
	p.low, p.high, p.backwards = arms[0].Yaw, arms[0].Yaw, arms[len(arms)-1].Yaw < arms[0].Yaw
	for _, arm := range arms {
		p.low, p.high = min(p.low, arm.Yaw), max(p.high, arm.Yaw)
	}
	p.done.Add(len(p.workers))
	for _, w := range p.workers[1:] {
		go w.start()
	}
	p.workers[0].start()
	p.done.Wait()
}

// bearing returns the bearing of the middle of a strip.
func (p *Projector) bearing(strip int) float64 {
	return (float64(strip) + 0.5) * kernel.Lanes * p.grid.AzimuthStep()
}

// passes returns the headings at which the arm points along a bearing in the
// passes that image it: the latest whole one, or else up to two partial ones.
func (p *Projector) passes(bearing float64) (centres [2]float64, count int) {
	// The cosine beam's last few degrees carry nothing worth a turn's delay.
	half := HalfBeam(p.rig.Beam)
	needed := min(half, 80*math.Pi/180)
	first, last, sense := p.low, p.high, 1.0
	if p.backwards {
		bearing, first, last, sense = -bearing, -last, -first, -1
	}
	whole := bearing + turn*math.Floor((last-needed-bearing)/turn)
	if whole-needed >= first {
		return [2]float64{sense * whole}, 1
	}
	for _, centre := range [2]float64{whole + turn, whole} {
		if centre+half > first && centre-half < last {
			centres[count] = sense * centre
			count++
		}
	}
	return centres, count
}

// axisAt returns the pose of the first chirp that reaches a heading, or of the last.
func (p *Projector) axisAt(heading float64) pose.Pose {
	return p.arms[sort.Search(len(p.arms)-1, func(i int) bool { return (p.arms[i].Yaw >= heading) != p.backwards })]
}

// HalfBeam returns the angle from the arm at which a distant point leaves the beam.
func HalfBeam(b sensor.Beam) float64 {
	if b.FlatWidth > 0 {
		return b.FlatWidth / 2
	}
	return math.Pi / 2
}
