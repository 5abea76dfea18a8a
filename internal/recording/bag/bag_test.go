package bag

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rosar/internal/recording/bag/compression"
	"rosar/internal/ros/msg"
	"rosar/internal/testenv"
)

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// frame is the ith message of the tests' bags: about 16 kB.
func frame(i int) *msg.ChirpFrame {
	m := &msg.ChirpFrame{FirstIndex: uint64(i), IQ: make([]int16, 8000)}
	for j := range m.IQ {
		m.IQ[j] = int16(i*j%251 + j*j%17)
	}
	return m
}

func writeFrames(t *testing.T, dir string, opts WriteOptions, from, to int) (file string) {
	t.Helper()
	check(t, Write(dir, opts, func(w *Writer) (err error) {
		for i := from; i < to && err == nil; i++ {
			err = w.Write("/frames", int64(i), frame(i))
		}
		return err
	}))
	names, err := storageFiles(dir)
	check(t, err)
	return filepath.Join(dir, names[0])
}

func snapshot(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	check(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			var content []byte
			content, err = os.ReadFile(path)
			files[path] = string(content)
		}
		return err
	}))
	return files
}

// readFrames returns how many frames a bag has, having checked that they are
// the first ones, in order, and that reading changed nothing on disk.
func readFrames(t *testing.T, path string) (n int, warnings string) {
	t.Helper()
	before := snapshot(t, filepath.Dir(path))
	b, err := Open(path, func(w string) { warnings += w + "\n" })
	check(t, err)
	defer b.Close()
	topics, err := b.Topics()
	if check(t, err); !slices.Equal(topics, []Topic{{"/frames", "rosar_msgs/msg/ChirpFrame", "cdr"}}) {
		t.Errorf("topics are %v", topics)
	}
	cursor := b.Messages(func(Topic) bool { return true })
	defer cursor.Close()
	for m, err := cursor.Next(); !errors.Is(err, io.EOF); m, err = cursor.Next() {
		if check(t, err); m.Time != int64(n) || !bytes.Equal(m.Data, msg.Append(nil, frame(n))) {
			t.Fatalf("message %d, recorded at %d, is not as written", n, m.Time)
		}
		n++
	}
	if !maps.Equal(before, snapshot(t, filepath.Dir(path))) {
		t.Error("reading changed the files")
	}
	return n, warnings
}

var formats = []WriteOptions{{MCAP, ""}, {MCAP, "zstd"}, {MCAP, "lz4"}, {SQLite, ""}, {SQLite, "zstd"}}

func TestPublicBagsGiveTheirListedCounts(t *testing.T) {
	talker := "20 map[/rosout:10 /topic:10]"
	arrays := "7 map[/array_topic:4 /test_topic:3]"
	for name, want := range map[string]string{
		"v1_sqlite":                    arrays,
		"v2_sqlite_imu_pose":           "4695 map[/battery:1565 /imu:1565 /pose:1565]",
		"v4_sqlite_talker":             talker,
		"v4_mcap_talker":               talker,
		"v4_sqlite_split":              "6074 map[AAA:804 BBB:742 CCC:742 DDD:753 EEE:804 FFF:772 GGG:731 HHH:726]",
		"v4_sqlite_empty":              "0 map[]",
		"v4_sqlite_zstd_message_split": "1127 map[/rosout:758 /topic:369]",
		"v5_sqlite":                    "150 map[a_empty:100 b_basictypes:50]",
		"v7_mcap":                      arrays,
		"v8_mcap_services":             "10 map[/test_service1/_service_event:4 /test_service2/_service_event:4 /test_topic1:1 /test_topic2:1]",
		"v9_sqlite_zstd_file":          "6 map[/rosout:6]",
		"v9_mcap_zstd_file":            "6 map[/rosout:6]",
	} {
		t.Run(name, func(t *testing.T) {
			b, err := Open(testenv.Data(t, "rosbag2", name), func(w string) { t.Error(w) })
			check(t, err)
			defer b.Close()
			info, err := b.Info(t.Context())
			if check(t, err); fmt.Sprint(info.Messages, info.Counts) != want || info.Version != int(name[1]-'0') {
				t.Errorf("version %d: %d %v, want %s", info.Version, info.Messages, info.Counts, want)
			}
		})
	}
}

