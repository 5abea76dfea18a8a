package floorplan

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	// straightness is how many cells an edge may stray from the wall that stands for it.
	// The steps of a slanted line stray by just under one.
	straightness = 1.05
	// postSize is the width in metres up to which a blob is a post.
	postSize = 0.12
	// maxEdges bounds the work on an image that is not a floor plan.
	maxEdges = 1 << 20
)

// Outline is what stands in a grid, in metres.
type Outline struct {
	Walls [][2]r2.Vec // those faces that border free space
	Posts []r2.Vec
}

// steps are the four ways along the edges of cells, counter-clockwise from +x.
var steps = [4][2]int{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}

// Outline returns the walls and posts.
func (g *Grid) Outline() (Outline, error) {
	var o Outline
	edges, followed := 0, make([]bool, len(g.Cells))
	for i, c := range g.Cells {
		x, y := i%g.Width, i/g.Width
		if c != Occupied || followed[i] || g.at(x, y-1) == Occupied {
			continue
		}
		contour := g.follow(x, y, followed)
		edges += len(contour)
		if edges > maxEdges {
			return o, fmt.Errorf("the map has more than %d edges of cells; is it a floor plan, and is negate right?", maxEdges)
		}
		o.add(g, contour)
	}
	return o, nil
}

// follow goes round a blob or a hole from the lower edge of a cell, with what is
// occupied on its left. It returns the middle of each edge, and marks the lower ones.
func (g *Grid) follow(startX, startY int, followed []bool) []r2.Vec {
	var contour []r2.Vec
	x, y, way := startX, startY, 0
	for len(contour) <= maxEdges {
		if way == 0 {
			followed[y*g.Width+x] = true
		}
		ahead, out := steps[way], steps[(way+3)%4]
		contour = append(contour, r2.Vec{X: float64(x) + 0.5 + float64(out[0])/2, Y: float64(y) + 0.5 + float64(out[1])/2})
		switch {
		case g.at(x+ahead[0]+out[0], y+ahead[1]+out[1]) == Occupied:
			x, y, way = x+ahead[0]+out[0], y+ahead[1]+out[1], (way+3)%4
		case g.at(x+ahead[0], y+ahead[1]) == Occupied:
			x, y = x+ahead[0], y+ahead[1]
		default:
			way = (way + 1) % 4
		}
		if x == startX && y == startY && way == 0 {
			break
		}
	}
	return contour
}

func (o *Outline) add(g *Grid, contour []r2.Vec) {
	// The two points that lie furthest apart are corners, so the contour is cut there.
	first := furthest(contour, contour[0])
	contour = append(contour[first:len(contour):len(contour)], contour[:first+1]...)
	second := furthest(contour, contour[0])
	if r2.Norm(r2.Sub(contour[second], contour[0]))*g.Resolution <= postSize {
		if g.bordersFree(contour) {
			o.Posts = append(o.Posts, g.world(r2.Scale(0.5, r2.Add(contour[0], contour[second]))))
		}
		return
	}
	ends := corners(contour, second)
	for i, end := range ends[1:] {
		if run := contour[ends[i] : end+1]; g.bordersFree(run) {
			from, to := fitted(run)
			o.Walls = append(o.Walls, [2]r2.Vec{g.world(from), g.world(to)})
		}
	}
}

// corners returns the points, in order, between which a contour is straight. Both ends are among them.
func corners(contour []r2.Vec, middle int) []int {
	ends := []int{0}
	for pending := []int{len(contour) - 1, middle}; len(pending) > 0; {
		from, to := ends[len(ends)-1], pending[len(pending)-1]
		if corner := strays(contour[from : to+1]); corner > 0 {
			pending = append(pending, from+corner)
			continue
		}
		// A wall that lay along an earlier chord may have been cut anywhere.
		if len(ends) > 1 && from != middle && strays(contour[ends[len(ends)-2]:to+1]) == 0 {
			ends = ends[:len(ends)-1]
		}
		ends, pending = append(ends, to), pending[:len(pending)-1]
	}
	return ends
}

func furthest(points []r2.Vec, from r2.Vec) (index int) {
	for i, p := range points {
		if r2.Norm2(r2.Sub(p, from)) > r2.Norm2(r2.Sub(points[index], from)) {
			index = i
		}
	}
	return index
}

// strays returns the point of a run that is furthest from its chord, or 0 if the run is straight.
func strays(run []r2.Vec) (index int) {
	chord := r2.Sub(run[len(run)-1], run[0])
	worst := straightness * straightness
	for i, p := range run {
		p = r2.Sub(p, run[0])
		share := min(max(r2.Dot(p, chord)/max(r2.Norm2(chord), 1e-9), 0), 1)
		if off := r2.Norm2(r2.Sub(p, r2.Scale(share, chord))); off > worst {
			index, worst = i, off
		}
	}
	return index
}

// fitted returns the ends of the line that fits a straight run best. Each reaches
// half a cell further, to close the corners.
func fitted(run []r2.Vec) (from, to r2.Vec) {
	var mean r2.Vec
	for _, p := range run {
		mean = r2.Add(mean, r2.Scale(1/float64(len(run)), p))
	}
	var moment complex128
	for _, p := range run {
		z := complex(p.X-mean.X, p.Y-mean.Y)
		moment += z * z
	}
	sin, cos := math.Sincos(math.Atan2(imag(moment), real(moment)) / 2)
	along := r2.Vec{X: cos, Y: sin}
	a, b := r2.Dot(along, r2.Sub(run[0], mean)), r2.Dot(along, r2.Sub(run[len(run)-1], mean))
	return r2.Add(mean, r2.Scale(min(a, b)-0.5, along)), r2.Add(mean, r2.Scale(max(a, b)+0.5, along))
}

// bordersFree reports whether at least a quarter of some edges have a free cell
// outside. The back of a wall, where nobody has looked, has not.
func (g *Grid) bordersFree(edges []r2.Vec) bool {
	free := 0
	for _, p := range edges {
		if g.at(int(math.Floor(p.X-0.25)), int(math.Floor(p.Y-0.25))) == Free || g.at(int(p.X+0.25), int(p.Y+0.25)) == Free {
			free++
		}
	}
	return 4*free >= len(edges)
}
