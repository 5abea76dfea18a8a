package bag

import (
	"errors"
	"os"

	"rosar/internal/diag/version"
	"rosar/internal/recording/bag/compression"
	"rosar/internal/recording/bag/mcap"
)

// definitionEncoding names the concatenated .msg texts.
const definitionEncoding = "ros2msg"

type mcapWriter struct {
	file    *os.File
	records *mcap.Writer
	schemas map[string]uint16
}

func createMCAP(path string, format compression.Format) (partWriter, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	records, err := mcap.NewWriter(file, mcap.Header{Profile: "ros2", Library: "rosar " + version.Release}, mcap.Compression(format))
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &mcapWriter{file, records, map[string]uint16{}}, nil
}

func (w *mcapWriter) addTopic(t topicMetadata, definition string) error {
	if w.schemas[t.Type] == 0 {
		w.schemas[t.Type] = w.records.AddSchema(mcap.Schema{Name: t.Type, Encoding: definitionEncoding, Data: []byte(definition)})
	}
	w.records.AddChannel(mcap.Channel{
		SchemaID: w.schemas[t.Type], Topic: t.Name, MessageEncoding: t.Encoding,
		Metadata: map[string]string{"offered_qos_profiles": string(t.QoS), "topic_type_hash": t.TypeHash},
	})
	return nil
}

func (w *mcapWriter) write(topic int, when int64, data []byte) error {
	return w.records.Write(mcap.Message{ChannelID: uint16(topic), LogTime: uint64(when), PublishTime: uint64(when), Data: data})
}

func (w *mcapWriter) finish(metadata []byte) error {
	if metadata == nil {
		return w.file.Close()
	}
	// Playing the file without its folder, rosbag2 learns here how QoS is written.
	w.records.AddMetadata(mcap.Metadata{Name: "rosbag2", Metadata: map[string]string{"serialized_metadata": string(metadata)}})
	return errors.Join(w.records.Close(), w.file.Sync(), w.file.Close())
}
