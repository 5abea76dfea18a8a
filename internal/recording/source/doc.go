// Package source presents every kind of recording as one stream of events:
// the rig's setup, blocks of chirps with their angles, and odometry.
//
// A raw capture is joined with its .cfg and its angles. A bag's messages come
// in the order in which they were recorded, so that imaging sees what the live
// node saw.
package source
