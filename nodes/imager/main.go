//go:build ros

// Command imager is the ROS 2 node that turns chirps into a 360° occupancy
// image every rotation. It takes radar/info, radar/chirps and odom, and
// publishes the sar/ topics.
//
// It goes by the stamps in the chirps alone, so a replay at any rate, paused,
// looped or moved to another time needs nothing special.
package main

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime/debug"
	"slices"
	"sync"

	"rosar/internal/param"
	"rosar/internal/recording/weightfile"
	"rosar/internal/ros/msg"
	"rosar/internal/ros/node"
	"rosar/internal/ros/rcl"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/pose"
	"rosar/internal/sar/stream"
	"rosar/internal/sar/sweep"
)

func main() {
	node.Main("imager", "Turns a rotating radar's chirps into a map, a picture, a scan and points, every rotation.", newProgram())
}

const (
	// chirpDepth holds several seconds of blocks while a plan is being made.
	chirpDepth = 400
	// earlyBlocks is how many blocks are kept while radar/info is awaited.
	earlyBlocks = 50
	// maxPoses is how many poses may wait for the next block of chirps.
	maxPoses = 4096
	// gcPercent keeps the heap close to the plan's size. Imaging makes no garbage.
	gcPercent = 20
)

// program is the imager node.
type program struct {
	// Bound to the parameters.
	settings pipeline.Settings
	options  pipeline.NodeSettings

	node     *node.Node
	ctx      context.Context
	cancel   context.CancelFunc
	outputs  *outputs
	monitor  monitor
	designer *designer

	// Poses have a lock of their own, so that those which arrive while a
	// rotation is imaged are all there for the next.
	posesMu sync.Mutex
	poses   []pose.Stamped

	mu       sync.Mutex
	pipeline *pipeline.Pipeline
	applied  pipeline.Settings
	informed bool // radar/info has arrived
	early    []sweep.Block
	block    sweep.Block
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
	n.Params.OnChange(p.change)
	p.monitor.start(n, p.outputs.dropped)
	n.Diagnose(p.monitor.statuses)
	return errors.Join(
		p.outputs.publishMount(p.settings.Motion.Mount, p.options.MountZ),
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
	return p.outputs.publishMount(p.settings.Motion.Mount, p.options.MountZ)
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
	if p.informed {
		p.monitor.configured(nil)
		go debug.FreeOSMemory()
	}
	return nil
}

func (p *program) onInfo(info *msg.RadarInfo) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.ctx.Err() != nil {
		return
	}
	setup, err := info.Setup()
	if err == nil {
		p.informed = true
		err = p.pipeline.Configure(setup)
	}
	p.monitor.configured(err)
	if err != nil {
		return
	}
	p.node.Infof("ready: %d samples a chirp, %d channels, arm %.4f m",
		setup.Rig.Waveform.Samples, len(setup.Rig.Channels), setup.Calibrated(p.applied.Calibration).Rig.Radius)
	for i := range p.early {
		p.push(&p.early[i])
	}
	p.early = nil
	go debug.FreeOSMemory()
}

func (p *program) onChirps(frame *msg.ChirpFrame) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.ctx.Err() != nil {
		return
	}
	p.monitor.received(frame)
	if err := frame.Block(&p.block); err != nil {
		p.monitor.refused(fmt.Errorf("radar/chirps: %w", err))
		return
	}
	if p.informed {
		p.push(&p.block)
		return
	}
	if len(p.early) == earlyBlocks {
		p.early = slices.Delete(p.early, 0, 1)
	}
	p.early = append(p.early, p.block)
	p.block = sweep.Block{}
}

func (p *program) push(block *sweep.Block) {
	p.posesMu.Lock()
	for _, rover := range p.poses {
		p.pipeline.Odometry(rover)
	}
	p.poses = p.poses[:0]
	p.posesMu.Unlock()

	if err := p.pipeline.Push(p.ctx, block, p.emit); err != nil {
		p.monitor.refused(err)
	}
	p.monitor.cut(p.pipeline.Counts())
}

func (p *program) emit(f *pipeline.Frame) error {
	p.outputs.publish(f)
	p.monitor.imaged(f)
	return nil
}

func (p *program) onOdometry(odometry *msg.Odometry) {
	rover, err := odometry.Stamped()
	if err != nil {
		p.monitor.refused(fmt.Errorf("odom: %w", err))
		return
	}
	p.posesMu.Lock()
	defer p.posesMu.Unlock()
	if len(p.poses) == maxPoses {
		p.poses = slices.Delete(p.poses, 0, maxPoses/2)
	}
	p.poses = append(p.poses, rover)
}
