// Command badimages draws the typical bad images of docs/troubleshooting.md. `make bad-images` runs it:
//
//	badimages ROSAR SCENE OUT.png
//
// For each fault it runs `rosar simulate` and `rosar image`, and shrinks the image.png that a user would see.
package main
