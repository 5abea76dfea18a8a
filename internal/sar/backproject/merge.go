package backproject

import (
	"rosar/internal/dsp/vec"
	"rosar/internal/dsp/workers"
)

// formBranch makes a branch's sub-image from its leaves. Like theirs, it lacks the phase of the distance from its centre,
// which is what makes it smooth enough to sample coarsely.
func (im *Imager) formBranch(worker, index int) {
	t, m, bands := &im.tree, im.members[worker], im.bands()
	b, parts := &t.branches[index], t.parts[index*bands:][:bands]
	for _, p := range parts {
		clear(p.cells)
	}
	for i := b.first; i < b.end; i++ {
		l, formed := &t.leaves[i], false
		if l.endLine == 0 {
			continue
		}
		for band := range parts {
			p, support := &parts[band], t.supports[i*bands+band]
			if p.comb.count == 0 {
				continue
			}
			teeth, skipped := p.comb.within(support)
			if teeth.count == 0 {
				continue
			}
			if !formed {
				m.former.form(l)
				formed = true
			}
			samples := im.sampleLeaf(m, l, band, support, teeth)
			bearings, scale := im.circle.bearings(teeth), im.ranging.turnsPerMetre()
			toBranch, toLeaf := im.squaredDistance(&b.array, 0, band, scale), im.squaredDistance(&l.array, l.up, band, scale)
			m.distances = workers.Resize(m.distances, teeth.count)
			vec.Distances(m.distances, bearings, &toBranch)
			vec.Merge(p.cells[skipped:][:teeth.count], m.distances, bearings, &toLeaf, samples, im.ranging.taps)
		}
	}
}

// sampleLeaf samples the sheet in hand along the rows of a band, just finely enough to be resampled on a comb.
func (im *Imager) sampleLeaf(m *member, l *leaf, band int, support extent, onto comb) vec.Source {
	all := im.circle.sampling(onto.extent(), im.bandwidth(&l.array, band), onto.step)
	seen, skipped := all.within(support)
	m.leaf, m.spots = workers.Resize(m.leaf, all.count), workers.Resize(m.spots, all.count)
	clear(m.leaf[:skipped])
	clear(m.leaf[skipped+seen.count:])
	view := m.former.view(l, band)
	vec.Lookup(m.leaf[skipped:][:seen.count], m.spots, im.circle.bearings(seen), &view, m.former.sheet, im.ranging.sheetTaps)
	return source(m.leaf, all, onto)
}

// finishBand makes a band of the image from the branches, and says how it was seen.
func (im *Imager) finishBand(worker, band int) {
	t, m, cols := &im.tree, im.members[worker], im.grid.Cols
	clear(m.sums)
	for i := range t.branches {
		p := &t.parts[i*im.bands()+band]
		teeth, skipped := im.columns().within(p.support)
		if teeth.count == 0 {
			continue
		}
		square := im.squaredDistance(&t.branches[i].array, 0, band, im.ranging.turnsPerMetre())
		vec.Merge(m.sums[skipped:][:teeth.count], im.circle.zeros, im.circle.bearings(teeth), &square, source(p.cells, p.comb, teeth),
			im.ranging.taps)
	}
	order, pixels := im.circle.order[wrap(-im.firstCol, cols):][:cols], im.dst.Pixels[band*vec.Lanes*cols:]
	if len(pixels) >= vec.Lanes*cols {
		vec.Interleave(pixels, cols, m.sums, order)
	} else {
		vec.Interleave(m.spare, cols, m.sums, order)
		copy(pixels, m.spare)
	}
	im.indexLooks(band, m.looks)
}
