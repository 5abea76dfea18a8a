// Package floorplan turns an occupancy grid into the straight walls of a scene.
//
// A [Grid] comes from the image of a nav2 map, read as nav2_map_server reads it,
// or from a laser log in CARMEN's text format. [Grid.Outline] follows the edges
// of what is occupied, and straightens them by Douglas and Peucker's method, so
// that a slanted wall is one mirror and not a staircase of them.
package floorplan
