// Package pipeline takes chirps to images and maps. The imager node, bags and
// raw captures all pass through it, so that they give the same results.
//
// Each rotation is corrected by the calibration, cleared of leakage, and then
// imaged along the rover's path or, if the rover is parked, with its gaps filled
// from the turn before. The polar image is averaged if asked, and mapped.
//
// While a turn is in progress, previews add up its leakage and find its echoes.
// They come at fixed chirps, so frames do not depend on the sizes of blocks.
package pipeline
