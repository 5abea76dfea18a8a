package scene

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/goccy/go-yaml/ast"

	"rosar/internal/recording/yamlfile"
)

// document returns the root of the only YAML document in text.
func document(text string) (ast.Node, error) {
	if len(text) > MaxFileSize {
		return nil, fmt.Errorf("the text is larger than the limit of %d KiB", MaxFileSize>>10)
	}
	// Text pasted from a web page has no-break spaces, which YAML takes for letters.
	limits := yamlfile.Limits{Kind: "scene", Tokens: MaxFileSize, Keys: 200, Plain: true}
	docs, err := yamlfile.Documents(strings.ReplaceAll(text, "\u00a0", " "), limits)
	switch {
	case err != nil:
		return nil, err
	case len(docs) == 0:
		return nil, errors.New("the file is empty; an empty world is written `format: 2`")
	case len(docs) > 1:
		return nil, complain(docs[1], "a second YAML document begins; keep one scene in a file")
	}
	return docs[0], nil
}

// A reader stores the value of a YAML node, or says what is wrong with it.
type reader func(ast.Node) error

func complain(n ast.Node, format string, args ...any) error {
	return fmt.Errorf("line %d: %s", n.GetToken().Position.Line, fmt.Sprintf(format, args...))
}

// fields holds the reader of each key that a mapping may have.
type fields map[string]reader

// leading keys are read before the others, because they change their meaning.
var leading = []string{"material"}

// lookup returns the value of a key, or nil if n is no mapping or lacks it.
func lookup(n ast.Node, key string) ast.Node {
	if mapping, ok := n.(*ast.MappingNode); ok {
		for _, pair := range mapping.Values {
			if pair.Key.GetToken().Value == key {
				return pair.Value
			}
		}
	}
	return nil
}

func (f fields) reader(required ...string) reader {
	return func(n ast.Node) error {
		known := strings.Join(slices.Sorted(maps.Keys(f)), ", ")
		mapping, ok := n.(*ast.MappingNode)
		if !ok {
			return complain(n, "expected `key: value` pairs, with keys among %s", known)
		}
		var seen []string
		for _, first := range []bool{true, false} {
			for _, pair := range mapping.Values {
				key := pair.Key.GetToken().Value
				if slices.Contains(leading, key) != first {
					continue
				}
				if f[key] == nil {
					return complain(pair.Key, "unknown key %q; the keys here are %s", key, known)
				}
				if err := f[key](pair.Value); err != nil {
					return err
				}
				seen = append(seen, key)
			}
		}
		for _, key := range required {
			if !slices.Contains(seen, key) {
				return complain(n, "the key %q is missing", key)
			}
		}
		return nil
	}
}

// replace reads a list in place of the one in dst.
func replace[T any](dst *[]T, item func(*T) reader) reader {
	return func(n ast.Node) error {
		*dst = nil
		return each(dst, item)(n)
	}
}

// numbers reads a list that is written as form says, such as "[x, y]".
func numbers(form string, dst ...*float64) reader {
	return func(n ast.Node) error {
		var values []float64
		if err := each(&values, number)(n); err != nil {
			return err
		}
		if len(values) != len(dst) {
			return complain(n, "expected %s, with decimal points and not commas; this has %d numbers", form, len(values))
		}
		for i, v := range values {
			*dst[i] = v
		}
		return nil
	}
}

// degrees reads an angle into radians.
func degrees(dst *float64) reader {
	return func(n ast.Node) error {
		err := number(dst)(n)
		*dst *= degree
		return err
	}
}

// orNone calls none for that word, and otherwise reads on.
func orNone(none func(), otherwise reader) reader {
	return func(n ast.Node) error {
		if word, ok := n.(*ast.StringNode); ok && strings.EqualFold(word.Value, "none") {
			none()
			return nil
		}
		return otherwise(n)
	}
}

// each appends the items of a list to dst.
func each[T any](dst *[]T, item func(*T) reader) reader {
	return func(n ast.Node) error {
		list, ok := n.(*ast.SequenceNode)
		if !ok {
			return complain(n, "expected a list; an empty one is written []")
		}
		for _, value := range list.Values {
			var v T
			if err := item(&v)(value); err != nil {
				return err
			}
			*dst = append(*dst, v)
		}
		return nil
	}
}

// number reads the text itself, since YAML takes 010 for eight and 1e3 for a word.
func number(dst *float64) reader {
	return func(n ast.Node) error {
		text := n.GetToken().Value
		v, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return complain(n, "expected a number such as -1.5, without a unit, and found %q", text)
		}
		*dst = v
		return nil
	}
}

func boolean(dst *bool) reader {
	return func(n ast.Node) error {
		b, ok := n.(*ast.BoolNode)
		if !ok {
			return complain(n, "expected true or false, and found %q", n.GetToken().Value)
		}
		*dst = b.Value
		return nil
	}
}

func words(dst *string) reader {
	return func(n ast.Node) error {
		switch n := n.(type) {
		case *ast.NullNode:
			*dst = ""
		case *ast.LiteralNode:
			*dst = strings.TrimSpace(n.Value.Value)
		case ast.ScalarNode:
			*dst = n.GetToken().Value
		default:
			return complain(n, "expected text")
		}
		return nil
	}
}
