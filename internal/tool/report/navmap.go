package report

import (
	"fmt"
	"io"

	"rosar/internal/sar/mapping"
	"rosar/internal/sar/occupancy"
)

const mapImage = "map.pgm"

// The greys that nav2's map saver uses.
const (
	greyOccupied = 0
	greyUnknown  = 205
	greyFree     = 254
)

func grey(cell int8) uint8 {
	switch cell {
	case occupancy.Occupied:
		return greyOccupied
	case occupancy.Free:
		return greyFree
	}
	return greyUnknown
}

func asGrid(m occupancy.Map) *mapping.Grid {
	return &mapping.Grid{Cells: m.Cells, Width: m.Size, Height: m.Size, Resolution: m.Resolution, OriginX: m.Origin, OriginY: m.Origin}
}

// writePGM writes the cells as a picture, whose first row is the map's last.
func writePGM(w io.Writer, m *mapping.Grid) error {
	buf := fmt.Appendf(nil, "P5\n%d %d\n255\n", m.Width, m.Height)
	for y := m.Height - 1; y >= 0; y-- {
		for _, cell := range m.Cells[y*m.Width : (y+1)*m.Width] {
			buf = append(buf, grey(cell))
		}
		if _, err := w.Write(buf); err != nil {
			return err
		}
		buf = buf[:0]
	}
	return nil
}

// writeMapYAML sets free_thresh just below the darkness of greyUnknown, 50/255.
func writeMapYAML(w io.Writer, m *mapping.Grid) error {
	_, err := fmt.Fprintf(w,
		"image: %s\nmode: trinary\nresolution: %.6f\norigin: [%.6f, %.6f, 0.0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n",
		mapImage, m.Resolution, m.OriginX, m.OriginY)
	return err
}
