package ptyport_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"rosar/internal/sim/ptyport"
)

func TestOpenReplacesOnlyALink(t *testing.T) {
	file, link := filepath.Join(t.TempDir(), "notes"), filepath.Join(t.TempDir(), "tty")
	if err := errors.Join(os.WriteFile(file, []byte("keep"), 0o600), os.Symlink(file, link)); err != nil {
		t.Fatal(err)
	}
	if _, err := ptyport.Open(file); err == nil {
		t.Error("Open replaced a file")
	}
	port, err := ptyport.Open(link)
	if err != nil {
		t.Fatal(err)
	}
	ended := make(chan error)
	go func() {
		_, err := port.Read(make([]byte, 1))
		ended <- err
	}()
	port.Close()
	if err := <-ended; !errors.Is(err, os.ErrClosed) {
		t.Errorf("Read after Close: %v", err)
	}
	if _, err := os.Lstat(link); err == nil {
		t.Error("Close left the link behind")
	}
	if text, _ := os.ReadFile(file); string(text) != "keep" {
		t.Errorf("the file now holds %q", text)
	}
}
