// Package msgs embeds the definitions of the rosar_msgs interface package, so
// that bags can carry them.
package msgs

import "embed"

// Files holds msg/NAME.msg for each message.
//
//go:embed msg/*.msg
var Files embed.FS
