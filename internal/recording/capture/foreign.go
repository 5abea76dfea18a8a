package capture

import (
	"bytes"
	"errors"
	"slices"

	"rosar/internal/device/radar/tlv"
)

const saveAsWords = "save the samples as bare little-endian int16, by chirp, receiver and sample with I before Q, and add --iq iqiq"

// foreign says what a file that opens with head is, if it is clearly not
// samples. Those have no signature, so any file would otherwise give an image.
func foreign(head []byte) error {
	opens := func(signatures ...string) bool {
		return slices.ContainsFunc(signatures, func(s string) bool { return bytes.HasPrefix(head, []byte(s)) })
	}
	control := func(b byte) bool { return b < ' ' && b != '\t' && b != '\n' && b != '\r' }
	switch {
	case bytes.Contains(head, []byte(tlv.Magic)):
		return errors.New("recordings of the radar's serial data port are not supported, as they hold no raw samples; " +
			"record a bag with radar_driver instead")
	case opens("\x1f\x8b\x08\x00", "\x1f\x8b\x08\x08", "PK\x03\x04", "\x28\xb5\x2f\xfd", "\xfd7zXZ"):
		return errors.New("the file is compressed; unpack it first")
	case opens("\x93NUMPY", "MATLAB ", "\x89PNG", "\x89HDF"):
		return errors.New("this is not a capture; " + saveAsWords)
	case !slices.ContainsFunc(head, control) && bytes.ContainsAny(head, "\r\n"):
		return errors.New("this is a text file, not a capture")
	}
	return nil
}
