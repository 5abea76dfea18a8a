package bag

import (
	"database/sql"
	"errors"
	"net/url"

	_ "modernc.org/sqlite" // registers the driver

	"rosar/internal/recording/bag/compression"
)

// sqliteSchema is version 4 of rosbag2's tables. Humble, which knows version 3,
// passes over what it does not know. A bag that fails is removed whole, so it
// needs no journal.
const sqliteSchema = `
PRAGMA journal_mode = OFF;
CREATE TABLE schema(schema_version INTEGER PRIMARY KEY, ros_distro TEXT NOT NULL);
CREATE TABLE metadata(id INTEGER PRIMARY KEY, metadata_version INTEGER NOT NULL, metadata TEXT NOT NULL);
CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT NOT NULL, type TEXT NOT NULL,
	serialization_format TEXT NOT NULL, offered_qos_profiles TEXT NOT NULL, type_description_hash TEXT NOT NULL);
CREATE TABLE message_definitions(id INTEGER PRIMARY KEY, topic_type TEXT NOT NULL, encoding TEXT NOT NULL,
	encoded_message_definition TEXT NOT NULL, type_description_hash TEXT NOT NULL);
CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER NOT NULL, timestamp INTEGER NOT NULL, data BLOB NOT NULL);
CREATE INDEX timestamp_idx ON messages (timestamp ASC);
INSERT INTO schema VALUES (4, '');`

type sqliteWriter struct {
	db     *sql.DB
	tx     *sql.Tx
	insert *sql.Stmt
	packer *compression.Packer // nil for plain messages
}

func createSQLite(path string, format compression.Format) (partWriter, error) {
	// As a URI, since the driver takes a ? in a plain path for options.
	db, err := sql.Open("sqlite", (&url.URL{Scheme: "file", Path: path}).String())
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1)
	w := &sqliteWriter{db: db}
	if err := w.start(format); err != nil {
		return nil, errors.Join(err, w.finish(nil))
	}
	return w, nil
}

func (w *sqliteWriter) start(format compression.Format) (err error) {
	if format != compression.None {
		if w.packer, err = compression.NewPacker(format); err != nil {
			return err
		}
	}
	if _, err = w.db.Exec(sqliteSchema); err != nil {
		return err
	}
	if w.tx, err = w.db.Begin(); err != nil {
		return err
	}
	w.insert, err = w.tx.Prepare(`INSERT INTO messages(topic_id, timestamp, data) VALUES (?, ?, ?)`)
	return err
}

func (w *sqliteWriter) addTopic(t topicMetadata, definition string) error {
	_, err := w.tx.Exec(`INSERT INTO topics VALUES (NULL, ?, ?, ?, ?, ?)`, t.Name, t.Type, t.Encoding, string(t.QoS), t.TypeHash)
	if err != nil {
		return err
	}
	_, err = w.tx.Exec(`INSERT INTO message_definitions SELECT NULL, ?1, ?2, ?3, ?4
		WHERE NOT EXISTS (SELECT 1 FROM message_definitions WHERE topic_type = ?1)`, t.Type, definitionEncoding, definition, t.TypeHash)
	return err
}

func (w *sqliteWriter) write(topic int, when int64, data []byte) (err error) {
	if w.packer != nil {
		if data, err = w.packer.Pack(data); err != nil {
			return err
		}
	}
	_, err = w.insert.Exec(topic, when, data)
	return err
}

func (w *sqliteWriter) finish(metadata []byte) (err error) {
	if metadata != nil {
		_, err = w.tx.Exec(`INSERT INTO metadata VALUES (NULL, ?, ?)`, writtenVersion, string(metadata))
	}
	if w.tx != nil {
		err = errors.Join(err, w.tx.Commit())
	}
	return errors.Join(err, w.db.Close())
}
