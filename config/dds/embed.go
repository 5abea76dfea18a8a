// Package dds holds the shipped middleware profiles.
package dds

import _ "embed"

// OneHost is the Fast DDS profile that nodes use by default.
//
//go:embed one-host.xml
var OneHost []byte
