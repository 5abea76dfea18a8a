package capture

import (
	"slices"
	"strings"
	"testing"
)

func TestFilesAreSweptInTheOrderOfTheirNumbers(t *testing.T) {
	for given, want := range map[string]string{
		"a_1 a_10 a_4 a_7":                  "a_1 a_4 a_7 a_10",
		"a_10 a_7 a_4 a_1":                  "a_10 a_7 a_4 a_1",
		"a-1 a-10 a-4 a-7":                  "a-1 a-4 a-7 a-10",
		"a_-2 a_-4 a_0 a_2":                 "a_-4 a_-2 a_0 a_2",
		"a_10 a_10p5 a_9 a_9p5":             "a_9 a_9p5 a_10 a_10p5",
		"10/adc.bin 6/adc.bin 8/adc.bin":    "6/adc.bin 8/adc.bin 10/adc.bin",
		"left middle right":                 "left middle right",
		"a_0.0.bin a_0.5.bin a_0.9.bin":     "a_0.0.bin a_0.5.bin a_0.9.bin",
		"a_1_Raw_0 a_2_Raw_0 a_4_Raw_0 a_5": "uneven",
	} {
		sorted, uneven := inSweepOrder(strings.Fields(given), func(string) {})
		got := strings.Join(sorted, " ")
		if uneven != "" {
			got = "uneven"
		}
		if got != want {
			t.Errorf("%s gave %s, want %s", given, got, want)
		}
	}
}

func TestPartsNamedOneByOneAreOneCapture(t *testing.T) {
	_, stream := noise(100 * chirpWords)
	dir := t.TempDir()
	paths := []string{save(t, dir, "a_Raw_0.bin", stream[:50000]), save(t, dir, "a_Raw_1.bin", stream[50000:])}
	captures, _, err := arrange(paths, mono, func(string) {})
	if err != nil || len(captures) != 1 || !slices.Equal(captures[0], paths) {
		t.Errorf("got %v, %v", captures, err)
	}
}

func FuzzFileNames(f *testing.F) {
	f.Add("a_-2p5_Raw_0.bin a_10,5.bin 3/adc_data_1.bin")
	f.Fuzz(func(t *testing.T, names string) {
		given := strings.Fields(names)
		sorted, _ := inSweepOrder(given, func(string) {})
		if !slices.Equal(slices.Sorted(slices.Values(sorted)), slices.Sorted(slices.Values(given))) {
			t.Fatalf("%q became %q", given, sorted)
		}
		for _, name := range given {
			if n, ok := parseNumbered(name); ok && n.name(n.number) != name {
				t.Fatalf("%q is read as %+v", name, n)
			}
		}
	})
}
