package capture

import (
	"errors"
	"fmt"
	"io"
	"os"
)

// parts is a row of files, read as one.
type parts struct {
	files []*os.File
	ends  []int64
	size  int64
}

func openParts(names []string) (*parts, error) {
	p := &parts{}
	for _, name := range names {
		if err := p.add(name); err != nil {
			return nil, errors.Join(err, p.close())
		}
	}
	return p, nil
}

func (p *parts) add(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file; save the capture to one first", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	p.size += info.Size()
	p.files, p.ends = append(p.files, f), append(p.ends, p.size)
	return nil
}

func (p *parts) ReadAt(dst []byte, at int64) (int, error) {
	done, start := 0, int64(0)
	for i, end := range p.ends {
		if want := min(int64(len(dst)-done), end-at); want > 0 {
			n, err := p.files[i].ReadAt(dst[done:done+int(want)], at-start)
			done, at = done+n, at+int64(n)
			if err != nil {
				return done, err
			}
		}
		start = end
	}
	if done < len(dst) {
		return done, io.EOF
	}
	return done, nil
}

func (p *parts) close() error {
	var err error
	for _, f := range p.files {
		err = errors.Join(err, f.Close())
	}
	return err
}
