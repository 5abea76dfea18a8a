package param_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rosar/internal/param"
	"rosar/internal/param/paramfile"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"
)

func apply(s *param.Set, text, node string) ([]string, error) {
	f, err := paramfile.Parse("test.yaml", text)
	if err != nil {
		return nil, err
	}
	return paramfile.Apply(s, f, node)
}

func sectionOf(node, line string) string {
	return fmt.Sprintf("%s:\n  ros__parameters:\n    %s\n", node, line)
}

func TestWhichSectionsApply(t *testing.T) {
	at := func(node string) string { return sectionOf(node, "rpm: 60") }
	cases := []struct {
		name, text, node string
		rpm              float64
		warning          string
	}{
		{"by name", at("motor"), "/motor", 60, ""},
		{"by full name", at("/a/motor"), "/a/motor", 60, ""},
		{"nested namespace", "a:\n  motor:\n    ros__parameters: {rpm: 60}\n", "/a/motor", 60, ""},
		{"all nodes", at("/**"), "/a/b/motor", 60, ""},
		{"any namespace, or none", at("/**/motor"), "/motor", 60, ""},
		{"one level", at("/*/motor"), "/a/motor", 60, ""},
		{"one level is not two", at("/*"), "/a/motor", 30, ""},
		{"another node", at("imager"), "/motor", 30, ""},
		{"another namespace", at("motor"), "/a/motor", 30, "call it /**/motor"},
		{"the other rig", at("/a/motor") + sectionOf("/b/motor", "rpm: 5"), "/a/motor", 60, ""},
		{"a name beats a later wildcard", at("motor") + sectionOf("/**", "rpm: 5"), "/motor", 60, ""},
		{"a second document", sectionOf("motor", "rpm: 5") + "---\n" + at("motor"), "/motor", 60, ""},
		{"an empty section", "motor:\n  ros__parameters:\n", "/motor", 30, ""},
		{"only comments", "# nothing\n", "/motor", 30, "is empty"},
		{"offline, a dump from a namespace", at("/a/motor"), "motor", 60, ""},
		{"offline, any namespace", at("/**/motor"), "motor", 60, ""},
		{"offline, nothing for the node", at("imager"), "motor", 30, "changes nothing"},
		{"unknown in its own section", sectionOf("/**/motor", "speed: 60"), "/motor", 30, `line 3: ignoring unknown parameter "speed"`},
		{"another node's, for all nodes", sectionOf("/**", "speed: 60"), "/motor", 30, ""},
		{"a slip, for all nodes", sectionOf("/**", "can.nodeid: 2"), "/motor", 30, "did you mean can.node_id?"},
		{"offline, use_sim_time", sectionOf("motor", "use_sim_time: true"), "motor", 30, ""},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			s, got := declared()
			warnings, err := apply(s, c.text, c.node)
			all := strings.Join(warnings, "\n")
			if err != nil || got.RPM != c.rpm || !strings.Contains(all, c.warning) || (all == "") != (c.warning == "") {
				t.Errorf("rpm is %g, with warnings %q and error %v", got.RPM, warnings, err)
			}
		})
	}
}

func TestBadFilesNameTheirFault(t *testing.T) {
	cases := []struct{ name, text, want string }{
		{"no sections", "rpm: 60\n", "ros__parameters"},
		{"one underscore", "motor:\n  ros_parameters:\n    rpm: 60\n", "two underscores"},
		{"no node", "ros__parameters:\n  rpm: 60\n", "below a node's name"},
		{"not indented", "motor:\n  ros__parameters:\n  rpm: 60\n", "line 3"},
		{"tabs", "motor:\n\tros__parameters:\n\t\trpm: 60\n", "spaces"},
		{"no space after a colon", sectionOf("motor", "rpm:60"), "space after the colon"},
		{"no value", sectionOf("motor", "rpm:"), "line 3: parameter rpm: there is no value"},
		{"a unit", sectionOf("motor", "rpm: 60 rpm"), "line 3: parameter rpm"},
		{"infinity", sectionOf("motor", "rpm: .inf"), "not a number"},
		{"twice", sectionOf("motor", "rpm: 1\n    rpm: 2"), "line 4"},
		{"dotted and nested", sectionOf("motor", "can.port: a\n    can: {port: b}"), "already set on line 3"},
		{"an alias", sectionOf("motor", "a: &x 1\n    rpm: *x"), "aliases"},
		{"a list of lists", sectionOf("motor", "gains: [[1]]"), "is expected"},
		{"a no-break space", sectionOf("motor", "\u00a0rpm: 1"), "no-break space"},
		{"a no-break space after a colon", sectionOf("motor", "rpm:\u00a01\n    reverse: true"), "line 3 has a no-break space"},
		{"two rigs, offline", sectionOf("/a/motor", "rpm: 1") + sectionOf("/b/motor", "rpm: 2"), "both /a/motor and /b/motor"},
		{"deep nesting", strings.Repeat("[", 1000), "nest"},
		{"very long", strings.Repeat("- 1\n", 20000), "right file"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			s, _ := declared()
			_, err := apply(s, c.text, "motor")
			wantError(t, err, "test.yaml", c.want)
		})
	}
}

