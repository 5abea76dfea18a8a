package bag

import (
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"

	"rosar/internal/recording/bag/db3"
)

// logSuffix names a database's write-ahead log.
const logSuffix = "-wal"

// Columns that every version of rosbag2's tables has in the same place.
const (
	topicName, topicType, topicEncoding    = 1, 2, 3
	messageTopic, messageTime, messageData = 1, 2, 3
)

type sqliteReader struct {
	part     *part
	want     func(Topic) bool
	warn     func(string, ...any)
	log      *os.File
	byID     map[int64]Topic
	messages *db3.Rows
}

func openSQLite(p *part, want func(Topic) bool, warn func(string, ...any)) (partReader, error) {
	r := &sqliteReader{part: p, want: want, warn: warn, byID: map[int64]Topic{}}
	var log io.ReaderAt
	var err error
	if r.log, err = os.Open(p.path + logSuffix); err == nil {
		log = r.log
	} else if !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if err := r.start(log); err != nil {
		if log != nil {
			err = errors.Join(err, r.log.Close())
		}
		return nil, err
	}
	return r, nil
}

func (r *sqliteReader) start(log io.ReaderAt) error {
	file, err := db3.Open(r.part.file, r.part.size, log)
	if err != nil {
		return err
	}
	if file.Logged() {
		r.warn("the recording was not closed properly; reading the rest of it from the %s file", logSuffix)
	}
	if file.Torn() {
		r.warnOfDamage()
	}
	topics := file.Rows("topics", isTopic)
	r.messages = file.Rows("messages", isMessage)
	if topics == nil || r.messages == nil {
		return errors.New("it lacks the tables topics and messages, so it is not a bag, or was cut short before the first message")
	}
	for topics.Next() {
		r.byID[topics.ID] = Topic{topics.Text(topicName), topics.Text(topicType), topics.Text(topicEncoding)}
	}
	return nil
}

func isTopic(row *db3.Row) bool {
	return row.Kind(topicName) == db3.Text && row.Kind(topicEncoding) == db3.Text && row.Text(topicEncoding) == "cdr"
}

func isMessage(row *db3.Row) bool {
	return row.Kind(messageTopic) == db3.Integer && row.Kind(messageTime) == db3.Integer && row.Kind(messageData) == db3.Blob
}

func (r *sqliteReader) warnOfDamage() {
	r.warn("the file is truncated or damaged; reading the messages that are whole")
}

func (r *sqliteReader) topics() ([]Topic, error) { return slices.Collect(maps.Values(r.byID)), nil }

func (r *sqliteReader) next() (Message, error) {
	for r.messages.Next() {
		id := r.messages.Int(messageTopic)
		if topic, known := r.byID[id]; !known {
			r.warn("left out: the messages of topic %d, which is not defined", id)
		} else if r.want(topic) {
			if data, whole := r.messages.Bytes(messageData); whole {
				return Message{Topic: topic, Time: r.messages.Int(messageTime), Data: data}, nil
			}
		}
	}
	if r.messages.Damaged() {
		r.warnOfDamage()
	}
	return Message{}, io.EOF
}

func (r *sqliteReader) close() {
	if r.log != nil {
		_ = r.log.Close() // it was only read
	}
	r.part.users--
}
