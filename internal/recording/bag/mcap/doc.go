// Package mcap reads and writes the MCAP container, as its specification at
// mcap.dev/spec defines it.
//
// A [Reader] goes through a file from the front and needs no index, so it also
// serves for a file whose writer never finished. It holds one chunk at a time.
package mcap
