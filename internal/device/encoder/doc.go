// Package encoder turns any supported encoder into a stream of plate angles,
// smoothed and stamped with the time at which they were true.
//
// The packages below it speak the devices' protocols. A [Reader] keeps one of
// them connected: whenever the link fails, or is silent for a second, it opens
// the port again and sets the device up anew. Counts become angles by
//
//	angle = ±2π·(count − count at the index) / (counts a turn · gear ratio) − zero
package encoder
