//go:build ros

// Command imager is the ROS 2 node that turns chirps into a 360° occupancy
// image every rotation. It takes radar/info, radar/chirps, odom and
// transforms, and publishes the sar/ topics.
//
// It goes by the stamps in the chirps alone, so a replay at any rate, paused,
// looped or moved to another time needs nothing special.
package main

import (
	"context"
	"errors"
	"reflect"
	"runtime/debug"
	"sync"

	"rosar/internal/param"
	"rosar/internal/recording/weightfile"
	"rosar/internal/ros/node"
	"rosar/internal/ros/rcl"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/stream"
)

func main() {
	node.Main("imager", "Turns a rotating radar's chirps into a map, a picture, a scan and points, every rotation.", newProgram())
}

const (
	// chirpDepth holds several seconds of blocks while a plan is being made.
	chirpDepth = 400
	// gcPercent keeps the heap close to the plan's size. Imaging makes no garbage.
	gcPercent = 20
)

// program is the imager node.
type program struct {
	// Bound to the parameters.
	settings pipeline.Settings
	options  pipeline.NodeSettings

	node       *node.Node
	ctx        context.Context
	cancel     context.CancelFunc
	outputs    *outputs
	transforms *transforms
	monitor    monitor
	designer   *designer

	// Poses have a lock of their own, so that those which arrive while a
	// rotation is imaged are all there for the next.
	posesMu sync.Mutex
	poses   []pose.Stamped

	mu       sync.Mutex
	pipeline *pipeline.Pipeline
	applied  pipeline.Settings
	input    input
}

func newProgram() *program {
	return &program{settings: pipeline.DefaultSettings(), options: pipeline.DefaultNodeSettings()}
}

// Declare implements [node.Program].
func (p *program) Declare(set *param.Set) {
	p.settings.Declare(set)
	p.options.Declare(set)
}

// Setup implements [node.Program].
func (p *program) Setup(n *node.Node) (err error) {
	debug.SetGCPercent(gcPercent)
	p.node = n
	p.ctx, p.cancel = context.WithCancel(context.Background())
	p.designer = &designer{ctx: p.ctx, enabled: p.options.DesignWeights, log: n, done: p.replan}
	if err := checkLive(p.settings, pipeline.Settings{}); err != nil {
		return err
	}
	p.pipeline, err = pipeline.New(p.settings, stream.Traits{Timed: true}, p.designer.find)
	if err != nil {
		return err
	}
	p.applied = p.settings
	p.outputs, err = newOutputs(n, p.options)
	if err != nil {
		return err
	}
	p.transforms, err = newTransforms(n, p.settings.Mount, p.options)
	if err != nil {
		return err
	}
	n.Params.OnChange(p.change)
	p.monitor.start(n, p.outputs.dropped)
	n.Diagnose(p.monitor.statuses)
	return errors.Join(
		rcl.Subscribe(n.Node, "radar/info", rcl.Latched, p.onInfo),
		rcl.Subscribe(n.Node, "radar/chirps", rcl.QoS{Depth: chirpDepth}, p.onChirps),
		// Best effort matches publishers of either kind.
		rcl.Subscribe(n.Node, "odom", rcl.QoS{Depth: 200, BestEffort: true}, p.onOdometry),
	)
}

// Run implements [node.Program]. The work is done in the callbacks.
func (p *program) Run(ctx context.Context) error {
	<-ctx.Done()
	p.cancel()
	p.mu.Lock()
	p.pipeline.Close()
	p.mu.Unlock()
	p.designer.wait()
	return nil
}

// checkLive refuses what the pipeline could do, but a node should not.
func checkLive(s, before pipeline.Settings) error {
	if !s.RealTime() {
		return errors.New("methods without fft, and nearest_bin, cannot keep up with the radar; try them on a bag with rosar image")
	}
	if s.Weights != "" && s.Weights != before.Weights {
		_, err := weightfile.Load(s.Weights)
		return err
	}
	return nil
}

// change applies changed parameters, or says why not.
func (p *program) change() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.ctx.Err() != nil {
		return errors.New("the node is shutting down")
	}
	if !reflect.DeepEqual(p.settings, p.applied) {
		if err := checkLive(p.settings, p.applied); err != nil {
			return err
		}
		p.designer.strict = p.settings.Weights != p.applied.Weights
		err := p.apply(p.settings)
		p.designer.strict = false
		if err != nil {
			return err
		}
	}
	p.transforms.setHeight(p.options.MountZ)
	return nil
}

// replan takes up weights that have just been designed.
func (p *program) replan() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.ctx.Err() != nil {
		return
	}
	if err := p.apply(p.applied); err != nil {
		p.node.Errorf("cannot use the new weights: %v", err)
	}
}

func (p *program) apply(settings pipeline.Settings) error {
	if err := p.pipeline.Apply(settings); err != nil {
		return err
	}
	p.applied = settings
	if p.input.setup != nil {
		p.monitor.configured(nil)
		go debug.FreeOSMemory()
	}
	return nil
}

func (p *program) emit(f *pipeline.Frame) error {
	p.transforms.settle()
	p.transforms.broadcast(f)
	p.outputs.publish(f)
	p.monitor.imaged(f)
	return nil
}
