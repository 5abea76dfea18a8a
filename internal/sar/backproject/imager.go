package backproject

import (
	"fmt"
	"slices"
	"time"

	"rosar/internal/dsp/vec"
	"rosar/internal/dsp/workers"
	"rosar/internal/sar/aperture"
	"rosar/internal/sar/gaps"
	"rosar/internal/sar/imaging"
	"rosar/internal/sar/polar"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

// Options choose how to image. Every zero value selects a default.
type Options struct {
	Window  imaging.Window // default none
	Threads int            // default: all cores
	// Pool, if not nil, does the work in place of Threads workers of the imager's own. The caller closes it.
	Pool *workers.Pool
	// Footprint is the rover's outline about the axis, as x0, y0, x1, y1... in metres. Echoes from as near as any part
	// of it are left out.
	Footprint []float64
}

// Imager makes polar images on one grid. It is not safe for concurrent use.
type Imager struct {
	rig     sensor.Rig
	grid    polar.Grid
	window  imaging.Window
	gate    *gate
	ranging *ranging
	circle  *circle
	pool    *workers.Pool
	release func()
	members []*member // by worker
	stages  []stage
	times   []imaging.StageTime

	// The job in hand.
	dst       *polar.Image
	sent      sweep.Block // the chirps that are needed
	gaps      []gaps.Gap
	holes     []hole
	predicted []int16
	chirps    []chirp
	antennas  []aperture.Antenna // for each of chirps
	firstCol  int                // the image holds the directions of a turn of columns from this one, which is not wrapped
	weights   *aperture.Weights
	tree      tree
	sight     polar.Sight
	rays      []ray   // for each look but the first
	outermost float64 // the greatest distance of a look from the origin
}

type stage struct {
	name string
	run  func()
}

// member is what one worker keeps to itself.
type member struct {
	predictor *gaps.Predictor
	former    *former
	leaf      []vec.Cell
	spots     []vec.Spot
	distances []vec.Reals
	sums      []vec.Cell
	spare     []complex64
	looks     []uint16
}

// NewImager prepares an imager for a grid from [imaging.GridFor]. The caller must close it.
func NewImager(rig sensor.Rig, grid polar.Grid, opts Options) (*Imager, error) {
	if err := rig.Validate(); err != nil {
		return nil, fmt.Errorf("back-projection: %w", err)
	}
	threads := imaging.Workers(opts.Threads)
	switch {
	case grid.Rows < 1 || !(grid.RangeStart > 0 && grid.RangeStep > 0) || grid.Cols < leastSamples || grid.Cols%4 != 0:
		return nil, fmt.Errorf("back-projection: the grid %+v needs rows beyond the axis, and a multiple of four columns from %d",
			grid, leastSamples)
	case threads < 1 || threads > imaging.MaxThreads:
		return nil, fmt.Errorf("back-projection: %d threads is outside 1 to %d (0 uses all cores)", threads, imaging.MaxThreads)
	}
	rig.Channels = slices.Clone(rig.Channels)
	im := &Imager{
		rig: rig, grid: grid, window: opts.Window, gate: newGate(rig, opts), ranging: newRanging(rig, opts.Window),
		circle: newCircle(grid), weights: aperture.New(rig),
	}
	im.pool, im.release = workers.Borrow(opts.Pool, threads)
	im.tree.clusters = clustersOf(rig)
	im.sight = polar.Sight{Grid: grid, Index: make([]uint16, im.bands()*grid.Cols)}
	for range im.pool.Size() {
		im.members = append(im.members, &member{
			predictor: gaps.NewPredictor(rig, opts.Window.Weights(rig.Waveform)), former: newFormer(im),
			sums: make([]vec.Cell, grid.Cols), spare: make([]complex64, vec.Lanes*grid.Cols), looks: make([]uint16, grid.Cols),
		})
	}
	// Bound once, because binding allocates.
	fill, plan, form, finish := im.fill, im.planBranch, im.formBranch, im.finishBand
	im.stages = []stage{
		{"gaps", func() { im.pool.Each(len(im.holes), fill) }},
		{"weights", func() { im.weights.Set(im.antennas, im.pool) }},
		{"plan", func() {
			im.split()
			im.pool.Each(len(im.tree.branches), plan)
			im.tree.share()
			im.listLooks()
		}},
		{"sub-images", func() { im.pool.Each(len(im.tree.branches), form) }},
		{"merge", func() { im.pool.Each(im.bands(), finish) }},
	}
	for _, s := range im.stages {
		im.times = append(im.times, imaging.StageTime{Name: s.name})
	}
	return im, nil
}

// Grid returns the grid of the images.
func (im *Imager) Grid() polar.Grid { return im.grid }

// Stages returns the times of the last image. The next one overwrites them.
func (im *Imager) Stages() []imaging.StageTime { return im.times }

// Close stops the imager's goroutines. Calling it again is harmless.
func (im *Imager) Close() { im.release() }

// bands returns the number of bands of rows. A band has a row for each lane of a vector.
func (im *Imager) bands() int { return vec.Cells(im.grid.Rows) }

var _ [polar.BandRows]float32 = vec.Reals{} // the bands of a sight are the same

// Image overwrites dst with the image of some chirps, and says how each pixel was seen; that is valid until the next call.
// If dst has another grid, or none, it is given the imager's. It does not allocate once warm.
//
// arms[i] places chirp i in the image's frame: X and Y are the axis, which should end near the origin, and Yaw is the arm's
// heading, which is continuous from chirp to chirp. The chirps' own angles only place the footprint. About a turn and
// a half of the latest chirps are used. If a pose is not finite, nothing is seen.
//
// It panics if the block does not fit the rig and the arms.
func (im *Imager) Image(dst *polar.Image, chirps *sweep.Block, arms []pose.Pose) *polar.Sight {
	if len(arms) != len(chirps.Chirps) || len(chirps.IQ) != len(arms)*im.rig.ChirpWords() {
		panic("backproject: the chirps, their poses and the rig do not fit each other")
	}
	start := time.Now()
	im.pool.Wake()
	if dst.Grid != im.grid || len(dst.Pixels) != im.grid.Rows*im.grid.Cols {
		*dst = *polar.New(im.grid)
	}
	im.dst = dst
	im.load(chirps, arms)
	for i, s := range im.stages {
		s.run()
		now := time.Now()
		im.times[i].Time, start = now.Sub(start), now
	}
	return &im.sight
}
