// Package scene simulates what a rotating radar hears in a flat world.
//
// A [Scene] holds point reflectors, walls, a rover that may drive, and the
// radar's own imperfections. A [Renderer] turns it into raw chirps. It shares no
// code with imaging, so that each checks the other.
//
// Echoes follow the radar equation. A wall is a row of random Lambertian
// scatterers and, if it is smooth, also a mirror by the method of images: each
// leg of a path may bounce once. Shadows are sharp, nothing passes through a
// wall, and the antenna stands still during a chirp. docs/scenes.md gives the
// file format.
package scene
