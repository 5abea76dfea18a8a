package mcap

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"rosar/internal/testenv"
)

// asJSON gives a value the form of the conformance files: numbers as strings,
// and a record as an object, here with its field names stripped of case and _.
func asJSON(v reflect.Value) any {
	object := map[string]any{}
	switch v.Kind() {
	case reflect.Struct:
		for field, value := range v.Fields() {
			object[strings.ToLower(field.Name)] = asJSON(value)
		}
	case reflect.Map:
		for key, value := range v.Seq2() {
			object[fmt.Sprint(key)] = asJSON(value)
		}
	case reflect.Slice:
		list := []any{}
		for _, element := range v.Seq2() {
			list = append(list, asJSON(element))
		}
		return list
	default:
		return fmt.Sprint(v)
	}
	return object
}

func expectedRecords(t *testing.T, path string) (records []any) {
	t.Helper()
	var listing struct {
		Records []struct {
			Type   string
			Fields [][2]any
		}
	}
	text, err := os.ReadFile(path)
	if err := errors.Join(err, json.Unmarshal(text, &listing)); err != nil {
		t.Fatal(err)
	}
	for _, record := range listing.Records {
		fields := map[string]any{}
		for _, field := range record.Fields {
			fields[strings.ReplaceAll(field[0].(string), "_", "")] = field[1]
		}
		records = append(records, record.Type, fields)
	}
	return records
}

// each visits every record, and returns the number of damage reports and the
// error that ended the file.
func each(file []byte, visit func(Record)) (damaged int, err error) {
	r, err := NewReader(bytes.NewReader(file))
	if err != nil {
		return 0, err
	}
	defer r.Close()
	for {
		switch record, err := r.Next(); {
		case errors.Is(err, ErrDamaged):
			damaged++
		case err != nil:
			return damaged, err
		default:
			visit(record)
		}
	}
}

func TestConformanceFilesGiveTheirListedRecords(t *testing.T) {
	paths, _ := filepath.Glob(testenv.Data(t, "mcap", "*.mcap"))
	if len(paths) < 22 {
		t.Fatalf("only %d files", len(paths))
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			file, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			var got []any
			summarised := false
			damaged, err := each(file, func(r Record) {
				value := reflect.ValueOf(r).Elem()
				got = append(got, value.Type().Name(), asJSON(value))
				if footer, ok := r.(*Footer); ok {
					summarised = footer.SummaryStart != 0
				}
			})
			if damaged > 0 || !errors.Is(err, io.EOF) {
				t.Errorf("%d damaged, ended with %v", damaged, err)
			}
			if diff := cmp.Diff(expectedRecords(t, strings.TrimSuffix(path, "mcap")+"json"), got); diff != "" {
				t.Error(diff)
			}
			if found := Summary(bytes.NewReader(file), int64(len(file))) != nil; found != summarised {
				t.Errorf("summary found: %v, want %v", found, summarised)
			}
		})
	}
}

// sample returns a file of n messages, message i being size bytes of value i.
func sample(tb testing.TB, codec Compression, n, size int) []byte {
	tb.Helper()
	var file bytes.Buffer
	w, err := NewWriter(&file, Header{}, codec)
	if err != nil {
		tb.Fatal(err)
	}
	channel := w.AddChannel(Channel{Topic: "t", SchemaID: w.AddSchema(Schema{Name: "s"}), Metadata: map[string]string{"k": "v"}})
	for i := range n {
		err = errors.Join(err, w.Write(Message{ChannelID: channel, LogTime: uint64(i), Data: bytes.Repeat([]byte{byte(i)}, size)}))
	}
	if err := errors.Join(err, w.Close()); err != nil {
		tb.Fatal(err)
	}
	return file.Bytes()
}

// messages returns the times of a sample's messages, having checked their data.
func messages(t *testing.T, file []byte, size int) (times []uint64, damaged int, err error) {
	t.Helper()
	damaged, err = each(file, func(r Record) {
		if m, ok := r.(*Message); ok {
			times = append(times, m.LogTime)
			if !bytes.Equal(m.Data, bytes.Repeat([]byte{byte(m.LogTime)}, size)) {
				t.Errorf("message %d is not as written", m.LogTime)
			}
		}
	})
	return times, damaged, err
}

func TestAFileCutAnywhereGivesEveryWholeMessage(t *testing.T) {
	file := sample(t, None, 10, 50)
	for size := len(Magic); size < len(file)-len(Magic); size++ {
		want := 0
		for want < 10 && bytes.Index(file, append(appendPrefix(nil, OpMessage, 72), 1, 0, 0, 0, 0, 0, byte(want)))+81 <= size {
			want++
		}
		if times, _, err := messages(t, file[:size], 50); len(times) != want || !errors.Is(err, ErrCut) {
			t.Fatalf("cut at %d: %d messages and %v, want %d", size, len(times), err, want)
		}
	}
}

func TestDamageCostsOneChunk(t *testing.T) {
	const size, perChunk = chunkSize / 4, 4
	for _, codec := range []Compression{None, Zstd, LZ4} {
		file := sample(t, codec, 3*perChunk, size)
		if times, damaged, err := messages(t, file, size); len(times) != 3*perChunk || damaged != 0 || !errors.Is(err, io.EOF) {
			t.Errorf("%q intact: %v, %d damaged, %v", codec, times, damaged, err)
		}
		var chunks []ChunkIndex
		summary := Summary(bytes.NewReader(file), int64(len(file)))
		for record, err := summary.Next(); err == nil; record, err = summary.Next() {
			if index, ok := record.(*ChunkIndex); ok {
				chunks = append(chunks, *index)
			}
		}
		file[chunks[1].ChunkStartOffset+chunks[1].ChunkLength-20] ^= 1
		if times, damaged, _ := messages(t, file, size); fmt.Sprint(times) != "[0 1 2 3 8 9 10 11]" || damaged != 1 {
			t.Errorf("%q with a flipped bit: %v, %d damaged", codec, times, damaged)
		}
		clear(file[chunks[1].ChunkStartOffset:])
		if times, _, err := messages(t, file, size); len(times) != perChunk || !errors.Is(err, ErrCut) {
			t.Errorf("%q ending in zeros: %v, %v", codec, times, err)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, codec := range []Compression{None, Zstd, LZ4} {
		f.Add(sample(f, codec, 3, 5))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		Summary(bytes.NewReader(file), int64(len(file)))
		// Whatever is read must survive being written and read again.
		_, _ = each(file, func(record Record) {
			want := asJSON(reflect.ValueOf(record).Elem())
			again, err := new(Reader).decode(record.opcode(), appendRecord(nil, record)[prefixSize:])
			if err != nil || !reflect.DeepEqual(asJSON(reflect.ValueOf(again).Elem()), want) {
				t.Fatalf("%v became %v: %v", want, again, err)
			}
		})
	})
}
