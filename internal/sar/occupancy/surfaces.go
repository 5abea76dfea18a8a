package occupancy

const (
	// surfaceLength is the shortest run of returns, in metres, that is taken for a
	// wall. Multipath makes shorter ones.
	surfaceLength = 0.4
	// denseShare is the part of a wall's columns that must have returns for the
	// gaps between them to be called occupied.
	denseShare = 0.4
)

// findSurfaces marks the runs of columns whose first returns join up.
func (h *horizon) findSurfaces() {
	clear(h.surface)
	clear(h.bridged)
	cols, start := h.grid.Cols, 0
	// Going on past the first column finds the run that crosses it.
	for col, end := 0, cols+cols/2; col <= end; col++ {
		r, next := h.first[wrap(col, cols)], h.first[wrap(col+1, cols)]
		if max(r-next, next-r) < wallDepth && col < end {
			continue
		}
		if n, from := col-start, h.first[wrap(start, cols)]; n >= tileCols && r > 0 &&
			(n > cols/4 || r*r+from*from-2*r*from*h.cos[n] >= surfaceLength*surfaceLength) {
			h.markSurface(start, col)
		}
		start = col + 1
	}
}

func (h *horizon) markSurface(first, last int) {
	returns := 0
	for i := first; i <= last; i++ {
		if col := wrap(i, h.grid.Cols); h.first[col] == h.nearest[col] {
			returns++
		}
	}
	dense := float64(returns) >= denseShare*float64(last-first+1)
	for i := first; i <= last; i++ {
		col := wrap(i, h.grid.Cols)
		h.surface[col], h.bridged[col] = true, dense && h.first[col] != h.nearest[col]
	}
}
