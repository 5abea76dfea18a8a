package source

import (
	"errors"
	"fmt"
	"io"

	"rosar/internal/device/radar/cfg"
	"rosar/internal/recording/bag"
	"rosar/internal/ros/msg"
	"rosar/internal/sar/sensor"
)

// findFirstSetup finds how the first chirps are to be read: by radar/info, or failing that by --cfg.
func (r *recorded) findFirstSetup() error {
	failure, err := r.findInfo()
	switch {
	case err != nil:
		return err
	case failure != nil && r.opts.Config == "":
		return fmt.Errorf("%s: %w", r.path, failure)
	case failure != nil:
		r.topics.info = ""
		return r.setupFromConfig()
	case r.opts.Config != "":
		r.opts.warnf("%s holds its own settings on %s, so --cfg is ignored", r.path, r.topics.info)
	}
	return nil
}

// findInfo looks ahead for a valid radar/info, since a recorder may well write it after the first chirps that it describes.
// The failure says why there is none.
func (r *recorded) findInfo() (failure, err error) {
	failure = missingInfo(r.topics.chirps)
	if r.topics.info == "" {
		return failure, nil
	}
	cursor := r.bag.Messages(func(t bag.Topic) bool { return t.Name == r.topics.info })
	defer cursor.Close()
	for {
		m, err := cursor.Next()
		if errors.Is(err, io.EOF) {
			return failure, nil
		} else if err != nil {
			return nil, err
		}
		if r.setup, err = r.decodeSetup(m.Data); err == nil {
			return nil, nil
		}
		failure = fmt.Errorf("%s: %w", r.topics.info, err)
	}
}

func missingInfo(chirps string) error {
	return fmt.Errorf("it has no usable %s to say how %s is to be read; of a split bag give the whole folder, "+
		"or else name the radar's configuration with --cfg", InfoTopic, chirps)
}

func (r *recorded) decodeSetup(data []byte) (sensor.Setup, error) {
	var info msg.RadarInfo
	if err := msg.Decode(&info, data); err != nil {
		return sensor.Setup{}, err
	}
	// Before the values are checked, so that the flags can mend a wrong one.
	if r.opts.Radius != 0 {
		info.ArmRadius = r.opts.Radius
	}
	if r.opts.BeamWidth != 0 {
		info.BeamWidth = r.opts.BeamWidth
	}
	return info.Setup()
}

// setupFromConfig describes the rig as radar_driver would have.
func (r *recorded) setupFromConfig() error {
	config, err := cfg.Open(r.opts.Config)
	if err == nil {
		r.setup, err = config.StreamSetup(cfg.DefaultRadius)
	}
	if err != nil {
		return fmt.Errorf("--cfg: %w", err)
	}
	if r.opts.Radius == 0 {
		r.opts.warnf("no --radius given, so the arm is taken to be %g m unless a calibration gives it", cfg.DefaultRadius)
	}
	return r.opts.override(&r.setup)
}
