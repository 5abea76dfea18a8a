package capture

import (
	"bytes"
	"encoding/binary"
	"fmt"
)

// maxHSIHeader bounds the header that the firmware can put before each chirp:
// 52 bytes, padded by up to 256.
const maxHSIHeader = 52 + 256

// hsiForms holds the header's ID and where it states its size in 16-bit words,
// as the firmware writes it and with the middle two of four words swapped.
var hsiForms = []struct {
	id     string
	sizeAt int
}{
	{"\xdc\x0a\xda\x0c\xdc\x0a\xda\x0c", 18},
	{"\xdc\x0a\xdc\x0a\xda\x0c\xda\x0c", 20},
}

// hsiHeader returns the size of the header before each chirp, 0 if there is
// none, judging by a piece of the stream.
func hsiHeader(piece []byte, chirpBytes int) (int, error) {
	for _, form := range hsiForms {
		at := bytes.Index(piece, []byte(form.id))
		if at < 0 || at+form.sizeAt+2 > len(piece) {
			continue
		}
		header := 2 * int(binary.LittleEndian.Uint16(piece[at+form.sizeAt:]))
		next := piece[min(at+header+chirpBytes, len(piece)):]
		if header > maxHSIHeader || header%4 != 0 || len(next) >= len(form.id) && !bytes.HasPrefix(next, []byte(form.id)) {
			return 0, fmt.Errorf("its HSI headers are not each followed by one chirp of %d bytes; check the .cfg, "+
				"or record with lvdsStreamCfg -1 0 1 0", chirpBytes)
		}
		return header, nil
	}
	return 0, nil
}
