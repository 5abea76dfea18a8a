// Package route turns waypoints into smooth motion, for the simulated rover and for people.
//
// [Through] rounds the corners of a polyline and drives it from rest to rest,
// within limits of speed, acceleration and rate of turn. [Timed] follows poses
// whose times are given.
package route
