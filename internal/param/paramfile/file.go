// Package paramfile reads parameters from ROS parameter files and command lines,
// and writes such files. The format and the wildcards in node names are those of
// rcl_yaml_param_parser and rclcpp's parameter_map.cpp.
package paramfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"rosar/internal/param"
	"rosar/internal/recording/atomicfile"
	"rosar/internal/recording/textfile"
)

// MaxFileSize is the size of the largest parameter file, in bytes.
const MaxFileSize = 256 << 10

// File is a parsed ROS parameter file.
type File struct {
	name     string
	sections []section
}

type section struct {
	node    []string // the parts of a node's full name, which may be * or **
	line    int
	entries []entry
}

type entry struct {
	name  string
	value param.Literal
	line  int
}

// ReadFile reads a parameter file in any common encoding.
func ReadFile(path string) (*File, error) {
	text, err := textfile.Read(path, MaxFileSize)
	if err != nil {
		return nil, fmt.Errorf("parameter file: %w", err)
	}
	f, err := Parse(path, text)
	if err != nil {
		return nil, err
	}
	// A code page is a guess, which is harmless in a comment but not in a path.
	for _, sec := range f.sections {
		for _, e := range sec.entries {
			if strings.ContainsFunc(strings.Join(e.value.Items, ""), func(r rune) bool { return r > 0x7f }) && !isUnicode(path) {
				return nil, fmt.Errorf("%s: line %d: parameter %s has letters outside ASCII, in an unknown code page; save the file as UTF-8", path,
					e.line, e.name)
			}
		}
	}
	return f, nil
}

// isUnicode is false for a regular file in a legacy code page. UTF-16 and
// UTF-32 give themselves away by the zeros in their ASCII.
func isUnicode(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return true // a pipe cannot be read twice
	}
	raw, err := os.ReadFile(path)
	return err != nil || utf8.Valid(raw) || slices.Contains(raw, 0)
}

// Parse reads the text of a parameter file. The name is for messages.
func Parse(name, text string) (*File, error) {
	f := &File{name: name}
	docs, err := documents(text)
	for i := 0; err == nil && i < len(docs); i++ {
		err = f.readNodes(docs[i], nil, 1)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return f, nil
}

// Load is [ReadFile] followed by [Apply].
func Load(s *param.Set, path, node string) (warnings []string, err error) {
	f, err := ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Apply(s, f, node)
}

// Apply sets the parameters that f gives to a node. A full name such as
// /front/imager selects sections as ROS does. A bare one such as imager, for
// offline use, selects that node in whichever namespace the file has it.
//
// Sections that name the node override those that end in a wildcard. An
// undeclared name in the former is a warning. In the latter it is taken for
// another node's, unless it looks like a slip for a declared one.
func Apply(s *param.Set, f *File, node string) (warnings []string, err error) {
	name := splitName(node)
	if len(name) == 0 {
		return nil, errors.New("no node is named to read parameters for")
	}
	if !strings.HasPrefix(node, "/") {
		if name, err = f.locate(name); err != nil {
			return nil, err
		}
	}
	var shared, own []section
	var elsewhere *section
	for _, sec := range f.sections {
		switch named := sec.names(name); {
		case named && matches(sec.node, name):
			own = append(own, sec)
		case named:
			elsewhere = &sec
		case matches(sec.node, name):
			shared = append(shared, sec)
		}
	}
	switch {
	case len(f.sections) == 0:
		warnings = append(warnings, f.name+" is empty, so it changes nothing")
	case len(own) == 0 && elsewhere != nil:
		warnings = append(warnings, fmt.Sprintf("%s: line %d: the section for %s does not apply to %s; call it /**/%s to suit any namespace",
			f.name, elsewhere.line, joinName(elsewhere.node), joinName(name), name[len(name)-1]))
	case len(own)+len(shared) == 0 && !strings.HasPrefix(node, "/"):
		warnings = append(warnings, fmt.Sprintf("%s has no section for %s or /**, so it changes nothing", f.name, node))
	}
	for _, sec := range append(shared, own...) {
		for _, e := range sec.entries {
			err := s.SetLiteral(e.name, e.value)
			switch {
			case err == nil:
			case !errors.Is(err, param.ErrUnknown):
				return warnings, fmt.Errorf("%s: line %d: %w", f.name, e.line, err)
			case e.name == "use_sim_time": // every node has it, but no offline command
			case sec.names(name) || s.IsSlip(e.name):
				warnings = append(warnings, fmt.Sprintf("%s: line %d: ignoring %v", f.name, e.line, err))
			}
		}
	}
	return warnings, nil
}

// locate returns the full name under which the file knows a node.
func (f *File) locate(name []string) ([]string, error) {
	var found []string
	for _, sec := range f.sections {
		if !sec.names(name) || slices.Contains(sec.node, "**") && matches(sec.node, name) {
			continue
		}
		if found != nil && !slices.Equal(found, sec.node) {
			return nil, fmt.Errorf("%s has sections for both %s and %s; make a copy with only one of them", f.name, joinName(found),
				joinName(sec.node))
		}
		found = sec.node
	}
	if found == nil {
		return name, nil
	}
	return found, nil
}

// names reports whether the section spells out the last part of a node's name.
func (s section) names(node []string) bool {
	return len(s.node) > 0 && s.node[len(s.node)-1] == node[len(node)-1]
}

// matches reports whether a node's name fits a pattern, in which * stands for
// one part and ** for any number.
func matches(pattern, name []string) bool {
	fits := make([]bool, len(name)+1) // whether the pattern so far fits name[:i]
	fits[0] = true
	for _, part := range pattern {
		if part == "**" {
			for i := range name {
				fits[i+1] = fits[i+1] || fits[i]
			}
			continue
		}
		for i := len(name); i > 0; i-- {
			fits[i] = fits[i-1] && (part == "*" || part == name[i-1])
		}
		fits[0] = false
	}
	return fits[len(name)]
}

func splitName(name string) []string {
	return strings.FieldsFunc(name, func(r rune) bool { return r == '/' })
}

func joinName(parts []string) string { return "/" + strings.Join(parts, "/") }

// Write writes the named parameters, or all if none is named, as a file's
// section for node, which may be /** or /**/imager. An empty list is left out,
// since ROS cannot tell its type.
func Write(s *param.Set, w io.Writer, node string, names ...string) error {
	if len(names) == 0 {
		for _, d := range s.List() {
			names = append(names, d.Name)
		}
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%q:\n  %s:\n", node, sectionKey)
	for _, name := range names {
		v, ok := s.Get(name)
		if !ok {
			return fmt.Errorf("%w %q", param.ErrUnknown, name)
		}
		if v.Type != param.TypeFloats || len(v.Floats) > 0 {
			fmt.Fprintf(&text, "    %s: %v\n", name, v)
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// Save is [Write] to a file, atomically, below a comment of any number of
// lines.
func Save(s *param.Set, path, comment, node string, names ...string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		isBreak := func(r rune) bool { return r < ' ' || r == 0x85 || r == 0x2028 || r == 0x2029 }
		for _, line := range strings.FieldsFunc(strings.ToValidUTF8(comment, "?"), isBreak) {
			if _, err := fmt.Fprintln(w, "#", line); err != nil {
				return err
			}
		}
		return Write(s, w, node, names...)
	})
}
