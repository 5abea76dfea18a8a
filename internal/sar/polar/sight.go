package polar

import "math"

// BandRows is the number of rows of an image that share their looks.
const BandRows = 8

// The worst look that still places a return.
const (
	MaxWidth    = 0.15 // radians: 30 cm across at 2 m
	MaxPedestal = 0.03 // -15 dB: a wall's speckle varies by as much, so an echo could not be told from its ghost
)

// Look is one line of sight of a moving radar, and what its aperture achieved along it.
// Places are in the image's frame. The zero value is a line that was not seen.
type Look struct {
	X, Y      float64 // the antenna at the middle of the aperture, metres
	Direction float64 // of the line from there, radians counter-clockwise from +x
	Age       float64 // seconds from then to the image's last chirp

	// Width is the angle between the -3 dB points of a point's response, in radians about X, Y.
	Width float64
	// Noise is the power of the receiver's noise in a pixel, over that in one chirp's range profile on the same scale.
	Noise float64
	// Pedestal is about the most power that an echo from another bearing at the same distance leaves on this line, over its
	// own peak's. It counts ghosts and holes in the aperture, but not the taper's sidelobes.
	Pedestal float64
	// Blind is the distance from X, Y within which echoes were left out, as they may be the rover's own.
	Blind float64
}

// Resolved reports whether returns along the line can be placed. If not, nothing is known there.
func (l *Look) Resolved() bool {
	return l.Width > 0 && l.Width <= MaxWidth && l.Pedestal <= MaxPedestal
}

// Distance returns how far a point was from the antenna.
func (l *Look) Distance(x, y float64) float64 { return math.Hypot(x-l.X, y-l.Y) }

// Sight says how each pixel of a moving radar's image was seen. Near the rover, the look of a column changes with range.
type Sight struct {
	Grid
	// Looks[0] is the zero Look. The others are in order of time, and about a degree apart. They may span more than a turn.
	Looks []Look
	// Index holds the number in Looks for each column of each band of BandRows rows, band by band.
	Index []uint16
}

// Band returns the numbers in Looks for the columns of a row.
func (s *Sight) Band(row int) []uint16 { return s.Index[row/BandRows*s.Cols:][:s.Cols] }

// At returns the look of a pixel.
func (s *Sight) At(row, col int) *Look { return &s.Looks[s.Band(row)[col]] }
