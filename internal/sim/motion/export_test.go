package motion

import "time"

// Starve keeps the emulator from running, as a busy host does.
func (d *Device) Starve(span time.Duration) { d.run(func(time.Time) { time.Sleep(span) }) }
