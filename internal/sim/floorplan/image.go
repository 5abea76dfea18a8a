package floorplan

import (
	"bufio"
	"errors"
	"fmt"
	"image"
	"image/color"
	_ "image/png" // a format of nav2's
	"io"
	"math"
	"os"
	"strconv"

	_ "golang.org/x/image/bmp" // a format of nav2's

	"rosar/internal/sar/pose"
)

// Mode says how nav2 reads the greys of an image.
type Mode string

// The modes.
const (
	Trinary Mode = "trinary" // by the thresholds; opacity counts as a fourth colour
	Scale   Mode = "scale"   // by the thresholds; what is not opaque is unknown
	Raw     Mode = "raw"     // a grey from 0 to 100 is a percentage, and the rest unknown
)

// Map is the content of a nav2 map.yaml.
type Map struct {
	Image          string // path
	Resolution     float64
	Origin         pose.Pose
	Negate         bool
	Occupied, Free float64 // thresholds
	Mode           Mode
}

// Load reads the map's image: a PGM, PNG or BMP.
func (m Map) Load() (*Grid, error) {
	switch {
	case !(m.Resolution >= 0.001 && m.Resolution <= 1):
		return nil, fmt.Errorf("resolution is %g; it must be from 0.001 to 1 metre a pixel", m.Resolution)
	case !(m.Free >= 0 && m.Free <= m.Occupied && m.Occupied <= 1):
		return nil, fmt.Errorf("free_thresh is %g and occupied_thresh %g; they must rise within 0 to 1", m.Free, m.Occupied)
	case m.Mode != Trinary && m.Mode != Scale && m.Mode != Raw:
		return nil, fmt.Errorf("mode is %q; use trinary, scale or raw", m.Mode)
	case !(math.Abs(m.Origin.X)+math.Abs(m.Origin.Y)+math.Abs(m.Origin.Yaw) < math.Inf(1)):
		return nil, errors.New("origin must be three finite numbers")
	}
	// Opening a pipe would wait for ever.
	if info, err := os.Stat(m.Image); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("the map's image %s is not a file", m.Image)
	}
	file, err := os.Open(m.Image)
	if err != nil {
		return nil, fmt.Errorf("the map's image: %w", err)
	}
	defer file.Close()
	g, err := m.read(file)
	if err != nil {
		return nil, fmt.Errorf("the map's image %s: %w", m.Image, err)
	}
	return g, nil
}

func (m Map) read(file io.ReadSeeker) (*Grid, error) {
	picture, err := decode(file)
	if err != nil {
		return nil, err
	}
	bounds := picture.Bounds()
	g := &Grid{Width: bounds.Dx(), Height: bounds.Dy(), Resolution: m.Resolution, Origin: m.Origin}
	g.Cells = make([]Cell, 0, g.Width*g.Height)
	hasAlpha := picture.ColorModel() == color.NRGBAModel || picture.ColorModel() == color.NRGBA64Model
	if paletted, ok := picture.(*image.Paletted); ok {
		hasAlpha = !paletted.Opaque()
	}
	for y := bounds.Max.Y - 1; y >= bounds.Min.Y; y-- {
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			grey, opacity := greyOf(picture.At(x, y))
			if hasAlpha && m.Mode == Trinary {
				grey = (3*grey + opacity) / 4
			}
			g.Cells = append(g.Cells, m.classify(grey, opacity))
		}
	}
	return g, nil
}

// greyOf returns the mean of the colours, not multiplied by the opacity. Both run from 0 to 1.
func greyOf(c color.Color) (grey, opacity float64) {
	switch c := c.(type) {
	case color.NRGBA:
		return (float64(c.R) + float64(c.G) + float64(c.B)) / (3 * math.MaxUint8), float64(c.A) / math.MaxUint8
	case color.NRGBA64:
		return (float64(c.R) + float64(c.G) + float64(c.B)) / (3 * math.MaxUint16), float64(c.A) / math.MaxUint16
	}
	r, g, b, a := c.RGBA()
	return float64(r+g+b) / (3 * math.MaxUint16), float64(a) / math.MaxUint16
}

func (m Map) classify(grey, opacity float64) Cell {
	occupancy := 1 - grey
	switch {
	case m.Mode == Raw:
		occupancy = math.Round(grey*math.MaxUint8) / 100
	case m.Negate:
		occupancy = grey
	}
	switch {
	case occupancy > 1 || m.Mode == Scale && opacity < 1:
		return Unknown
	case occupancy > m.Occupied:
		return Occupied
	case occupancy < m.Free:
		return Free
	}
	return Unknown
}

func decode(file io.ReadSeeker) (image.Image, error) {
	in := bufio.NewReader(file)
	if magic, _ := in.Peek(2); string(magic) == "P5" || string(magic) == "P2" {
		return decodePGM(in)
	}
	size, _, err := image.DecodeConfig(in)
	if err != nil {
		return nil, fmt.Errorf("%w; save it as PGM, PNG or BMP", err)
	}
	if err := checkSize(size.Width, size.Height); err != nil {
		return nil, err
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	picture, _, err := image.Decode(file)
	return picture, err
}

func checkSize(width, height int) error {
	if width < 1 || height < 1 || width > MaxCells/height {
		return fmt.Errorf("it has %d by %d pixels, and may have 1 to %d; crop it or make it coarser", width, height, MaxCells)
	}
	return nil
}

// decodePGM reads Netpbm's grey map, in binary or as text.
func decodePGM(in *bufio.Reader) (image.Image, error) {
	magic, _ := pgmWord(in) // the caller has seen it
	var header [3]int
	for i := range header {
		var err error
		if header[i], err = pgmNumber(in); err != nil {
			return nil, fmt.Errorf("the PGM header is damaged: %w", err)
		}
	}
	width, height, white := header[0], header[1], header[2]
	if err := checkSize(width, height); err != nil {
		return nil, err
	}
	if white < 1 || white > math.MaxUint16 {
		return nil, fmt.Errorf("the PGM header gives white as %d, which is not from 1 to 65535", white)
	}
	next := func() (int, error) {
		first, err := in.ReadByte()
		if white <= math.MaxUint8 || err != nil {
			return int(first), err
		}
		second, err := in.ReadByte()
		return int(first)<<8 | int(second), err
	}
	if magic == "P2" {
		next = func() (int, error) { return pgmNumber(in) }
	}
	picture := image.NewGray16(image.Rect(0, 0, width, height))
	for i := range width * height {
		v, err := next()
		if err != nil || v < 0 || v > white {
			return nil, fmt.Errorf("the PGM is cut short or damaged at pixel %d of %d", i+1, width*height)
		}
		picture.SetGray16(i%width, i/width, color.Gray16{Y: uint16(v * math.MaxUint16 / white)})
	}
	return picture, nil
}

func pgmNumber(in *bufio.Reader) (int, error) {
	word, err := pgmWord(in)
	if err != nil {
		return 0, err
	}
	return strconv.Atoi(word)
}

// pgmWord returns the next word that is not in a comment, and takes the one blank after it.
func pgmWord(in *bufio.Reader) (string, error) {
	const longest = 20
	var word []byte
	for comment := false; len(word) < longest; {
		b, err := in.ReadByte()
		switch {
		case err != nil && len(word) == 0:
			return "", io.ErrUnexpectedEOF
		case err == nil && (comment || b == '#') && b != '\n' && b != '\r':
			comment = true
		case err == nil && b > ' ':
			word = append(word, b)
		case len(word) > 0:
			return string(word), nil
		default:
			comment = false
		}
	}
	return string(word), nil
}
