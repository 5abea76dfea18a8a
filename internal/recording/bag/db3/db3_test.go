package db3

import (
	"bytes"
	"database/sql"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	_ "modernc.org/sqlite"
)

// database is one that SQLite itself writes.
type database struct {
	testing.TB
	*sql.DB
	path string
}

func create(tb testing.TB, pragmas string) database {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "t.db3")
	db, err := sql.Open("sqlite", path)
	if err != nil {
		tb.Fatal(err)
	}
	db.SetMaxOpenConns(1)
	tb.Cleanup(func() { db.Close() })
	d := database{tb, db, path}
	d.run(pragmas + `; PRAGMA synchronous = OFF;
		CREATE TABLE t(id INTEGER PRIMARY KEY, n INTEGER, data BLOB); CREATE INDEX by_n ON t(n)`)
	return d
}

func (d database) run(query string, args ...any) {
	d.Helper()
	if _, err := d.Exec(query, args...); err != nil {
		d.Fatal(err)
	}
}

// Row id holds a number and a blob that follow from it. The numbers take every
// width, and the blobs lie on both sides of the size that overflows a page.
func number(id int64) int64 {
	return []int64{0, 1, -1, math.MinInt64, id << (id % 56), -id << 20}[id%6]
}

func blob(id int64, most int) []byte {
	return append(fmt.Appendf(nil, "<%d>", id), bytes.Repeat([]byte{0x0D, byte(id)}, int(id*37)%most/2)...)
}

func (d database) insert(from, to int64, most int) {
	d.run("BEGIN")
	for id := from; id <= to; id++ {
		d.run("INSERT INTO t VALUES (NULL, ?, ?)", number(id), blob(id, most))
	}
	d.run("COMMIT")
}

func (d database) file(suffix string) []byte {
	content, err := os.ReadFile(d.path + suffix)
	if err != nil {
		d.Fatal(err)
	}
	return content
}

func belongs(r *Row) bool { return r.Kind(1) == Integer && r.Kind(2) == Blob }

// read returns the IDs of the whole rows, having checked their content.
func read(t *testing.T, file, log []byte, most int) (ids []int64, damaged bool) {
	t.Helper()
	var logReader io.ReaderAt
	if log != nil {
		logReader = bytes.NewReader(log)
	}
	f, err := Open(bytes.NewReader(file), int64(len(file)), logReader)
	if err != nil {
		t.Fatal(err)
	}
	rows := f.Rows("t", belongs)
	for rows.Next() {
		if data, whole := rows.Bytes(2); whole {
			ids = append(ids, rows.ID)
			if rows.Int(1) != number(rows.ID) || !bytes.Equal(data, blob(rows.ID, most)) {
				t.Fatalf("row %d is not as written", rows.ID)
			}
		}
	}
	return ids, rows.Damaged()
}

func upTo(n int) (ids []int64) {
	for id := range int64(n) {
		ids = append(ids, id+1)
	}
	return ids
}

func TestReadsWhatSQLiteWrote(t *testing.T) {
	for _, pragmas := range []string{"PRAGMA page_size = 512", "PRAGMA page_size = 4096; PRAGMA auto_vacuum = FULL",
		"PRAGMA page_size = 65536"} {
		d := create(t, pragmas)
		d.insert(1, 600, 9000)
		if ids, damaged := read(t, d.file(""), nil, 9000); !slices.Equal(ids, upTo(600)) || damaged {
			t.Errorf("%s: %d rows, damaged: %v", pragmas, len(ids), damaged)
		}
	}
}

