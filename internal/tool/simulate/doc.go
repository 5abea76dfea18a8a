// Package simulate writes a scene as the recording that a real rig would have
// left: a raw capture with its .cfg and angles, or a bag.
//
// The rig can be given errors that the recording does not state, for
// calibration to find. The same options always give the same bytes.
package simulate
