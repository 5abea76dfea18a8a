// Package imager connects the imaging pipeline to ROS: it takes radar/info,
// radar/chirps and odom, and publishes the sar/ topics.
//
// It goes by the stamps in the chirps alone, so a replay at any rate, paused,
// looped or moved to another time needs nothing special. The node itself needs
// the build tag ros.
package imager
