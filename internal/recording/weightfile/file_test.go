package weightfile_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"rosar/internal/recording/weightfile"
	"rosar/internal/sar/sensor"
	"rosar/internal/sar/synthesis"
	"rosar/internal/sar/weights"
	"rosar/internal/sar/weights/weightstest"
)

// fixture was written by release 0.1.0, and every later release must open it.
// Never make it again: add a file for a new version instead.
const fixture = "testdata/version1.json"

func fixtureRig() sensor.Rig { return sensor.Mono(sensor.Paper().Waveform, 0.025) }

func fixtureBytes(t testing.TB) []byte {
	t.Helper()
	data, err := os.ReadFile(fixture)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func fixtureSet(t testing.TB) *weights.Set {
	t.Helper()
	set, err := weightfile.Load(fixture)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

// sealed wraps content in an envelope with a good checksum.
func sealed(content []byte) []byte {
	var compact bytes.Buffer
	_ = json.Compact(&compact, content) // bad content is the reader's to refuse
	return fmt.Appendf(nil, `{"format":"rosar-weights","version":1,"crc32":"%08x","content":%s}`, crc32.ChecksumIEEE(compact.Bytes()), content)
}

func TestVersion1StillOpensAndMeansTheSame(t *testing.T) {
	set := fixtureSet(t)
	if err := set.Fits(fixtureRig()); err != nil {
		t.Error(err)
	}
	want := weights.Request{Algorithm: "reweighted", MainLobe: 8, Sidelobe: -25, Gain: 3, Threshold: 0.001, Delta: 0.035, Rounds: 10}
	if set.Request != want || set.Elements() != 150 || len(set.Bands) != 13 {
		t.Errorf("%+v on %d elements in %d bands", set.Request, set.Elements(), len(set.Bands))
	}
	if level := weightstest.Measure(set, fixtureRig(), 0.4, 8).SidelobeDB(0.035); level > -25 || level < -26 {
		t.Errorf("its worst case is %.2f dB", level)
	}
}

func TestSavedWeightsComeBack(t *testing.T) {
	want, path := fixtureSet(t), filepath.Join(t.TempDir(), "new", "w.json")
	want.Bands[0].Relaxed = `text with "index": and {"re": in it`
	if err := weightfile.Save(path, want); err != nil {
		t.Fatal(err)
	}
	broken := fixtureSet(t)
	broken.Bands[1].Re[0] = math.NaN()
	if err := weightfile.Save(path, broken); err == nil {
		t.Error("a NaN was saved")
	}
	got, err := weightfile.Load(path)
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestLayoutDoesNotMatter(t *testing.T) {
	data := fixtureBytes(t)
	var indented bytes.Buffer
	if err := json.Indent(&indented, data, "", "\t"); err != nil {
		t.Fatal(err)
	}
	for name, variant := range map[string][]byte{
		"indented":          indented.Bytes(),
		"Windows line ends": bytes.ReplaceAll(data, []byte("\n"), []byte("\r\n")),
		"byte-order mark":   append([]byte("\ufeff"), data...),
	} {
		got, err := weightfile.Decode(variant)
		if diff := cmp.Diff(fixtureSet(t), got); err != nil || diff != "" {
			t.Error(name, err, diff)
		}
	}
}

func TestBadFilesAreRefusedByName(t *testing.T) {
	data := string(fixtureBytes(t))
	replaced := func(from, to string) string { return strings.Replace(data, from, to, 1) }
	changed := func(change func(*weights.Set)) string {
		set := fixtureSet(t)
		change(set)
		content, err := json.Marshal(set)
		if err != nil {
			t.Fatal(err)
		}
		return string(sealed(content))
	}
	for name, c := range map[string]struct {
		content string
		want    error
	}{
		"empty":                   {"", weightfile.ErrTruncated},
		"cut in the header":       {data[:9], weightfile.ErrTruncated},
		"cut in half":             {data[:len(data)/2], weightfile.ErrTruncated},
		"without its last brace":  {data[:len(data)-2], weightfile.ErrTruncated},
		"one digit changed":       {replaced(`"re":[0.`, `"re":[1.`), weightfile.ErrCorrupt},
		"a zeroed block":          {data[:512] + string(make([]byte, 512)) + data[1024:], weightfile.ErrCorrupt},
		"written twice":           {data + data, weightfile.ErrCorrupt},
		"without a version":       {replaced(`"version":1,`, ""), weightfile.ErrCorrupt},
		"no bands":                {changed(func(s *weights.Set) { s.Bands = nil }), weightfile.ErrCorrupt},
		"a gap between bands":     {changed(func(s *weights.Set) { s.Bands[3].Near *= 1.01 }), weightfile.ErrCorrupt},
		"a huge index":            {changed(func(s *weights.Set) { s.Bands[0].Index[len(s.Bands[0].Index)-1] = 1 << 30 }), weightfile.ErrCorrupt},
		"a missing weight":        {changed(func(s *weights.Set) { s.Bands[2].Im = s.Bands[2].Im[1:] }), weightfile.ErrCorrupt},
		"no elements":             {changed(func(s *weights.Set) { s.Array.Elements = 0 }), weightfile.ErrCorrupt},
		"a tolerance for any arm": {changed(func(s *weights.Set) { s.Array.RadiusTolerance = 9 }), weightfile.ErrCorrupt},
		"newer":                   {replaced(`"version":1`, `"version":2`), weightfile.ErrNewer},
		"newer, in another shape": {`{"format":"rosar-weights","crc32":7,"version":3,"tapers":[]}`, weightfile.ErrNewer},
		"a radar configuration":   {"channelCfg 1 1 0\n", weightfile.ErrForeign},
		"other JSON":              {`{"version":9}`, weightfile.ErrForeign},
		"too large":               {data + strings.Repeat(" ", 16<<20), weightfile.ErrForeign},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "mine.json")
			if err := os.WriteFile(path, []byte(c.content), 0o600); err != nil {
				t.Fatal(err)
			}
			set, err := weightfile.Load(path)
			if set != nil || !errors.Is(err, c.want) || !strings.Contains(err.Error(), path+" is "+c.want.Error()) {
				t.Errorf("got %v, want %v", err, c.want)
			}
		})
	}
}

