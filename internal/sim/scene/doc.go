// Package scene simulates what a rotating radar hears in a room.
//
// A [Scene] holds upright walls and boxes, a floor, posts, people, a rover that
// may drive, and the radar's own imperfections. A [Renderer] turns it into raw
// chirps. It shares no code with imaging, so that each checks the other.
//
// Echoes follow the radar equation. A surface is a sheet of random Lambertian
// scatterers and a mirror, by the method of images. Rays are straight, shadows
// are sharp, and the antenna stands still during a chirp. docs/scenes.md gives
// the file format and the source of each figure. A person is −6 dBsm, a route cuts a right angle by 14 cm, and the
// receiver has high-pass corners at 175 and 350 kHz.
package scene