func TestWrittenBagsReadBackWholeOrCut(t *testing.T) {
	for _, opts := range formats {
		t.Run(fmt.Sprint(opts), func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "it's a bag?mode=ro #1 [%20]")
			file := writeFrames(t, dir, opts, 0, 120)
			for _, path := range []string{dir, file, filepath.Join(dir, MetadataFile)} {
				if n, warnings := readFrames(t, path); n != 120 || warnings != "" {
					t.Errorf("%s: %d messages; %s", path, n, warnings)
				}
			}
			info, err := os.Stat(file)
			check(t, errors.Join(err, os.Remove(filepath.Join(dir, MetadataFile))))
			check(t, os.Truncate(file, info.Size()*6/10))
			n, warnings := readFrames(t, dir)
			if n < 60 || n > 80 || !strings.Contains(warnings, "metadata.yaml is missing") ||
				!strings.Contains(warnings, "messages that are whole") {
				t.Errorf("60%% of the file gave %d of 120 messages; %s", n, warnings)
			}
		})
	}
}

func pack(t *testing.T, format compression.Format, data []byte) []byte {
	t.Helper()
	packer, err := compression.NewPacker(format)
	check(t, err)
	packed, err := packer.Pack(data)
	check(t, err)
	return packed
}

func TestASplitBagWithoutMetadataIsReadInNumericOrder(t *testing.T) {
	dir, suffixes := t.TempDir(), []string{"", ".zstd", ".lz4"}
	for i := range 12 {
		file := writeFrames(t, filepath.Join(t.TempDir(), "b"), WriteOptions{Storage: []Storage{MCAP, SQLite}[i%2]}, 2*i, 2*i+2)
		content, err := os.ReadFile(file)
		name := filepath.Join(dir, fmt.Sprint("run_", i, filepath.Ext(file)))
		if check(t, err); i%3 > 0 {
			content = pack(t, compression.Format(suffixes[i%3][1:]), content)
		} else {
			check(t, os.WriteFile(name+".zstd", pack(t, "zstd", content)[:50], 0o400)) // its compression was cut short
		}
		check(t, os.WriteFile(name+suffixes[i%3], content, 0o400))
	}
	check(t, os.WriteFile(filepath.Join(dir, "run_12.mcap"), nil, 0o400))
	check(t, os.WriteFile(filepath.Join(dir, "run_13.db3"), []byte("SQLite format 3\x00\x10\x00"), 0o400))
	if n, warnings := readFrames(t, dir); n != 24 || !strings.Contains(warnings, "run_12.mcap is empty") ||
		!strings.Contains(warnings, "run_13.db3") {
		t.Errorf("%d messages; %s", n, warnings)
	}
	check(t, os.WriteFile(filepath.Join(dir, "walk_0.mcap"), nil, 0o400))
	if _, err := Open(dir, nil); err == nil || !strings.Contains(err.Error(), "separate recordings") {
		t.Errorf("two bags in one folder gave %v", err)
	}
}

func TestAnUnmergedLogIsReadInAReadOnlyFolder(t *testing.T) {
	file := writeFrames(t, filepath.Join(t.TempDir(), "b"), WriteOptions{Storage: SQLite}, 0, 3)
	db, err := sql.Open("sqlite", file)
	check(t, err)
	defer db.Close()
	_, err = db.Exec("PRAGMA journal_mode = WAL; INSERT INTO messages VALUES (NULL, 1, 3, ?)", pack(t, "lz4", msg.Append(nil, frame(3))))
	check(t, err)

	dir := filepath.Join(t.TempDir(), "copy")
	check(t, os.CopyFS(dir, os.DirFS(filepath.Dir(file))))
	check(t, os.Chmod(dir, 0o500))
	defer func() { check(t, os.Chmod(dir, 0o700)) }()
	if n, warnings := readFrames(t, dir); n != 4 || !strings.Contains(warnings, "-wal") {
		t.Errorf("%d messages; %s", n, warnings)
	}
}