func TestFilesFromOtherWriters(t *testing.T) {
	// As launch_ros writes a node's dictionary of parameters.
	const text = "/motor:\n  ros__parameters:\n    can.port: /dev/é\n    gains: !!python/tuple\n    - 1.0e-05\n    - 2\n    rpm: 60\n"
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	want := defaults()
	want.Port, want.Gains, want.RPM = "/dev/é", []float64{1e-5, 2}, 60
	for name, content := range map[string]string{
		"plain": text, "Notepad": "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"), "PowerShell": utf16, "directive": "%YAML 1.1\n---\n" +
			text + "...\n",
	} {
		path := filepath.Join(t.TempDir(), "p.yaml")
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
		s, got := declared()
		if warnings, err := paramfile.Load(s, path, "/motor"); err != nil || warnings != nil || !cmp.Equal(want, *got) {
			t.Errorf("%s: %+v, %v, %v", name, *got, warnings, err)
		}
	}
}

func TestCodePagesAreGuessedOnlyInComments(t *testing.T) {
	path := filepath.Join(t.TempDir(), "p.yaml")
	load := func(line string) error {
		if err := os.WriteFile(path, []byte(sectionOf("motor", line)), 0o644); err != nil {
			t.Fatal(err)
		}
		_, err := paramfile.ReadFile(path)
		return err
	}
	if err := load("can.port: /dev/a # caf\xe9"); err != nil {
		t.Error(err)
	}
	wantError(t, load("can.port: /dev/caf\xe9"), "line 3", "UTF-8")
}

func TestSavedFilesLoadAgain(t *testing.T) {
	for _, port := range []string{"", "true", "null", `a "b" \ 'c' #d: e`, "line\nbreak\ttab", "é\u00a0\u2028🙂\x7f\x1b", " x "} {
		s, want := declared()
		want.Port, want.RPM, want.Gains, want.Timeout = port, 1e-7, []float64{2, 0.1}, 1234567
		path := filepath.Join(t.TempDir(), "p.yaml")
		if err := paramfile.Save(s, path, "From\rrpm: [\n"+port, "/**"); err != nil {
			t.Fatal(err)
		}
		again, got := declared()
		if warnings, err := paramfile.Load(again, path, "motor"); err != nil || warnings != nil || !cmp.Equal(want, got) {
			t.Errorf("%q: %+v, %v, %v", port, *got, warnings, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sectionOf("/**/motor", "rpm: 60\n    can: {port: 'a', node_id: 0x2}\n    gains: !!python/tuple [1, 2]"))
	f.Add("%YAML 1.2\n---\na:\n  motor: &m\n    ros__parameters:\n      ? can.port\n      : |\n        x\n      <<: *m\n")
	f.Fuzz(func(t *testing.T, text string) {
		s, want := declared()
		_ = paramfile.SetText(s, "gains", text) // must not panic
		if _, err := apply(s, text, "motor"); err != nil || len(want.Gains) == 0 {
			return
		}
		var saved strings.Builder
		if err := paramfile.Write(s, &saved, "/**"); err != nil {
			t.Fatal(err)
		}
		again, got := declared()
		if _, err := apply(again, saved.String(), "motor"); err != nil || !cmp.Equal(want, got) {
			t.Errorf("%s\nloads as %+v, %v", saved.String(), *got, err)
		}
	})
}
