package textfile

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestDecode(t *testing.T) {
	for name, raw := range map[string]string{
		"UTF-8":             "a°\nb",
		"UTF-8 with a mark": "\xef\xbb\xbfa°\r\nb",
		"UTF-16 LE":         "\xff\xfea\x00\xb0\x00\r\x00\n\x00b\x00",
		"UTF-16 BE, bare":   "\x00a\x00\xb0\x00\n\x00b",
		"UTF-32 LE":         "\xff\xfe\x00\x00a\x00\x00\x00\xb0\x00\x00\x00\n\x00\x00\x00b\x00\x00\x00",
		"Windows-1252":      "a\xb0\r\nb\x1a",
		"classic Mac":       "a°\rb",
	} {
		if got, err := Decode([]byte(raw)); err != nil || got != "a°\nb" {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	if _, err := Decode([]byte("\x7fELF\x02\x01\x00\x00")); !errors.Is(err, ErrBinary) {
		t.Errorf("a program decoded with %v", err)
	}
}

func TestReadRefusesPastTheLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "big.cfg")
	if err := os.WriteFile(path, []byte(strings.Repeat("x", 1025)), 0o644); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(path, 1025); err != nil {
		t.Error(err)
	}
	if _, err := Read(path, 1024); err == nil || !strings.Contains(err.Error(), "big.cfg is larger than the limit of 1 KiB") {
		t.Errorf("got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		if text, err := Decode(raw); err == nil && (!utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00\ufeff")) {
			t.Errorf("decoded to %q", text)
		}
	})
}