func TestFaultyMetadataLosesNoMessages(t *testing.T) {
	replace := func(old, with string) func(string) string {
		return func(text string) string { return strings.ReplaceAll(text, old, with) }
	}
	for want, change := range map[string]func(string) string{
		"is unusable":         func(text string) string { return text[:len(text)/2] },
		"no version":          func(string) string { return "" },
		"too deeply":          func(string) string { return strings.Repeat("[", 1<<20) },
		"has version 10":      replace("version: 5", "version: 10"),
		"none of the files":   replace("b_0.mcap", "../../renamed.mcap"),
		"b_1.mcap is missing": replace("    - b_0.mcap", "    - b_0.mcap\n    - b_1.mcap"),
	} {
		t.Run(want, func(t *testing.T) {
			dir := filepath.Join(t.TempDir(), "b")
			writeFrames(t, dir, formats[0], 0, 2)
			text, err := os.ReadFile(filepath.Join(dir, MetadataFile))
			check(t, errors.Join(err, os.WriteFile(filepath.Join(dir, MetadataFile), []byte(change(string(text))), 0o600)))
			if n, warnings := readFrames(t, dir); n != 2 || !strings.Contains(warnings, want) {
				t.Errorf("%d messages; %s", n, warnings)
			}
		})
	}
}

func TestWhatIsNoBagIsRefusedByName(t *testing.T) {
	for want, content := range map[string]string{"is empty": "", "ROS 1": "#ROSBAG V2.0\n", "neither an MCAP nor": "hello"} {
		path := filepath.Join(t.TempDir(), "x.db3")
		check(t, os.WriteFile(path, []byte(content), 0o600))
		if _, err := Open(path, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := Open(t.TempDir(), nil); err == nil || !strings.Contains(err.Error(), "no .mcap or .db3") {
		t.Errorf("an empty folder gave %v", err)
	}
}

func TestAFailedWriteLeavesThingsAsTheyWere(t *testing.T) {
	parent := t.TempDir()
	writeFrames(t, filepath.Join(parent, "kept"), formats[0], 0, 1)
	before := snapshot(t, parent)
	for _, opts := range formats {
		mixed := func(w *Writer) error { return errors.Join(w.Write("/t", 0, frame(0)), w.Write("/t", 1, &msg.Clock{})) }
		if err := Write(filepath.Join(parent, "new"), opts, mixed); err == nil || !strings.Contains(err.Error(), "carries") {
			t.Errorf("two types on one topic gave %v", err)
		}
		if err := Write(filepath.Join(parent, "kept"), opts, mixed); err == nil || !strings.Contains(err.Error(), "never overwritten") {
			t.Errorf("writing over a bag gave %v", err)
		}
	}
	if entries, _ := os.ReadDir(parent); len(entries) != 1 || !maps.Equal(before, snapshot(t, parent)) {
		t.Errorf("the folder now holds %v", entries)
	}
}

func FuzzMetadata(f *testing.F) {
	f.Add("rosbag2_bagfile_information:\n  version: 9\n  relative_file_paths: [a/b_0.db3]\n  topics_with_message_count:\n" +
		"    - topic_metadata: {name: /a, offered_qos_profiles: [{history: keep_last}]}\n      message_count: 3\n")
	f.Fuzz(func(t *testing.T, text string) {
		m, _ := parseMetadata(text)
		for _, name := range m.fileNames() {
			if name != "/" && strings.Contains(name, "/") {
				t.Fatalf("%q leads out of the folder", name)
			}
		}
	})
}