// Each input is tried as a file, and as the content of a file whose checksum is right.
func FuzzDecode(f *testing.F) {
	const content = `{"array":{"radius_m":0.1,"wavenumber_rad_per_m":1300,"flat_beam_deg":0,"elements":800},"bands":[` +
		`{"near_m":0.11,"far_m":1,"index":[0,2],"re":[1,0.5],"im":[0,0.1]},{"near_m":1,"far_m":9,"index":[7],"re":[1],"im":[0]}]}`
	f.Add([]byte(content))
	f.Add(sealed([]byte(content)))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, file := range [][]byte{data, sealed(data)} {
			set, err := weightfile.Decode(file)
			if err != nil {
				continue
			}
			near, far := set.Span()
			for _, rangeM := range []float64{0, near, set.Bands[0].Middle(), far, math.Inf(1), math.NaN()} {
				taper := set.Taper(rangeM)
				for _, w := range taper {
					if len(taper)%2 == 0 || len(taper) > set.Elements() || cmplx.IsNaN(w) || cmplx.IsInf(w) {
						t.Fatalf("at %g m the taper is %v", rangeM, taper)
					}
				}
			}
			_, _ = set.Fits(sensor.Paper()), set.Table()
			again, err := weightfile.Encode(set)
			if err != nil {
				t.Fatal(err)
			}
			if back, err := weightfile.Decode(again); err != nil || !cmp.Equal(set, back) {
				t.Fatalf("it does not come back: %v", err)
			}
		}
	})
}

func TestFindSearchesTheCache(t *testing.T) {
	cache := t.TempDir()
	t.Setenv("ROSAR_CACHE", cache)
	rig := fixtureRig()
	if _, _, err := weightfile.Find(rig, 0); !errors.Is(err, weightfile.ErrNotFound) || !strings.Contains(err.Error(), weights.Command(rig)) {
		t.Fatalf("with an empty cache: %v", err)
	}

	whole, short := fixtureSet(t), fixtureSet(t)
	// Earlier releases cached the paper's weights unasked.
	whole.Request = synthesis.PaperOptions().Request()
	old, err := weightfile.Store(whole)
	if _, _, missing := weightfile.Find(rig, 0); err != nil || !errors.Is(missing, weightfile.ErrNotFound) {
		t.Fatalf("with the former default in the cache: %v, %v", err, missing)
	}
	if found, err := weightfile.Stored(weights.Query{Rig: rig, File: weightfile.Paper}); found.Origin != old {
		t.Errorf("asked for the paper's it found %q, %v", found.Origin, err)
	}
	whole.Request.Gain, short.Request.Gain = 5, 5
	short.Bands = short.Bands[:12]
	var paths []string
	for i, set := range []*weights.Set{whole, short} {
		path, err := weightfile.Store(set)
		if err != nil || !strings.HasPrefix(path, cache) {
			t.Fatal(path, err)
		}
		if err := os.Chtimes(path, time.Time{}, time.Unix(int64(1e9+i), 0)); err != nil {
			t.Fatal(err)
		}
		paths = append(paths, path)
	}
	if _, origin, err := weightfile.Find(rig, 0); origin != paths[0] {
		t.Errorf("for all ranges it found %q, %v", origin, err)
	}
	if _, origin, err := weightfile.Find(rig, 0.5); origin != paths[1] {
		t.Errorf("of two that fit it found %q, %v", origin, err)
	}

	if err := os.Truncate(paths[0], 100); err != nil {
		t.Fatal(err)
	}
	if _, _, err := weightfile.Find(rig, 0); !errors.Is(err, weightfile.ErrNotFound) ||
		!strings.Contains(err.Error(), paths[0]+" is truncated") {
		t.Errorf("with a damaged file: %v", err)
	}
}

func TestCacheIsTheUsersUnlessNamed(t *testing.T) {
	home := t.TempDir()
	t.Setenv("ROSAR_CACHE", "")
	t.Setenv("XDG_CACHE_HOME", home)
	if dir, err := weightfile.CacheDir(); dir != filepath.Join(home, "rosar", "weights") {
		t.Errorf("got %q, %v", dir, err)
	}
	t.Setenv("XDG_CACHE_HOME", "")
	t.Setenv("HOME", "")
	if _, err := weightfile.Store(fixtureSet(t)); err == nil || !strings.Contains(err.Error(), "ROSAR_CACHE") {
		t.Errorf("with no home: %v", err)
	}
}
