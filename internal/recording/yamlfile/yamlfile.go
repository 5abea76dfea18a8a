// Package yamlfile parses YAML that users type, and keeps the parser away from
// text on which it would be slow or panic.
package yamlfile

import (
	"errors"
	"fmt"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
)

const maxNesting = 32

// Limits bound what a kind of file can need. The parser's time grows with the
// square of a mapping's size, and of the depth.
type Limits struct {
	Kind   string // "scene", for messages
	Tokens int
	Keys   int  // in a row, without a list item between them
	Plain  bool // refuse anchors, aliases, tags and ? keys
}

// Documents returns the body of each document that has one.
func Documents(text string, limits Limits) (bodies []ast.Node, err error) {
	defer func() {
		if recover() != nil {
			bodies, err = nil, errors.New("this is not valid YAML")
		}
	}()
	tokens := lexer.Tokenize(text)
	if err := limits.check(tokens); err != nil {
		return nil, err
	}
	file, err := parser.Parse(tokens, 0)
	if at, ok := errors.AsType[yaml.Error](err); ok && at.GetToken() != nil {
		return nil, fmt.Errorf("line %d: not valid YAML: %s (indent with spaces, and put one after each colon)",
			at.GetToken().Position.Line, at.GetMessage())
	} else if err != nil {
		return nil, fmt.Errorf("not valid YAML: %w", err)
	}
	for _, doc := range file.Docs {
		if doc.Body != nil && doc.Body.Type() != ast.DirectiveType {
			bodies = append(bodies, doc.Body)
		}
	}
	return bodies, nil
}

func (l Limits) check(tokens token.Tokens) error {
	brackets, dashes, keys := 0, 0, 0
	for i, t := range tokens {
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			brackets, keys = brackets+1, 0
		case token.SequenceEndType, token.MappingEndType:
			brackets--
		case token.SequenceEntryType:
			dashes, keys = dashes+1, 0
		case token.MappingValueType:
			keys++
		case token.AnchorType, token.AliasType, token.TagType, token.MappingKeyType:
			if l.Plain {
				return fmt.Errorf("line %d: anchors, aliases, tags and ? keys are not supported; write the value out", t.Position.Line)
			}
		default:
			dashes = 0
		}
		switch {
		case brackets+dashes > maxNesting:
			return fmt.Errorf("line %d: lists are nested too deeply; is a bracket left open?", t.Position.Line)
		case keys > l.Keys:
			return fmt.Errorf("line %d: more than %d keys in a row; is this a %s file?", t.Position.Line, l.Keys, l.Kind)
		case i >= l.Tokens:
			return fmt.Errorf("more than %d YAML tokens; is it the right file?", l.Tokens)
		}
	}
	return nil
}
