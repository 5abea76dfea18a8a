package report

import (
	"fmt"
	"image/png"
	"io"
	"math"
	"path/filepath"

	"rosar/internal/recording/atomicfile"
	"rosar/internal/sar/mapping"
	"rosar/internal/sar/occupancy"
	"rosar/internal/sar/pose"
)

// Waypoint is where the axis was at a rotation's stamp, seen from above.
type Waypoint struct {
	pose.Stamped
	UpsideDown bool
	Lost       bool // the pose is a guess
}

// WriteDrive writes a fused map and a trajectory into dir. The picture shows the part of the trajectory that is drawn.
// map.yaml comes last, so the files beside a new one are complete.
func WriteDrive(dir string, g *mapping.Grid, trajectory, drawn []Waypoint) error {
	if len(g.Cells) == 0 {
		// nav2 refuses a map without cells.
		g = &mapping.Grid{Cells: []int8{occupancy.Unknown}, Width: 1, Height: 1, Resolution: g.Resolution}
	}
	for _, file := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{"trajectory.tum", func(w io.Writer) error { return writeTUM(w, trajectory) }},
		{"map.png", func(w io.Writer) error { return png.Encode(w, drivePicture(g, drawn)) }},
		{mapImage, func(w io.Writer) error { return writePGM(w, g) }},
		{"map.yaml", func(w io.Writer) error { return writeMapYAML(w, g) }},
	} {
		if err := atomicfile.Write(filepath.Join(dir, file.name), file.write); err != nil {
			return err
		}
	}
	return nil
}

// writeTUM writes lines of "seconds x y z qx qy qz qw", as the TUM RGB-D benchmark's tools and evo read them.
func writeTUM(w io.Writer, trajectory []Waypoint) error {
	for _, p := range trajectory {
		sin, cos := math.Sincos(math.Remainder(p.Yaw, 2*math.Pi) / 2)
		q := [4]float64{0, 0, sin, cos}
		if p.UpsideDown { // the yaw, after half a turn about x
			q = [4]float64{cos, sin, 0, 0}
		}
		sign, stamp := "", p.Time
		if stamp < 0 {
			sign, stamp = "-", -stamp
		}
		_, err := fmt.Fprintf(w, "%s%d.%09d %.6f %.6f 0.000000 %.9f %.9f %.9f %.9f\n",
			sign, stamp/1e9, stamp%1e9, p.X, p.Y, q[0], q[1], q[2], q[3])
		if err != nil {
			return err
		}
	}
	return nil
}
