package backproject

import (
	"math"
	"slices"

	"rosar/internal/dsp/vec"
	"rosar/internal/dsp/workers"
	"rosar/internal/sar/sensor"
)

const (
	// leafLength bounds a leaf, in wavelengths. At a metre, the wavefront then bends by 0.2 rad across it.
	leafLength = 5
	// leafTurn bounds the change of heading in a leaf, in radians, so that its beams fit a sheet.
	leafTurn = 0.3
	// leafRows is the number of samples at which a leaf ends, so that their tones stay in the first-level cache.
	leafRows = 200
	// branchTurn bounds the change of heading in a branch.
	branchTurn = 1.0
	// negligible is the share of a pixel's peak that a leaf may leave out: -66 dB.
	negligible = 5e-4
)

// tree is the aperture cut into leaves, which are short enough to be beamformed, and branches, each a run of leaves.
type tree struct {
	clusters []int // for each channel; a leaf holds channels of one cluster
	leaves   []leaf
	branches []branch
	samples  []sample
	supports []extent   // for each band of each leaf
	parts    []part     // for each band of each branch
	cells    []vec.Cell // of all parts
}

// sample is what one receiver took of one chirp.
type sample struct {
	chirp, rx int
	x, y      float64
}

type leaf struct {
	array
	first, end int // in samples
	up         float64
	// firstLine and endLine bound the lines of the weights in which the leaf counts.
	firstLine, endLine int
}

type branch struct {
	array
	first, end int // in leaves
}

// part is a branch's sub-image in one band of rows.
type part struct {
	support extent
	comb    comb
	cells   []vec.Cell
}

// clustersOf numbers the channels so that those of one number lie close together. On a small board that is all of them.
func clustersOf(rig sensor.Rig) []int {
	wavelength := turn / rig.Waveform.MidWavenumber()
	clusters := make([]int, len(rig.Channels))
	var heads []sensor.Channel
	for i, c := range rig.Channels {
		far := func(head sensor.Channel) bool {
			return math.Abs(c.Left-head.Left) > 0.4*leafLength*wavelength || math.Abs(c.Up-head.Up) > wavelength
		}
		for clusters[i] < len(heads) && far(heads[clusters[i]]) {
			clusters[i]++
		}
		if clusters[i] == len(heads) {
			heads = append(heads, c)
		}
	}
	return clusters
}

// box bounds some places.
type box struct{ left, right, bottom, top float64 }

var noBox = box{math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)}

func (b box) with(samples []sample) box {
	for _, s := range samples {
		b = box{min(b.left, s.x), max(b.right, s.x), min(b.bottom, s.y), max(b.top, s.y)}
	}
	return b
}

func (b box) squaredDiagonal() float64 {
	return (b.right-b.left)*(b.right-b.left) + (b.top-b.bottom)*(b.top-b.bottom)
}

// split cuts the chirps in hand into leaves and branches.
func (im *Imager) split() {
	t := &im.tree
	t.leaves, t.branches, t.samples = t.leaves[:0], t.branches[:0], t.samples[:0]
	for cluster := 0; ; cluster++ {
		first := len(t.leaves)
		if !im.cutLeaves(cluster) {
			break
		}
		im.groupLeaves(first)
	}
	t.supports = workers.Resize(t.supports, len(t.leaves)*im.bands())
	t.parts = workers.Resize(t.parts, len(t.branches)*im.bands())
}

// cutLeaves adds the leaves of a cluster, and reports whether the rig has such a cluster.
func (im *Imager) cutLeaves(cluster int) bool {
	t := &im.tree
	if !slices.Contains(t.clusters, cluster) {
		return false
	}
	longest := leafLength * turn / im.ranging.wavenumber
	first, bounds := len(t.samples), noBox
	for n := range im.antennas {
		a, next := &im.antennas[n], len(t.samples)
		for rx := range a.Channels {
			if t.clusters[a.Slot*im.rig.Receivers+rx] == cluster {
				x, y := a.Place(rx)
				t.samples = append(t.samples, sample{n, rx, x, y})
			}
		}
		bounds = bounds.with(t.samples[next:])
		if next == first {
			continue
		}
		turned := math.Abs(a.Heading - im.antennas[t.samples[first].chirp].Heading)
		if bounds.squaredDiagonal() > longest*longest || turned > leafTurn || next-first >= leafRows {
			t.leaves = append(t.leaves, leaf{first: first, end: next})
			first, bounds = next, noBox.with(t.samples[next:])
		}
	}
	if first < len(t.samples) {
		t.leaves = append(t.leaves, leaf{first: first, end: len(t.samples)})
	}
	return true
}

