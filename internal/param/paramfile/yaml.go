package paramfile

import (
	"errors"
	"fmt"
	"strings"

	"rosar/internal/param"
	"rosar/internal/recording/yamlfile"

	"github.com/goccy/go-yaml/ast"
)

const sectionKey = "ros__parameters"

func documents(text string) ([]ast.Node, error) {
	bodies, err := yamlfile.Documents(text, yamlfile.Limits{Kind: "parameter", Tokens: 20000, Keys: 20000})
	if before, _, found := strings.Cut(text, ":\u00a0"); err != nil && found {
		return nil, noBreakSpace(strings.Count(before, "\n") + 1)
	}
	return bodies, err
}

func noBreakSpace(line int) error {
	return fmt.Errorf("line %d has a no-break space, as text copied from a web page does; type plain spaces", line)
}

// bare strips tags and anchors. launch_ros tags its lists !!python/tuple.
func bare(n ast.Node) ast.Node {
	for {
		switch wrapper := n.(type) {
		case *ast.TagNode:
			n = wrapper.Value
		case *ast.AnchorNode:
			n = wrapper.Value
		default:
			return n
		}
	}
}

func scalar(n ast.Node) (string, error) {
	switch n := bare(n).(type) {
	case *ast.StringNode:
		return n.Value, nil
	case *ast.LiteralNode:
		return n.Value.Value, nil
	case *ast.IntegerNode, *ast.FloatNode, *ast.BoolNode, *ast.InfinityNode, *ast.NanNode:
		return n.GetToken().Value, nil
	case nil, *ast.NullNode:
		return "", errors.New(`there is no value; give one ("" for an empty string) or remove the line`)
	case *ast.AliasNode, *ast.MergeKeyNode:
		return "", errors.New("ROS parameter files cannot use YAML aliases; write the value out")
	}
	return "", errors.New("a number, a string or true or false is expected here")
}

func toLiteral(n ast.Node) (param.Literal, error) {
	nodes := []ast.Node{n}
	list, isList := bare(n).(*ast.SequenceNode)
	if isList {
		nodes = list.Values
	}
	l := param.Literal{IsList: isList}
	for _, item := range nodes {
		text, err := scalar(item)
		if err != nil {
			return l, err
		}
		l.Items = append(l.Items, text)
	}
	return l, nil
}

// eachKey calls visit for every entry of a mapping, and reports whether n is one.
func eachKey(n ast.Node, visit func(key string, value ast.Node, line int) error) (bool, error) {
	mapping, ok := bare(n).(*ast.MappingNode)
	if !ok {
		return false, nil
	}
	for _, pair := range mapping.Values {
		line := pair.Key.GetToken().Position.Line
		key, err := scalar(pair.Key)
		if err != nil {
			return true, fmt.Errorf("line %d: %w", line, err)
		}
		if strings.Contains(key, "\u00a0") {
			return true, noBreakSpace(line)
		}
		if err := visit(key, pair.Value, line); err != nil {
			return true, err
		}
	}
	return true, nil
}

// readNodes collects the sections below n, which the keys in path lead to.
func (f *File) readNodes(n ast.Node, path []string, line int) error {
	isMap, err := eachKey(n, func(key string, value ast.Node, line int) error {
		if key != sectionKey {
			return f.readNodes(value, append(path[:len(path):len(path)], key), line)
		}
		if len(path) == 0 {
			return fmt.Errorf("line %d: %s must be indented below a node's name or /**", line, sectionKey)
		}
		s := section{node: splitName(strings.Join(path, "/")), line: line}
		if _, empty := bare(value).(*ast.NullNode); !empty {
			if err := s.read(value, "", line); err != nil {
				return err
			}
		}
		f.sections = append(f.sections, s)
		return nil
	})
	if !isMap {
		return fmt.Errorf("line %d: a parameter file has a node's name or /**, then %s: (two underscores) indented below it, then name: "+
			"value indented further",
			line, sectionKey)
	}
	return err
}

// read collects the parameter called name, or all those nested below it.
func (s *section) read(n ast.Node, name string, line int) error {
	isMap, err := eachKey(n, func(key string, value ast.Node, line int) error {
		if name != "" {
			key = name + "." + key
		}
		return s.read(value, key, line)
	})
	if isMap {
		return err
	}
	if name == "" {
		return fmt.Errorf("line %d: %s must be followed by indented lines of name: value, with a space after the colon", line, sectionKey)
	}
	value, err := toLiteral(n)
	if err != nil {
		return fmt.Errorf("line %d: parameter %s: %w", line, name, err)
	}
	for _, e := range s.entries {
		if e.name == name {
			return fmt.Errorf("line %d: parameter %s is already set on line %d; keep one", line, name, e.line)
		}
	}
	s.entries = append(s.entries, entry{name, value, line})
	return nil
}

// SetText sets a parameter to a value typed on a command line. Only YAML's quotes
// and a list's brackets are syntax, so a path with # or : stays whole.
func SetText(s *param.Set, name, text string) error {
	d, _ := s.Describe(name)
	if strings.IndexAny(text, `"'`) == 0 || d.Default.Type != param.TypeString && strings.HasPrefix(strings.TrimSpace(text), "[") {
		if docs, err := documents(text); err == nil && len(docs) == 1 {
			if l, err := toLiteral(docs[0]); err == nil {
				return s.SetLiteral(name, l)
			}
		}
	}
	return s.SetLiteral(name, param.Literal{Items: []string{text}})
}

// Assign is [SetText] for name=value or name:=value.
func Assign(s *param.Set, assignment string) error {
	name, text, ok := strings.Cut(assignment, "=")
	if !ok {
		return fmt.Errorf("%q is not of the form name=value", assignment)
	}
	return SetText(s, strings.TrimSpace(strings.TrimSuffix(name, ":")), text)
}
