//go:build ros

package main

import (
	"context"
	"errors"
	"sync"

	"rosar/internal/recording/weightfile"
	"rosar/internal/ros/node"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/weights"
)

// designer is the node's source of weights. It never makes imaging wait: where
// none fit it says so, and designs some in the background.
type designer struct {
	ctx     context.Context
	enabled bool
	log     *node.Node
	done    func() // called when a design has ended, well or badly

	// strict makes a file that does not fit an error, as when a user has just
	// named it. The caller of find guards it.
	strict bool

	running sync.WaitGroup
	mu      sync.Mutex
	job     *job
}

// job is one design, finished or not.
type job struct {
	rig    sensor.Rig
	cancel context.CancelFunc
	result weights.Found
}

// find is a [weights.Source].
func (d *designer) find(q weights.Query) (weights.Found, error) {
	found, err := weightfile.Stored(q)
	switch {
	case err == nil || q.File != "" && (d.strict || q.Optional):
		return found, err
	case d.enabled && !q.Optional && errors.Is(err, weightfile.ErrNotFound):
		return d.design(q.Rig), nil
	}
	return weights.Found{Origin: err.Error()}, nil
}

// design returns the state of the design for a rig, starting it if need be.
func (d *designer) design(rig sensor.Rig) weights.Found {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.job != nil {
		if d.job.rig.Equal(rig) {
			return d.job.result
		}
		d.job.cancel()
	}
	ctx, cancel := context.WithCancel(d.ctx)
	j := &job{rig, cancel, weights.Found{Origin: "no stored weights fit this rig, and some are being designed"}}
	d.job = j
	d.running.Go(func() {
		defer cancel()
		result, err := weightfile.Design(ctx, rig, 1, func(text string) { d.log.Warnf("%s", text) })
		switch {
		case ctx.Err() != nil:
			return
		case err != nil:
			result.Origin = err.Error()
		default:
			d.log.Infof("new weights: %s", result.Origin)
		}
		d.mu.Lock()
		j.result = result
		d.mu.Unlock()
		d.done()
	})
	return j.result
}

// wait returns once every design has ended. Cancel the context first.
func (d *designer) wait() { d.running.Wait() }
