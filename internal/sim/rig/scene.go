package rig

import (
	"time"

	"rosar/internal/sar/sensor"
	"rosar/internal/sim/plate"
	"rosar/internal/sim/scene"
)

// sceneView lets the radar see a scene from wherever the plate has turned it.
type sceneView struct {
	scene    *scene.Scene
	seed     uint64
	plate    *plate.Plate
	began    time.Time
	renderer *scene.Renderer
}

func (v *sceneView) Start(setup sensor.Setup) (err error) {
	v.renderer, err = scene.NewRenderer(v.scene, setup.Rig, v.seed)
	return err
}

func (v *sceneView) Chirp(dst []int16, when time.Time, slot int) {
	v.renderer.Chirp(dst, when.Sub(v.began), v.plate.Angle(when), slot)
}
