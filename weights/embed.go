// Package weights embeds the shipped weights files, so that every program finds
// them wherever it is installed. README.md gives the command that made each.
package weights

import "embed"

// Files holds this folder.
//
//go:embed *
var Files embed.FS