// groupLeaves makes branches of the leaves from first on. The two merges cost least together when a branch has about as
// many leaves as a pixel has branches.
func (im *Imager) groupLeaves(first int) {
	t := &im.tree
	wavelength := turn / im.ranging.wavenumber
	perPixel := 2 * im.weights.Half * im.rig.Radius / (leafLength * wavelength)
	size := int(math.Ceil(math.Sqrt(perPixel)))
	heading := func(sample int) float64 { return im.antennas[t.samples[sample].chirp].Heading }
	for first < len(t.leaves) {
		end := first + 1
		for end < min(first+size, len(t.leaves)) && math.Abs(heading(t.leaves[end].end-1)-heading(t.leaves[first].first)) < branchTurn {
			end++
		}
		t.branches = append(t.branches, branch{first: first, end: end})
		first = end
	}
}

// planBranch describes a branch and its leaves, and chooses where each band of its sub-image is sampled.
func (im *Imager) planBranch(_, index int) {
	t, bands := &im.tree, im.bands()
	b, parts := &t.branches[index], t.parts[index*bands:][:bands]
	for band := range parts {
		parts[band] = part{support: nowhere}
	}
	low, high := math.Inf(1), math.Inf(-1)
	for i := b.first; i < b.end; i++ {
		l := &t.leaves[i]
		if !im.describeLeaf(l) {
			continue
		}
		low, high = min(low, l.low), max(high, l.high)
		for band := range parts {
			support := im.support(&l.array, band)
			t.supports[i*bands+band] = support
			parts[band].support = parts[band].support.union(support.intersect(im.columns().extent()))
		}
	}
	if low > high {
		return
	}
	b.array = newArray(t.samples[t.leaves[b.first].first:t.leaves[b.end-1].end], low, high)
	for band := range parts {
		if p := &parts[band]; !p.support.empty() {
			p.comb = im.circle.sampling(p.support, im.bandwidth(&b.array, band), ticksPerCol)
		}
	}
}

// describeLeaf finds where a leaf is and looks, and reports whether it counts at all.
func (im *Imager) describeLeaf(l *leaf) bool {
	samples, w := im.tree.samples[l.first:l.end], im.weights
	first, end := samples[0].chirp, samples[len(samples)-1].chirp+1
	l.firstLine, l.endLine = 0, 0
	low, high := math.Inf(1), math.Inf(-1)
	for j := range w.Lines {
		share := w.Share(j, first, end)
		if share == 0 {
			continue
		}
		if l.endLine == 0 {
			l.firstLine = j
		}
		l.endLine = j + 1
		// The tails of a line's B-spline are cut where they fall to the negligible.
		direction, reach := float64(w.First+j)*w.Step, w.Reach(negligible/share)
		if reach > 0 {
			low, high = min(low, direction-reach), max(high, direction+reach)
		}
	}
	if low > high {
		l.endLine = 0
		return false
	}
	l.array = newArray(samples, low, high)
	l.up = 0
	for _, s := range samples {
		l.up += im.antennas[s.chirp].Channels[s.rx].Up / float64(len(samples))
	}
	return true
}

// columns returns the ticks of the image's columns.
func (im *Imager) columns() comb { return comb{im.firstCol * ticksPerCol, ticksPerCol, im.grid.Cols} }

// share gives each part room for its samples.
func (t *tree) share() {
	total := 0
	for i := range t.parts {
		total += t.parts[i].comb.count
	}
	t.cells = workers.Resize(t.cells, total)
	rest := t.cells
	for i := range t.parts {
		p := &t.parts[i]
		p.cells, rest = rest[:p.comb.count], rest[p.comb.count:]
	}
}
