package rawio_test

import (
	"errors"
	"io"
	"os"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"rosar/internal/link/rawio"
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
	n, err := rawio.TryRead(in, buf)
	check("empty", n, err, "", unix.EAGAIN)
	n, err = rawio.Read(in, buf)
	check("past the deadline", n, err, "", os.ErrDeadlineExceeded)
	if _, err := rawio.TryWrite(out, []byte("abc")); errors.Join(err, w.Close(), r.SetReadDeadline(time.Time{})) != nil {
		t.Fatal(err)
	}
	n, err = rawio.Read(in, buf)
	check("after a write", n, err, "abc", nil)
	n, err = rawio.Read(in, buf)
	check("at the end", n, err, "", io.EOF)
	r.Close()
	n, err = rawio.Read(in, buf)
	check("closed", n, err, "", os.ErrClosed)
}
