package voronoi

import "rosar/internal/dsp/workers"

// Mark is a sample's place.
type Mark struct {
	Place float32
	Index int32 // the caller's own
}

// Site is a run of marks that count as one sample, at their mean place.
type Site struct {
	Place      float32
	First, End int32 // in the sorted marks
}

// Line holds scratch space. The zero value is ready. It is not safe for concurrent use.
type Line struct {
	sorted []Mark
	counts []int32
	sites  []Site
}

// Sites sorts marks, whose places must be finite, and joins those that lie within near of a run's first.
// Sharing a site's length evenly among its marks averages their noise, which giving each its own length would not.
// The results are valid until the next call.
func (l *Line) Sites(marks []Mark, near float32) (sorted []Mark, sites []Site) {
	sorted, sites = l.sort(marks), workers.Resize(l.sites, len(marks))[:0]
	for first := 0; first < len(sorted); {
		var sum float32
		start, end := sorted[first].Place, first+1
		for ; end < len(sorted) && sorted[end].Place-start <= near; end++ {
			sum += sorted[end].Place - start
		}
		sites = append(sites, Site{start + sum/float32(end-first), int32(first), int32(end)})
		first = end
	}
	l.sites = sites
	return sorted, sites
}

// sort is a bucket sort. It takes linear time for places that are spread about evenly, or that crowd in order.
func (l *Line) sort(marks []Mark) []Mark {
	if len(marks) == 0 {
		return nil
	}
	low, high := marks[0].Place, marks[0].Place
	for _, m := range marks {
		if m.Place < low {
			low = m.Place
		}
		if m.Place > high {
			high = m.Place
		}
	}
	buckets := 2 * len(marks)
	l.counts, l.sorted = workers.Resize(l.counts, buckets+2), workers.Resize(l.sorted, len(marks))
	counts, sorted, scale := l.counts, l.sorted, float32(buckets-1)/max(high-low, 1e-9)
	clear(counts)
	for _, m := range marks {
		counts[int((m.Place-low)*scale)+1]++
	}
	var total int32
	for i, n := range counts {
		total += n
		counts[i] = total
	}
	for _, m := range marks {
		next := &counts[int((m.Place-low)*scale)]
		sorted[*next] = m
		*next++
	}
	for i, m := range sorted {
		for ; i > 0 && sorted[i-1].Place > m.Place; i-- {
			sorted[i-1], sorted[i] = m, sorted[i-1]
		}
	}
	return sorted
}
