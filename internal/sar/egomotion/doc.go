// Package egomotion finds where the antenna was at every chirp.
//
// A [Tracker] fits one path to the newest turn and the one before: a smooth
// drive, and a fine shake on top of it, both cubic splines. The fit is robust
// least squares over whatever evidence the rig gives:
//
//   - Wheels, from [Odometry], with their errors of scale as unknowns.
//   - With an array, every echo: it closes at the antenna's speed along its
//     bearing. This gives the velocity, and the shake.
//   - Sightings: passes of the beam over one clean reflector, which is a point
//     or a mirror. An array gives their bearings. One receiver has their Doppler
//     instead, which makes this phase-gradient autofocus.
//   - Ties between the sightings of one reflector a turn apart. These give the
//     rate of turn.
//   - With one receiver, the mean Doppler of the clutter, only to tell that a
//     rover without wheels is not parked.
//
// A prior says that wheels seldom change their speed or their rate of turn, and
// hardly slide. The rig's own biases are unknowns too: see [channels].
//
// Whether a rover is parked is asked of the same fit, with a steady twist and a
// third of the looks. Each turn is in two fits and no more, so a bad one does not last.
//
// # States
//
// A rover that stood is tested first. If it moved, it is followed where there are
// wheels or an array, and is [Uncompensated] otherwise. One that is followed
// stays so until a fit finds it at rest and not shaking. One that is lost stays
// [Uncompensated] until a fit is sure again.
package egomotion
