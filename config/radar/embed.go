// Package radar holds the shipped radar configurations. Read them with
// cfg.Open or cfg.Shipped.
package radar

import "embed"

// Files holds NAME.cfg for each shipped configuration.
//
//go:embed *.cfg
var Files embed.FS
