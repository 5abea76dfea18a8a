package node

import (
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"rosar/internal/param"
	"rosar/internal/param/paramfile"
)

// arguments is a parsed command line. Parameters are taken out of what rcl gets
// and read by package param, so that a file means the same to a node as to the
// offline commands.
type arguments struct {
	help, version bool
	overrides     []override // a later one wins
	rcl           []string
}

// override is a --params-file or a -p.
type override struct{ file, assignment string }

func parseArguments(args []string) (arguments, error) {
	var a arguments
	inROS := false
	for i := 0; i < len(args); i++ {
		switch arg := args[i]; {
		case arg == "-h" || arg == "--help":
			a.help = true
		case arg == "--version":
			a.version = true
		case arg == "--ros-args" || arg == "--":
			inROS = arg == "--ros-args"
		case !inROS:
			return a, fmt.Errorf("unexpected argument %q: write --ros-args -p NAME:=VALUE for a parameter, or see --help", arg)
		case arg != "-p" && arg != "--param" && arg != "--params-file":
			a.rcl = append(a.rcl, arg)
		case i+1 == len(args) || args[i+1] == "":
			return a, fmt.Errorf("%s needs a value", arg)
		case arg == "--params-file":
			i++
			a.overrides = append(a.overrides, override{file: args[i]})
		default:
			i++
			if !strings.Contains(args[i], ":=") {
				return a, fmt.Errorf("%s %s: write NAME:=VALUE", arg, args[i])
			}
			a.overrides = append(a.overrides, override{assignment: args[i]})
		}
	}
	a.rcl = append([]string{"--ros-args"}, a.rcl...)
	return a, nil
}

// apply gives the node with this full name its parameters.
func (a arguments) apply(set *param.Set, fullName string) (warnings []string, err error) {
	for _, o := range a.overrides {
		if o.file != "" {
			more, err := paramfile.Load(set, o.file, fullName)
			warnings = append(warnings, more...)
			if err != nil {
				return warnings, err
			}
			continue
		}
		name, text, _ := strings.Cut(o.assignment, ":=")
		if node, own, ok := strings.Cut(name, ":"); ok { // NODE:NAME:=VALUE
			if node != path.Base(fullName) && node != fullName {
				continue
			}
			name = own
		}
		if err := paramfile.SetText(set, name, text); errors.Is(err, param.ErrUnknown) {
			warnings = append(warnings, "ignoring "+err.Error())
		} else if err != nil {
			return warnings, err
		}
	}
	return warnings, nil
}

const usage = `%s

Usage:
  %s [--ros-args ARGUMENT...]

  -p NAME:=VALUE       set a parameter
  --params-file FILE   read parameters; a later file or -p overrides an earlier one
  -r FROM:=TO          remap a topic or service, __ns or __node
  --log-level LEVEL    debug, info, warn, error or fatal
  --help, --version

Parameters and their defaults ("live" ones can be set while the node runs):
`

func printHelp(w io.Writer, name, summary string, set *param.Set) {
	fmt.Fprintf(w, usage, summary, name)
	for _, d := range set.List() {
		notes := d.Default.Type.String()
		if c := d.Constraint(); c != "" {
			notes += ", " + c
		}
		if d.Live {
			notes += ", live"
		}
		fmt.Fprintf(w, "  %s: %v  (%s)\n      %s\n", d.Name, d.Default, notes, d.Description)
	}
}
