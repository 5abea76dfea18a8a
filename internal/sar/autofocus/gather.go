package autofocus

import (
	"math"
	"math/cmplx"
	"slices"

	"rosar/internal/sar/pose"
)

const (
	blocksPerPass = 32
	// nudge is the step of the finite differences, in each unknown's own unit.
	nudge = 1e-5
)

// block is a run of chirps within a few degrees.
type block struct {
	first, end int
	arm        pose.Pose // their mean
}

// cell is one target's sum over one block.
type cell struct {
	block, visit int
	lookX, lookY float64 // unit vector from the antenna to the target
	gain         float64
	flat         float64 // the phase that a mirror through the target would add
	// sums are taken nearer than the predicted distance, at it and beyond it.
	sums [3]complex128
}

// cut divides the chirps into blocks.
func (f *Fitter) cut(width float64) {
	f.blocks = f.blocks[:0]
	for first := 0; first < len(f.arms); {
		b := block{first: first, end: first + 1}
		for b.end < len(f.arms) && math.Abs(f.arms[b.end].Yaw-f.arms[first].Yaw) < width {
			b.end++
		}
		b.arm = meanPose(f.arms[b.first:b.end])
		f.blocks, first = append(f.blocks, b), b.end
	}
}

func meanPose(poses []pose.Pose) (mean pose.Pose) {
	for _, p := range poses {
		mean.X, mean.Y, mean.Yaw = mean.X+p.X, mean.Y+p.Y, mean.Yaw+p.Yaw
	}
	n := float64(len(poses))
	return pose.Pose{X: mean.X / n, Y: mean.Y / n, Yaw: mean.Yaw / n}
}

// antenna returns the place of a phase centre that is left of the arm's end.
func (f *Fitter) antenna(arm pose.Pose, left float64) (x, y float64) {
	return arm.Apply(f.rig.Radius, left)
}

// differentiate finds how each unknown moves the antenna of each block.
func (f *Fitter) differentiate() {
	n := len(f.values)
	f.shifts = resize(f.shifts, len(f.blocks)*n)
	f.nudged = resize(f.nudged, len(f.arms))
	for j, prior := range f.problem.Priors {
		if prior == 0 {
			continue
		}
		f.values[j] += nudge
		f.problem.Model.Arms(f.nudged, f.values)
		f.values[j] = f.gathered[j]
		for i, b := range f.blocks {
			x0, y0 := f.antenna(b.arm, 0)
			x1, y1 := f.antenna(meanPose(f.nudged[b.first:b.end]), 0)
			f.shifts[i*n+j] = [2]float64{(x1 - x0) / nudge, (y1 - y0) / nudge}
		}
	}
}

// sum follows every target through every block that has it in view.
func (f *Fitter) sum(halfWidth float64) {
	for i, b := range f.blocks {
		f.inView = f.inView[:0]
		for t := range f.tracks {
			if c, ok := f.look(i, f.tracks[t].Target, halfWidth); ok {
				f.tracks[t].cells = append(f.tracks[t].cells, c)
				f.inView = append(f.inView, &f.tracks[t])
			}
		}
		for first, end := b.first*f.rig.Receivers, b.end*f.rig.Receivers; first < end && len(f.inView) > 0; first += batch {
			count := min(batch, end-first)
			f.compressor.Compress(f.problem.Block, first, count)
			for i := range count {
				f.sumRow(first+i, f.compressor.Profile(i))
			}
		}
	}
}

// look returns an empty cell, if the block sees the target.
func (f *Fitter) look(index int, t Target, halfWidth float64) (cell, bool) {
	b := f.blocks[index]
	off := math.Remainder(math.Atan2(t.Y-b.arm.Y, t.X-b.arm.X)-b.arm.Yaw, 2*math.Pi)
	rangeM := math.Hypot(t.X-b.arm.X, t.Y-b.arm.Y)
	distance, gain := f.rig.Look(rangeM, off)
	if !(math.Abs(off) < halfWidth && gain > 0 && rangeM > f.rig.Radius+clearance/2) {
		return cell{}, false
	}
	x, y := f.antenna(b.arm, 0)
	c := cell{block: index, lookX: (t.X - x) / distance, lookY: (t.Y - y) / distance, gain: gain}
	c.flat = 2 * f.compressor.Wavenumber() * distance * ((c.lookX*t.X+c.lookY*t.Y)/math.Hypot(t.X, t.Y) - 1)
	if f.problem.Visits != nil {
		c.visit = f.problem.Visits[b.first]
	} else {
		// The heading at which the arm points at the target names the pass.
		c.visit = int(math.Round((b.arm.Yaw + off - math.Atan2(t.Y, t.X)) / (2 * math.Pi)))
	}
	return c, true
}

// sumRow adds the profile of one row of samples to the targets in view.
func (f *Fitter) sumRow(row int, profile []complex64) {
	channel := f.compressor.Channel(f.problem.Block, row)
	x, y := f.antenna(f.arms[row/f.rig.Receivers], channel.Left)
	perMetre, twoK := 1/f.compressor.Step(), 2*f.compressor.Wavenumber()
	for _, t := range f.inView {
		d := math.Sqrt((t.X-x)*(t.X-x)+(t.Y-y)*(t.Y-y)+channel.Up*channel.Up) + f.rig.RangeBias
		bin := int(d * perMetre)
		if bin < f.probe || bin+f.probe+1 >= len(profile) {
			continue
		}
		part := d*perMetre - float64(bin)
		sin, cos := math.Sincos(-twoK * d)
		before, after := complex(cos*(1-part), sin*(1-part)), complex(cos*part, sin*part)
		sums := &t.cells[len(t.cells)-1].sums
		for i := range sums {
			at := bin + (i-1)*f.probe
			sums[i] += before*complex128(profile[at]) + after*complex128(profile[at+1])
		}
	}
}

// linearise turns a track's cells into passes and rows.
func (f *Fitter) linearise(t *track) {
	n, twoK := len(f.values), 2*f.compressor.Wavenumber()
	t.reset(n, len(t.cells))
	var total float64
	for _, c := range t.cells {
		total += c.gain * cmplx.Abs(c.sums[1])
	}
	t.Amplitude = total
	for first := 0; first < len(t.cells) && total > 0; {
		p := pass{first: first, end: first, mean: t.newRow()}
		var squares float64
		for ; p.end < len(t.cells) && t.cells[p.end].visit == t.cells[first].visit; p.end++ {
			c, row := &t.cells[p.end], t.row(p.end)
			for i := range c.sums {
				c.sums[i] *= complex(c.gain/total, 0)
			}
			for j, shift := range f.shifts[c.block*n : (c.block+1)*n] {
				row[j] = -twoK * (c.lookX*shift[0] + c.lookY*shift[1])
			}
			row[n], row[n+1] = twoK*c.lookX, twoK*c.lookY
			weight := cmplx.Abs(c.sums[1])
			t.weights[p.end] = weight
			p.weight, squares = p.weight+weight, squares+weight*weight
			for j, v := range row {
				t.row(p.mean)[j] += weight * v
			}
		}
		first = p.end
		// A pass needs more blocks than its own phase and bearing can explain.
		if blocks := p.weight * p.weight / squares; blocks > minBlocks {
			t.freedom += blocks - 2
			t.addPass(p, f.envelope/twoK)
		}
	}
}

// resize returns n zeros, in s's memory if they fit.
func resize[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}
