package quiet_test

import (
	"errors"
	"io"
	"os"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"rosar/internal/quiet"
)

func TestEveryOutcomeOfARead(t *testing.T) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	in, inErr := r.SyscallConn()
	out, outErr := w.SyscallConn()
	if err := errors.Join(inErr, outErr, r.SetReadDeadline(time.Now().Add(time.Millisecond))); err != nil {
		t.Fatal(err)
	}
	buf := make([]byte, 8)
	check := func(when string, n int, err error, want string, wantErr error) {
		t.Helper()
		if string(buf[:n]) != want || !errors.Is(err, wantErr) {
			t.Errorf("%s: got %q, %v", when, buf[:n], err)
		}
	}
	n, err := quiet.TryRead(in, buf)
	check("empty", n, err, "", unix.EAGAIN)
	n, err = quiet.Read(in, buf)
	check("past the deadline", n, err, "", os.ErrDeadlineExceeded)
	if _, err := quiet.TryWrite(out, []byte("abc")); errors.Join(err, w.Close(), r.SetReadDeadline(time.Time{})) != nil {
		t.Fatal(err)
	}
	n, err = quiet.Read(in, buf)
	check("after a write", n, err, "abc", nil)
	n, err = quiet.Read(in, buf)
	check("at the end", n, err, "", io.EOF)
	r.Close()
	n, err = quiet.Read(in, buf)
	check("closed", n, err, "", os.ErrClosed)
}
