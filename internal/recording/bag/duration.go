package bag

import (
	"path/filepath"
	"time"

	"rosar/internal/recording/textfile"
)

// StatedDuration returns how long the metadata in a bag's folder says that it is, or 0 if there is none to read.
func StatedDuration(folder string) time.Duration {
	text, err := textfile.Read(filepath.Join(folder, MetadataFile), maxMetadata)
	if err != nil {
		return 0
	}
	stated, err := parseMetadata(text)
	if err != nil {
		return 0
	}
	return time.Duration(max(stated.Span.Duration.Nanoseconds, 0))
}
