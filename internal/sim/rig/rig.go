package rig

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/sim/dca"
	"rosar/internal/sim/iwr"
	"rosar/internal/sim/motion"
	"rosar/internal/sim/plate"
	"rosar/internal/sim/scene"
)

// NoEncoder is the kind of encoder of a rig that has none.
const NoEncoder = "none"

// The names in a rig's folder.
const (
	ParamsFile  = "rig.yaml"
	configFile  = "capture.cfg"
	cliPort     = "radar_cli"
	dataPort    = "radar_data"
	motorPort   = "motor"
	encoderPort = "encoder"
)

// Options describe a rig.
type Options struct {
	Dir            string // where the ports and the parameter file appear
	Drive, Encoder string // kinds, as in package motion, or NoEncoder
	Plate          plate.Options

	// The radar sees Capture if there is one, and otherwise Scene.
	Capture *Capture
	Scene   *scene.Scene
	Seed    uint64
	Radius  float64 // the true arm for Scene, in metres
}

// Rig is a running emulator. It is safe for concurrent use.
type Rig struct {
	plate   *plate.Plate
	devices map[string]device
	closers []io.Closer
	params  string
}

// New starts the devices, and writes the parameter file once they are ready.
func New(opts Options) (*Rig, error) {
	r := &Rig{plate: plate.New(opts.Plate), devices: map[string]device{}}
	if err := r.start(opts); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

func (r *Rig) start(opts Options) (err error) {
	opts.Dir, err = filepath.Abs(opts.Dir)
	if err != nil {
		return err
	}
	if err := r.claim(opts.Dir); err != nil {
		return err
	}
	in := func(name string) string { return filepath.Join(opts.Dir, name) }

	drive, err := motion.NewDrive(opts.Drive, r.plate, in(motorPort))
	if err != nil {
		return err
	}
	r.add("motor", drive)
	if opts.Encoder != NoEncoder {
		encoder, err := motion.NewEncoder(opts.Encoder, r.plate, in(encoderPort))
		if err != nil {
			return err
		}
		r.add("encoder", encoder)
	}

	board := iwr.Options{CLIPort: in(cliPort), DataPort: in(dataPort), Platform: cfg.XWR68xx, Radius: opts.Radius}
	var view iwr.Source = &sceneView{scene: opts.Scene, seed: opts.Seed, plate: r.plate, began: time.Now()}
	if c := opts.Capture; c != nil {
		board.Platform, board.Radius, view = c.config.Platform(), c.rig.Radius, &captureView{Capture: c, plate: r.plate}
	}
	radar, err := iwr.New(view, board)
	if err != nil {
		return err
	}
	r.add("radar", radar)
	network, err := dca.FreeNetwork()
	if err != nil {
		return err
	}
	card, err := dca.New(network, radar)
	if err != nil {
		return err
	}
	r.add("card", card)

	r.params = in(ParamsFile)
	return writeParams(opts, network)
}

// claim locks the folder, so that a second rig cannot take over the ports.
func (r *Rig) claim(dir string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	r.closers = append(r.closers, folder)
	if err := unix.Flock(int(folder.Fd()), unix.LOCK_EX|unix.LOCK_NB); err != nil {
		return fmt.Errorf("another rig is running in %s; stop it, or choose another folder: %w", dir, err)
	}
	return nil
}

func (r *Rig) add(name string, d device) {
	r.devices[name] = d
	r.closers = append(r.closers, d)
}

// Params returns the path of the parameter file that leads the nodes to the rig.
func (r *Rig) Params() string { return r.params }

// RPM returns the plate's true speed.
func (r *Rig) RPM() float64 { return r.plate.Speed(time.Now()) / plate.RPM }

// AwaitRest returns once the plate has stood still for long enough that its
// driver will have seen it, or after limit.
func (r *Rig) AwaitRest(limit time.Duration) {
	const settle = 500 * time.Millisecond
	began := time.Now()
	for moved := began; time.Since(moved) < settle && time.Since(began) < limit; time.Sleep(settle / 10) {
		if r.RPM() != 0 {
			moved = time.Now()
		}
	}
}

// Close stops the devices and removes their ports and the parameter file.
func (r *Rig) Close() error {
	var errs []error
	if r.params != "" {
		if err := os.Remove(r.params); !errors.Is(err, os.ErrNotExist) {
			errs = append(errs, err)
		}
	}
	for _, c := range slices.Backward(r.closers) {
		errs = append(errs, c.Close())
	}
	r.params, r.closers = "", nil
	return errors.Join(errs...)
}
