package bag

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// primitiveIDs holds the numbers of type_description_interfaces/FieldType.
var primitiveIDs = map[string]int{
	"int8": 2, "uint8": 3, "int16": 4, "uint16": 5, "int32": 6, "uint32": 7, "int64": 8, "uint64": 9,
	"float32": 10, "float64": 11, "bool": 15, "byte": 16, "string": 17,
}

// The other numbers of FieldType. The last two are added to an element's.
const nestedID, arrayIDs, sequenceIDs = 1, 48, 144

var (
	definitionBreak = regexp.MustCompile(`(?m)^=+\nMSG: `)
	fieldLine       = regexp.MustCompile(`^([\w/]+)(\[(\d*)\])?\s+(\w+)\s*(=?)`)
)

// typeHash returns a type's RIHS01 hash (REP 2011), from its definition as a bag
// stores it. It knows no bounded types, which none of the suite's messages has.
func typeHash(typeName, definition string) (string, error) {
	if definition == "" {
		return "", fmt.Errorf("type %s has no definition to put in a bag", typeName)
	}
	descriptions := map[string]string{}
	for i, text := range definitionBreak.Split(definition, -1) {
		name := typeName
		if i > 0 {
			name, text, _ = strings.Cut(text, "\n")
			name = strings.Replace(name, "/", "/msg/", 1)
		}
		var err error
		if descriptions[name], err = describe(name, text); err != nil {
			return "", err
		}
	}
	own := descriptions[typeName]
	delete(descriptions, typeName)
	var referenced []string
	for _, name := range slices.Sorted(maps.Keys(descriptions)) {
		referenced = append(referenced, descriptions[name])
	}
	// The hash is of this very text, spaces included.
	text := fmt.Sprintf(`{"type_description": %s, "referenced_type_descriptions": [%s]}`, own, strings.Join(referenced, ", "))
	return fmt.Sprintf("RIHS01_%x", sha256.Sum256([]byte(text))), nil
}

// describe returns one type's fields as the JSON that is hashed.
func describe(typeName, text string) (string, error) {
	pkg, _, _ := strings.Cut(typeName, "/")
	var fields []string
	for line := range strings.Lines(text) {
		line, _, _ = strings.Cut(line, "#")
		line = strings.TrimSpace(line)
		if line == "" {
			continue
		}
		match := fieldLine.FindStringSubmatch(line)
		if match == nil {
			return "", fmt.Errorf("cannot hash the field %q of %s", line, typeName)
		}
		kind, brackets, capacity, name, isConstant := match[1], match[2], match[3], match[4], match[5] != ""
		if isConstant {
			continue
		}
		id, nested := primitiveIDs[kind], ""
		if id == 0 {
			if !strings.Contains(kind, "/") {
				kind = pkg + "/" + kind
			}
			id, nested = nestedID, strings.Replace(kind, "/", "/msg/", 1)
		}
		switch {
		case capacity != "":
			id += arrayIDs
		case brackets != "":
			id, capacity = id+sequenceIDs, "0"
		default:
			capacity = "0"
		}
		fields = append(fields, fmt.Sprintf(`{"name": %q, "type": {"type_id": %d, "capacity": %s, "string_capacity": 0, "nested_type_name": %q}}`,
			name, id, capacity, nested))
	}
	return fmt.Sprintf(`{"type_name": %q, "fields": [%s]}`, typeName, strings.Join(fields, ", ")), nil
}
