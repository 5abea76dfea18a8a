// Package weightfile reads and writes files of weights, finds those that fit a rig
// among the shipped files and in the user's cache, and caches new designs.
// docs/weights.md describes the file.
package weightfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"regexp"

	"rosar/internal/recording/atomicfile"
	"rosar/internal/recording/textfile"
	"rosar/internal/sar/weights"
)

// Version is the newest file format that this release reads, and the one it writes.
const Version = 1

const (
	formatName  = "rosar-weights"
	maxFileSize = 16 << 20
)

// The reasons for which a file is refused.
var (
	ErrForeign   = errors.New("not a rosar weights file")
	ErrTruncated = errors.New("truncated")
	ErrCorrupt   = errors.New("corrupt")
	ErrNewer     = errors.New("made by a newer rosar")
)

// envelope is the outer object of a file. The checksum covers the content
// without its white space, so that changed line ends do no harm.
type envelope struct {
	Format  string          `json:"format"`
	Version int             `json:"version"`
	CRC32   string          `json:"crc32"`
	Content json.RawMessage `json:"content"`
}

// Load reads a weights file. Its errors name the file.
func Load(path string) (*weights.Set, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read weights: %w", err)
	}
	s, err := Decode(data)
	if err != nil {
		return nil, fmt.Errorf("weights file %s is %w", path, err)
	}
	return s, nil
}

func readFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, maxFileSize+1))
}

// Save writes s to path, whole or not at all.
func Save(path string, s *weights.Set) error {
	data, err := Encode(s)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return atomicfile.WriteBytes(path, data)
}

// Decode parses the bytes of a weights file.
func Decode(data []byte) (*weights.Set, error) {
	const remedy = "copy it again, or make a new one with `rosar weights`"
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("%w: it is larger than %d MB", ErrForeign, maxFileSize>>20)
	}
	// A file that was opened in an editor may come back in another encoding.
	if text, err := textfile.Decode(data); err == nil {
		data = []byte(text)
	}
	var e envelope
	dec := json.NewDecoder(bytes.NewReader(data))
	err := dec.Decode(&e)
	ours := e.Format == formatName || bytes.Contains(data, []byte(formatName))
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, fmt.Errorf("%w after %d bytes; %s", ErrTruncated, len(data), remedy)
	case !ours, err == nil && e.Format != formatName:
		return nil, fmt.Errorf("%w; `rosar weights --out FILE` makes one", ErrForeign)
	case e.Version > Version:
		return nil, fmt.Errorf("%w: it has format version %d, and this release reads up to %d; upgrade, or make a new one with `rosar weights`",
			ErrNewer, e.Version, Version)
	}
	var s *weights.Set
	if err == nil {
		s, err = e.open(data[dec.InputOffset():])
	}
	if err != nil {
		return nil, fmt.Errorf("%w (%w); %s", ErrCorrupt, err, remedy)
	}
	return s, nil
}

// open checks the envelope, and what follows it in the file, and parses its content.
func (e envelope) open(rest []byte) (*weights.Set, error) {
	if len(bytes.TrimSpace(rest)) > 0 {
		return nil, errors.New("more follows its end")
	}
	if e.Version < 1 {
		return nil, errors.New("it has no format version")
	}
	var content bytes.Buffer
	if err := json.Compact(&content, e.Content); err != nil {
		return nil, err
	}
	if checksum(content.Bytes()) != e.CRC32 {
		return nil, errors.New("its checksum does not match")
	}
	s := new(weights.Set)
	if err := json.Unmarshal(content.Bytes(), s); err != nil {
		return nil, err
	}
	return s, s.Validate()
}

// lineStarts finds the keys before which Encode breaks the line.
var lineStarts = regexp.MustCompile(`\{?"(array|request|bands|near_m|index|re|im)":`)

// Encode returns the bytes of a weights file.
func Encode(s *weights.Set) ([]byte, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	content, err := json.Marshal(s)
	if err != nil {
		return nil, err
	}
	return fmt.Appendf(nil, "{\"format\":%q,\"version\":%d,\"crc32\":%q,\"content\":%s}\n",
		formatName, Version, checksum(content), lineStarts.ReplaceAll(content, []byte("\n$0"))), nil
}

func checksum(content []byte) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE(content)) }
