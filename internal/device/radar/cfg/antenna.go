package cfg

import (
	"math/bits"

	"rosar/internal/sar/sensor"
)

// elevationMask selects the middle transmitter of three, which sits higher.
const elevationMask = 2

// pitch returns the distance between neighbouring receivers on TI's evaluation
// boards: half a wavelength at the foot of the band.
func (p Platform) pitch() float64 { return sensor.SpeedOfLight / p.Low / 2 }

// transmitter returns where transmitter tx sits, in pitches from the first.
func (p Platform) transmitter(tx int) (left, up float64) {
	switch {
	case p.transmitters == 2:
		return float64(maxReceivers * tx), 0
	case 1<<tx == elevationMask:
		return maxReceivers / 2, 1
	}
	return float64(maxReceivers / 2 * tx), 0
}

// channels returns the channels of the given chirps on an upright board with the
// ISK's antennas. Seen from behind, receivers and transmitters are numbered
// from right to left, which is why TI's angle FFT puts +x, the right, at
// positive frequencies. A pair's phase centre lies half-way between its two
// antennas, and the mean of all is taken as the end of the arm.
func (c *Config) channels(chirps []chirp) []sensor.Channel {
	var (
		board    = c.Platform()
		channels []sensor.Channel
		left, up float64
	)
	for _, ch := range chirps {
		tx := bits.TrailingZeros(uint(ch.txMask))
		txLeft, txUp := board.transmitter(tx)
		for rx := range maxReceivers {
			if c.rxMask>>rx&1 == 0 {
				continue
			}
			channel := sensor.Channel{Left: txLeft + float64(rx), Up: txUp, Correction: 1}
			if i := tx*maxReceivers + rx; i < len(c.corrections) {
				channel.Correction = c.corrections[i]
			}
			channels = append(channels, channel)
			left, up = left+channel.Left, up+channel.Up
		}
	}
	n := float64(len(channels))
	for i := range channels {
		channels[i].Left = (channels[i].Left - left/n) * board.pitch() / 2
		channels[i].Up = (channels[i].Up - up/n) * board.pitch() / 2
	}
	return channels
}

// azimuthSlots returns how many slots appear in the data port's range profiles.
// The firmware counts the transmitters but the elevation one, and takes that
// many slots from the start of the loop.
func (c *Config) azimuthSlots(chirps []chirp) int {
	used := usedTransmitters(chirps)
	if c.Platform().transmitters == maxTransmitters {
		used &^= elevationMask
	}
	return bits.OnesCount(used)
}

func transmitters(chirps []chirp) int { return bits.OnesCount(usedTransmitters(chirps)) }

func usedTransmitters(chirps []chirp) (mask uint) {
	for _, ch := range chirps {
		mask |= uint(ch.txMask)
	}
	return mask
}
