// Package mapping chains the steps between rotations into the rover's pose, and
// fuses the rotations into one map. It closes no loops. All that leaves it is seen
// from above, also for a rig that hangs upside down.
//
// For each rotation a [Mapper] does this:
//
//  1. A Kalman filter advances the pose by the tracker's step.
//  2. The returns are registered to surfels: the moments of earlier returns in 16 cm
//     squares, as in the normal distributions transform. The filter takes that in.
//  3. The rotation's grid is added to the cells, as far as the map itself lets one see.
//     A cell keeps log-odds, and the kind of echo that it gave. A miss counts much
//     against a bright echo, little against a faint one, and against a flash only
//     from where that was seen.
//
// # States
//
// A rover is placed while its returns agree with the map. It is lost while the tracker
// has no path: the pose is held, and nothing is fused. After that, after rotations that
// never arrived, and when the map contradicts a step, it is adrift: its steps are
// chained, and it is searched for. It is placed again once one pose alone fits. After
// three searches in vain the map ends, and a new one begins at the reckoned pose.
package mapping
