// Package occupancy turns a polar image into a map, a scan, points and a picture.
//
// One detector serves parked and driving images, in these steps:
//
//  1. A view lays the image out along the radar's lines of sight.
//  2. CFAR measures its background: noise, the floor's echo, and rings.
//  3. Each peak is held against that, and against the sidelobes of stronger ones.
//  4. Straight surfaces are tracked through the peaks, far below the threshold of one.
//  5. Multipath that those surfaces explain is dropped, as is what lies behind them.
//     The rest makes the outline.
//  6. Each line of sight is free up to the outline, or as far as an obstacle would
//     have been seen.
//
// Every candidate leaves with its [Verdict]. docs/occupancy.md has the rules for
// each output and the measured quality.
package occupancy
