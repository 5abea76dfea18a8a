package report

import (
	"fmt"
	"io"

	"rosar/internal/sar/occupancy"
)

const mapImage = "map.pgm"

// The greys that nav2's map saver uses.
const (
	greyOccupied = 0
	greyUnknown  = 205
	greyFree     = 254
)

// writePGM writes the cells as a picture, whose first row is the map's last.
func writePGM(w io.Writer, m occupancy.Map) error {
	buf := fmt.Appendf(nil, "P5\n%d %d\n255\n", m.Size, m.Size)
	for y := m.Size - 1; y >= 0; y-- {
		for _, cell := range m.Cells[y*m.Size : (y+1)*m.Size] {
			switch cell {
			case occupancy.Occupied:
				buf = append(buf, greyOccupied)
			case occupancy.Free:
				buf = append(buf, greyFree)
			default:
				buf = append(buf, greyUnknown)
			}
		}
	}
	_, err := w.Write(buf)
	return err
}

// writeMapYAML sets free_thresh just below the darkness of greyUnknown, 50/255.
func writeMapYAML(w io.Writer, m occupancy.Map) error {
	_, err := fmt.Fprintf(w,
		"image: %s\nmode: trinary\nresolution: %.6f\norigin: [%.6f, %.6f, 0.0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n",
		mapImage, m.Resolution, m.Origin, m.Origin)
	return err
}
