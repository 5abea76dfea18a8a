package capture

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// splitSize is a little under the size at which TI's tools start a new part.
const splitSize = 1e9

var partName = regexp.MustCompile(`(?i)^(.*_)(0|[1-9]\d{0,5})(\.bin)$`)

// parts is a row of files, read as one.
type parts struct {
	files []*os.File
	ends  []int64
	size  int64
}

// openParts opens path, and the parts that follow it if it is the first of
// several. People also number separate captures, so a name ending in _0.bin is
// a first part only if TI's tools chose it, or if the file looks cut off.
func openParts(path string, chirpBytes int64, warn func(string, ...any)) (*parts, error) {
	p := &parts{}
	if err := p.add(path); err != nil {
		return nil, err
	}
	match := partName.FindStringSubmatch(path)
	if match == nil {
		return p, nil
	}
	name := func(i int) string { return match[1] + strconv.Itoa(i) + match[3] }
	stem := strings.ToLower(filepath.Base(match[1]))
	byTI := strings.HasSuffix(stem, "_raw_") || stem == "adc_data_"
	if match[2] != "0" {
		if byTI && exists(name(0)) {
			return nil, errors.Join(fmt.Errorf("%s is a later part of a split capture; give the first, %s, and the rest follow", path, name(0)),
				p.close())
		}
		return p, nil
	}
	if !byTI && p.size < splitSize && p.size%chirpBytes == 0 {
		return p, nil
	}
	for exists(name(len(p.files))) {
		if err := p.add(name(len(p.files))); err != nil {
			return nil, errors.Join(err, p.close())
		}
	}
	if n := len(p.files); exists(name(n + 1)) {
		warn("part %s is missing, so the parts after it are left out", filepath.Base(name(n)))
	} else if n > 1 && !byTI {
		warn("taken as the first of %d parts; if they are separate captures, rename it", n)
	}
	return p, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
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