// Small pages make a tree of three levels, whose inner pages are lost with the
// file's end while leaves below them remain.
func TestATruncatedFileGivesEveryRowThatIsStillInIt(t *testing.T) {
	const rows, most, pageSize = 2000, 100, 512
	d := create(t, "PRAGMA page_size = 512")
	d.insert(1, rows, most)
	file := d.file("")
	for size := 4 * pageSize; size < len(file)-20*pageSize; size += 7*pageSize + 100 {
		kept := file[:size/pageSize*pageSize]
		want := 0
		for want < rows && bytes.Contains(kept, blob(int64(want+1), most)) {
			want++
		}
		// The root keeps stale copies of the first rows.
		if ids, damaged := read(t, file[:size], nil, most); want > 20 && !slices.Equal(ids, upTo(want)) || !damaged {
			t.Fatalf("cut at %d: %d rows, want %d; damaged: %v", size, len(ids), want, damaged)
		}
	}
}

func TestRowsOfAnUnfinishedTransactionAreFound(t *testing.T) {
	d := create(t, "PRAGMA journal_mode = MEMORY; PRAGMA cache_size = 20") // rosbag2's journal
	d.insert(1, 100, 9000)
	d.run("BEGIN")
	for id := int64(101); id <= 500; id++ {
		d.run("INSERT INTO t VALUES (NULL, ?, ?)", number(id), blob(id, 9000))
	}
	if ids, _ := read(t, d.file(""), nil, 9000); len(ids) < 450 || !slices.Equal(ids[:450], upTo(450)) {
		t.Errorf("%d rows", len(ids))
	}
}

func TestALostPageCostsOnlyItsOwnRows(t *testing.T) {
	d := create(t, "PRAGMA page_size = 512")
	d.insert(1, 500, 100)
	file := d.file("")
	clear(file[512:1024]) // the table's root
	if ids, damaged := read(t, file, nil, 100); !slices.Equal(ids, upTo(500)) || !damaged {
		t.Errorf("%d rows, damaged: %v", len(ids), damaged)
	}
}

func TestTheLogCountsUpToItsLastIntactCommit(t *testing.T) {
	d := create(t, "PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 0")
	d.insert(1, 100, 6000)
	if ids, _ := read(t, d.file(""), d.file("-wal"), 6000); len(ids) != 100 {
		t.Errorf("%d rows before any checkpoint", len(ids))
	}
	// The log starts again from its front, and keeps stale frames behind.
	d.run("PRAGMA wal_checkpoint(RESTART)")
	d.insert(101, 110, 6000)
	d.insert(111, 120, 6000)
	file, log := d.file(""), d.file("-wal")
	last := bytes.Index(log, []byte("<120>"))
	flipped := bytes.Clone(log)
	flipped[last] ^= 1
	for name, c := range map[string]struct {
		log  []byte
		rows int
	}{"whole": {log, 120}, "cut": {log[:last], 110}, "damaged": {flipped, 110}, "empty": {[]byte{}, 100}, "absent": {nil, 100}} {
		if ids, damaged := read(t, file, c.log, 6000); !slices.Equal(ids, upTo(c.rows)) || damaged {
			t.Errorf("%s log: %d rows, want %d; damaged: %v", name, len(ids), c.rows, damaged)
		}
	}
}

func FuzzFile(f *testing.F) {
	d := create(f, "PRAGMA page_size = 512; PRAGMA journal_mode = WAL")
	d.insert(1, 16, 700)
	f.Add(d.file(""), d.file("-wal"))
	d.run("PRAGMA wal_checkpoint(TRUNCATE)")
	f.Add(d.file(""), []byte{})
	f.Fuzz(func(t *testing.T, file, log []byte) {
		db, err := Open(bytes.NewReader(file), int64(len(file)), bytes.NewReader(log))
		if err != nil {
			return
		}
		rows, last := db.Rows("t", belongs), int64(math.MinInt64)
		for ; rows != nil && rows.Next(); last = rows.ID {
			if rows.Int(1); rows.ID <= last || len(rows.Text(2)) > 2*(len(file)+len(log)) {
				t.Fatalf("row %d, of %d bytes, follows row %d", rows.ID, len(rows.Text(2)), last)
			}
		}
	})
}
