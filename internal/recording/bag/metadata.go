package bag

import (
	"errors"
	"fmt"
	"path"
	"strings"

	"github.com/goccy/go-yaml"
)

// MetadataFile describes a bag's folder.
const MetadataFile = "metadata.yaml"

const (
	// writtenVersion is the newest that Humble parses. Later releases read it too.
	writtenVersion = 5
	newestVersion  = 9
	maxMetadata    = 4 << 20
	// maxNesting is far beyond any metadata, and keeps the YAML parser quick.
	maxNesting = 64
)

// metadataFile is the outermost level of metadata.yaml.
type metadataFile struct {
	Info metadata `yaml:"rosbag2_bagfile_information"`
}

type metadata struct {
	Version           int            `yaml:"version"`
	StorageIdentifier string         `yaml:"storage_identifier"`
	Span              span           `yaml:",inline"`
	Topics            []topicCount   `yaml:"topics_with_message_count"`
	CompressionFormat string         `yaml:"compression_format"`
	CompressionMode   string         `yaml:"compression_mode"`
	RelativeFilePaths []string       `yaml:"relative_file_paths"`
	Files             []fileMetadata `yaml:"files"`
}

type span struct {
	Duration struct {
		Nanoseconds int64 `yaml:"nanoseconds"`
	} `yaml:"duration"`
	StartingTime struct {
		Nanoseconds int64 `yaml:"nanoseconds_since_epoch"`
	} `yaml:"starting_time"`
	MessageCount int64 `yaml:"message_count"`
}

type fileMetadata struct {
	Path string `yaml:"path"`
	Span span   `yaml:",inline"`
}

type topicCount struct {
	Topic        topicMetadata `yaml:"topic_metadata"`
	MessageCount int64         `yaml:"message_count"`
}

type topicMetadata struct {
	Name     string      `yaml:"name"`
	Type     string      `yaml:"type"`
	Encoding string      `yaml:"serialization_format"`
	QoS      qosProfiles `yaml:"offered_qos_profiles"`
	TypeHash string      `yaml:"type_description_hash"`
}

// qosProfiles is YAML within a string up to version 8, and a list from 9 on.
// It is written in the first form, and never read.
type qosProfiles string

func (q qosProfiles) MarshalYAML() ([]byte, error) { return fmt.Appendf(nil, "%q", string(q)), nil }

func (*qosProfiles) UnmarshalYAML(func(any) error) error { return nil }

// offeredQoS returns the profile of a reliable publisher, numbered as in
// rmw/types.h, without deadline, lifespan or lease.
func offeredQoS(latched bool) qosProfiles {
	const never = "\n    sec: 9223372036\n    nsec: 854775807"
	const keepLast, reliable, transientLocal, volatile, automatic = 1, 1, 1, 2, 1
	depth, durability := 100, volatile
	if latched {
		depth, durability = 1, transientLocal
	}
	return qosProfiles(fmt.Sprintf("- history: %d\n  depth: %d\n  reliability: %d\n  durability: %d\n"+
		"  deadline:%s\n  lifespan:%[5]s\n  liveliness: %d\n  liveliness_lease_duration:%[5]s\n"+
		"  avoid_ros_namespace_conventions: false", keepLast, depth, reliable, durability, never, automatic))
}

func parseMetadata(text string) (m metadata, err error) {
	if nesting(text) > maxNesting {
		return m, errors.New("it is nested too deeply")
	}
	// The YAML decoder panics on a few malformed inputs.
	defer func() {
		if recover() != nil {
			m, err = metadata{}, errors.New("it is not valid YAML")
		}
	}()
	var file metadataFile
	if err := yaml.Unmarshal([]byte(text), &file); err != nil {
		return m, errors.New(yaml.FormatError(err, false, false))
	}
	if file.Info.Version < 1 || len(file.Info.RelativeFilePaths) == 0 {
		return m, errors.New("it gives no version or no files")
	}
	return file.Info, nil
}

// nesting estimates how deep brackets, and lists begun on one line, go in text.
func nesting(text string) (deepest int) {
	brackets, dashes := 0, 0
	for i := range len(text) {
		switch text[i] {
		case '[', '{':
			brackets++
		case ']', '}':
			brackets = max(brackets-1, 0)
		case '-':
			if strings.HasPrefix(text[i:], "- ") {
				dashes++
			}
		case ' ':
		default:
			dashes = 0
		}
		deepest = max(deepest, brackets+dashes)
	}
	return deepest
}

// fileNames returns the storage files' names within the folder. Up to version 3
// the paths began with the folder's name, which may have changed since.
func (m metadata) fileNames() []string {
	var names []string
	for _, p := range m.RelativeFilePaths {
		names = append(names, path.Base(strings.ReplaceAll(p, `\`, "/")))
	}
	return names
}
