package weights_test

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

	"github.com/google/go-cmp/cmp"

	"rosar/internal/sar/sensor"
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
	set, err := weights.Load(fixture)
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
	if err := weights.Save(path, want); err != nil {
		t.Fatal(err)
	}
	broken := fixtureSet(t)
	broken.Bands[1].Re[0] = math.NaN()
	if err := weights.Save(path, broken); err == nil {
		t.Error("a NaN was saved")
	}
	got, err := weights.Load(path)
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
		got, err := weights.Decode(variant)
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
		"empty":                   {"", weights.ErrTruncated},
		"cut in the header":       {data[:9], weights.ErrTruncated},
		"cut in half":             {data[:len(data)/2], weights.ErrTruncated},
		"without its last brace":  {data[:len(data)-2], weights.ErrTruncated},
		"one digit changed":       {replaced(`"re":[0.`, `"re":[1.`), weights.ErrCorrupt},
		"a zeroed block":          {data[:512] + string(make([]byte, 512)) + data[1024:], weights.ErrCorrupt},
		"written twice":           {data + data, weights.ErrCorrupt},
		"without a version":       {replaced(`"version":1,`, ""), weights.ErrCorrupt},
		"no bands":                {changed(func(s *weights.Set) { s.Bands = nil }), weights.ErrCorrupt},
		"a gap between bands":     {changed(func(s *weights.Set) { s.Bands[3].Near *= 1.01 }), weights.ErrCorrupt},
		"a huge index":            {changed(func(s *weights.Set) { s.Bands[0].Index[len(s.Bands[0].Index)-1] = 1 << 30 }), weights.ErrCorrupt},
		"a missing weight":        {changed(func(s *weights.Set) { s.Bands[2].Im = s.Bands[2].Im[1:] }), weights.ErrCorrupt},
		"no elements":             {changed(func(s *weights.Set) { s.Array.Elements = 0 }), weights.ErrCorrupt},
		"a tolerance for any arm": {changed(func(s *weights.Set) { s.Array.RadiusTolerance = 9 }), weights.ErrCorrupt},
		"newer":                   {replaced(`"version":1`, `"version":2`), weights.ErrNewer},
		"newer, in another shape": {`{"format":"rosar-weights","crc32":7,"version":3,"tapers":[]}`, weights.ErrNewer},
		"a radar configuration":   {"channelCfg 1 1 0\n", weights.ErrForeign},
		"other JSON":              {`{"version":9}`, weights.ErrForeign},
		"too large":               {data + strings.Repeat(" ", 16<<20), weights.ErrForeign},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "mine.json")
			if err := os.WriteFile(path, []byte(c.content), 0o600); err != nil {
				t.Fatal(err)
			}
			set, err := weights.Load(path)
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
			set, err := weights.Decode(file)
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
			again, err := weights.Encode(set)
			if err != nil {
				t.Fatal(err)
			}
			if back, err := weights.Decode(again); err != nil || !cmp.Equal(set, back) {
				t.Fatalf("it does not come back: %v", err)
			}
		}
	})
}
