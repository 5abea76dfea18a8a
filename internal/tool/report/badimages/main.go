package main

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"golang.org/x/image/draw"
	"golang.org/x/image/font"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/palette/moreland"

	"rosar/internal/recording/atomicfile"
	"rosar/internal/tool/report"
)

// The sheet's layout, in pixels.
const (
	side     = 270
	heading  = 26
	gap      = 6
	columns  = 4
	fontSize = 16
)

// fault is one tile of the sheet.
type fault struct {
	title    string
	scene    string // YAML that is added to the room
	raw      bool   // a raw capture, not a bag
	simulate string // flags
	image    string // flags
}

// The table in docs/troubleshooting.md follows this order.
var faults = []fault{
	{title: "Good"},
	{title: "Arm length 20 mm off", simulate: "--stated-radius 0.125"},
	{title: "Encoder off centre", simulate: "--eccentricity-cos 0.09"},
	{title: "Encoder 30 ms late", simulate: "--time-offset 0.03"},
	{title: "Angles jitter by 0.2°", scene: "radar: {angle_jitter_deg: 0.2}"},
	{title: "Uneven speed taken as even", raw: true, simulate: "--turns 1 --ripple 0.1", image: "--sweep 0:360"},
	{title: "Angles run backwards", raw: true, simulate: "--turns 1 --ripple 0 --rpm -60", image: "--sweep 0:360"},
	{title: "Too few chirps a turn", simulate: "--rpm 150"},
	{title: "Wrong word order", raw: true, image: "--angles input.csv --iq iqiq"},
	{title: "Moving without a path", scene: "rover: {drive: [{speed: 0.2}], odometry: none}"},
	{title: "Someone walks past", scene: "people: [{at: [2.4, -0.4], velocity: [-0.5, 0.6]}]"},
	{title: "The paper's weights", image: "--weights paper"},
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 4 {
		log.Fatal("usage: badimages ROSAR SCENE OUT.png")
	}
	if err := run(os.Args[1], os.Args[2], os.Args[3]); err != nil {
		log.Fatal("badimages: ", err)
	}
}

func run(rosar, scenePath, out string) error {
	rosar, err := filepath.Abs(rosar)
	if err != nil {
		return err
	}
	scene, err := os.ReadFile(scenePath)
	if err != nil {
		return err
	}
	room, _, _ := strings.Cut(string(scene), "\npeople:") // and the rover, which follows them
	face, err := report.Typeface(fontSize)
	if err != nil {
		return err
	}
	defer face.Close()

	step := image.Pt(side+gap, heading+side+gap)
	rows := (len(faults) + columns - 1) / columns
	sheet := image.NewRGBA(image.Rect(0, 0, gap+columns*step.X, rows*step.Y))
	draw.Draw(sheet, sheet.Rect, image.White, image.Point{}, draw.Src)
	for i, f := range faults {
		picture, err := f.picture(rosar, room)
		if err != nil {
			return fmt.Errorf("%s: %w", f.title, err)
		}
		at := image.Pt(gap+i%columns*step.X, heading+i/columns*step.Y)
		draw.CatmullRom.Scale(sheet, image.Rect(0, 0, side, side).Add(at), picture, report.PictureArea, draw.Src, nil)
		pen := font.Drawer{Dst: sheet, Src: image.Black, Face: face, Dot: fixed.P(at.X, at.Y-gap)}
		pen.DrawString(fmt.Sprintf("%d. %s", i+1, f.title))
	}
	encoder := png.Encoder{CompressionLevel: png.BestCompression}
	return atomicfile.Write(out, func(w io.Writer) error { return encoder.Encode(w, fewColours(sheet)) })
}

// fewColours keeps the file small: it has the pictures' colour scale in coarse steps, and greys for the text.
func fewColours(sheet *image.RGBA) image.Image {
	colours := color.Palette(moreland.ExtendedBlackBody().Palette(24).Colors())
	for grey := uint8(51); grey < 255; grey += 51 {
		colours = append(colours, color.Gray{Y: grey})
	}
	out := image.NewPaletted(sheet.Rect, colours)
	draw.Draw(out, out.Rect, sheet, image.Point{}, draw.Src)
	return out
}

// picture returns the image.png of the recording's last rotation.
func (f fault) picture(rosar, room string) (image.Image, error) {
	dir, err := os.MkdirTemp("", "rosar-badimages")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	if err := os.WriteFile(filepath.Join(dir, "scene.yaml"), []byte(room+"\n"+f.scene+"\n"), 0o600); err != nil {
		return nil, err
	}
	input := "input"
	if f.raw {
		input += ".bin"
	}
	for _, line := range []string{
		fmt.Sprintf("simulate scene.yaml --out %s --turns 2 %s", input, f.simulate),
		fmt.Sprintf("image %s --out images --max-range 5 %s", input, f.image),
	} {
		fmt.Println("rosar", line)
		command := exec.Command(rosar, strings.Fields(line)...)
		command.Dir, command.Stderr = dir, os.Stderr
		if err := command.Run(); err != nil {
			return nil, err
		}
	}
	paths, _ := filepath.Glob(filepath.Join(dir, "images", "*", "image.png")) // fails only for a bad pattern
	if len(paths) == 0 {
		return nil, errors.New("rosar image wrote no picture")
	}
	content, err := os.ReadFile(paths[len(paths)-1])
	if err != nil {
		return nil, err
	}
	return png.Decode(bytes.NewReader(content))
}
