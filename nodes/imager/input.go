//go:build ros

package main

import (
	"fmt"
	"runtime/debug"
	"slices"

	"rosar/internal/ros/msg"
	"rosar/internal/sar/pipeline"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/sweep"
)

const (
	// earlyBlocks is how many blocks are kept while the first radar/info is awaited: three times its period.
	earlyBlocks = 100
	// maxPoses is how many poses may wait for the next block of chirps.
	maxPoses = 4096
)

// input is the state of the radar's topics.
type input struct {
	informed bool          // a radar/info has arrived
	setup    *sensor.Setup // from the latest, or nil if that was invalid
	sequence msg.ChirpSequence
	axis     string // the chirps' frame
	early    []sweep.Block
	block    sweep.Block
}

func (p *program) onInfo(info *msg.RadarInfo) {
	p.mu.Lock()
	defer p.mu.Unlock()
	in := &p.input
	setup, err := info.Setup()
	if p.ctx.Err() != nil || err == nil && in.setup != nil && setup.Equal(*in.setup) {
		return
	}
	early := in.early
	in.informed, in.setup, in.early = true, nil, nil
	if err == nil {
		in.setup = &setup
		err = p.pipeline.Configure(setup)
	}
	p.monitor.configured(err)
	if err != nil {
		return
	}
	p.node.Infof("ready: %d samples a chirp, %d channels, arm %.4f m",
		setup.Rig.Waveform.Samples, len(setup.Rig.Channels), setup.Calibrated(p.applied.Calibration).Rig.Radius)
	for i := range early {
		p.push(&early[i])
	}
	go debug.FreeOSMemory()
}

func (p *program) onChirps(frame *msg.ChirpFrame) {
	p.monitor.setBusy(true)
	defer p.monitor.setBusy(false)
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.ctx.Err() != nil {
		return
	}
	in := &p.input
	in.axis = frame.Header.FrameID
	dropped := in.sequence.Dropped(frame)
	p.monitor.received(frame.Header.Stamp, dropped)
	p.pipeline.Dropped(dropped)
	switch err := frame.Block(&in.block); {
	case err != nil:
		p.monitor.refused(fmt.Errorf("radar/chirps: %w", err))
	case in.setup != nil:
		p.push(&in.block)
	case in.informed:
		p.monitor.refused(pipeline.ErrNoSetup)
	default:
		in.keepEarly()
	}
}

func (in *input) keepEarly() {
	if len(in.early) == earlyBlocks {
		in.early = slices.Delete(in.early, 0, 1)
	}
	in.early = append(in.early, in.block)
	in.block = sweep.Block{}
}

func (p *program) push(block *sweep.Block) {
	p.pipeline.SetMount(p.transforms.current(p.input.axis))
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

func (p *program) onOdometry(odometry *msg.Odometry) {
	rover, err := odometry.Stamped()
	if err != nil {
		p.monitor.refused(fmt.Errorf("odom: %w", err))
		return
	}
	p.transforms.setWheels(odometry.ChildFrameID)
	p.posesMu.Lock()
	defer p.posesMu.Unlock()
	if len(p.poses) == maxPoses {
		p.poses = slices.Delete(p.poses, 0, maxPoses/2)
	}
	p.poses = append(p.poses, rover)
}
