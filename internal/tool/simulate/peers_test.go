//go:build ros

package simulate

import (
	"encoding/json"
	"os"
	"os/exec"
	"testing"

	"github.com/google/go-cmp/cmp"

	"rosar/internal/recording/bag"
	"rosar/internal/recording/source"
	"rosar/internal/testenv"
)

func TestPythonReadsOurBags(t *testing.T) {
	t.Parallel()
	type content struct {
		Counts  map[string]int
		Latched []string
		Energy  int64 // the sum of the squared samples
	}
	var got, want []content
	opts, args := options(t), []string{"testdata/read_bags.py"}
	opts.Turns = 1.2 // more than one chunk
	for _, format := range []bag.WriteOptions{
		{Storage: bag.MCAP}, {Storage: bag.MCAP, Compression: "zstd"}, {Storage: bag.MCAP, Compression: "lz4"},
		{Storage: bag.SQLite}, {Storage: bag.SQLite, Compression: "zstd"},
	} {
		dir := t.TempDir()
		check(t, Bag(t.Context(), dir, opts, BagOptions{WriteOptions: format}))
		c := content{
			Counts:  map[string]int{"/radar/info": 2, "/tf_static": 1, "/radar/chirps": 60, "/encoder/angle": 60, "/odom": 61, "/tf": 61},
			Latched: []string{"/radar/info", "/tf_static"},
		}
		_, all := load(t, dir, source.Options{})
		for _, v := range all.IQ {
			c.Energy += int64(v) * int64(v)
		}
		args, want = append(args, dir), append(want, c)
	}
	python := exec.CommandContext(t.Context(), testenv.Python(t), args...)
	python.Stderr = os.Stderr
	out, err := python.Output()
	check(t, err)
	check(t, json.Unmarshal(out, &got))
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
