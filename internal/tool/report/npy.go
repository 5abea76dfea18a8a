package report

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"

	"rosar/internal/sar/polar"
)

const (
	npyMagic     = "\x93NUMPY\x01\x00"
	npyAlignment = 64
)

// writeNPY writes the pixels as a complex64 array of range × azimuth.
func writeNPY(w io.Writer, img *polar.Image) error {
	header := fmt.Sprintf("{'descr': '<c8', 'fortran_order': False, 'shape': (%d, %d), }", img.Rows, img.Cols)
	used := len(npyMagic) + 2 + len(header) + 1
	header += strings.Repeat(" ", (npyAlignment-used%npyAlignment)%npyAlignment) + "\n"

	buf := binary.LittleEndian.AppendUint16([]byte(npyMagic), uint16(len(header)))
	buf = append(buf, header...)
	for row := range img.Rows {
		for _, p := range img.Row(row) {
			buf = binary.LittleEndian.AppendUint32(buf, math.Float32bits(real(p)))
			buf = binary.LittleEndian.AppendUint32(buf, math.Float32bits(imag(p)))
		}
		if _, err := w.Write(buf); err != nil {
			return err
		}
		buf = buf[:0]
	}
	return nil
}
