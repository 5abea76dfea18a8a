package angles

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"rosar/internal/recording/textfile"
)

// Limits of an angle file. An hour at 800 chirps a second takes about 70 MiB.
const (
	MaxFileSize   = 256 << 20
	maxTitleLines = 100

	// How much of a table decides whether its rows have names.
	sampleRows = 20
)

// The columns that are read, with their units in radians and nanoseconds.
var (
	angleUnits = map[string]float64{"angle_deg": math.Pi / 180, "angle_rad": 1}
	timeUnits  = map[string]float64{"time_s": 1e9, "time_ms": 1e6, "time_us": 1e3, "time_ns": 1}
)

// Table is the content of an angle file, one entry a row.
type Table struct {
	Name   string    // for messages
	Angles []float64 // radians, as written: wrapped or not
	Times  []int64   // nanoseconds; nil if the file has none

	lines   []int32 // in the file, counted from 1
	badTime string  // why the time column was ignored, if it was
}

// Load reads an angle file in any common encoding.
func Load(path string, warn func(string)) (*Table, error) {
	text, err := textfile.Read(path, MaxFileSize)
	if err != nil {
		return nil, err
	}
	table, err := Parse(text, func(warning string) { warn(path + ": " + warning) })
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	table.Name = path
	return table, nil
}

// header is the line that names the columns.
type header struct {
	line        int // counted from 1
	separator   rune
	names       []string
	angle, time int // -1 if absent
}

// Parse reads a table with a column angle_deg or angle_rad, and optionally
// time_s, time_ms, time_us or time_ns. It passes over other columns, lines above
// the header, empty rows and comments.
func Parse(text string, warn func(string)) (*Table, error) {
	h, body, err := findHeader(text)
	if err != nil {
		return nil, err
	}
	table := &Table{}
	for rows := newRows(body, h.separator); ; {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, fmt.Errorf("below the header, %w", err)
		}
		row = trimRow(row)
		if len(row) == 0 || isComment(row[0]) {
			continue
		}
		line, _ := rows.FieldPos(0)
		angle, err := h.angleIn(row)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", h.line+line, err)
		}
		table.Angles, table.lines = append(table.Angles, angle), append(table.lines, int32(h.line+line))
		if h.time < 0 {
			continue
		}
		when, ok := h.timeIn(row)
		if n := len(table.Times); !ok || n > 0 && when <= table.Times[n-1] {
			table.badTime = fmt.Sprintf("line %d: %s is not a number above the one before", h.line+line, h.names[h.time])
			warn(table.badTime + ", so that column is ignored")
			table.Times, h.time = nil, -1
			continue
		}
		table.Times = append(table.Times, when)
	}
	if len(table.Angles) == 0 {
		return nil, errors.New("there are no rows below the header; give one for each chirp, frame or file")
	}
	return table, nil
}

func newRows(text string, separator rune) *csv.Reader {
	rows := csv.NewReader(strings.NewReader(text))
	rows.Comma, rows.FieldsPerRecord, rows.LazyQuotes, rows.ReuseRecord = separator, -1, true, true
	rows.TrimLeadingSpace = separator != '\t'
	return rows
}

// isComment tells a comment from a spreadsheet's #N/A, #VALUE! or #NAME?.
func isComment(cell string) bool {
	cell, _, _ = strings.Cut(cell, ",")
	failed := cell == "#N/A" || cell == strings.ToUpper(cell) && strings.TrimRight(cell, "!?") != cell
	return strings.HasPrefix(cell, "#") && !failed
}

// trimRow removes the space around cells, and empty cells from the end.
func trimRow(row []string) []string {
	for i := range row {
		row[i] = strings.TrimSpace(row[i])
	}
	for len(row) > 0 && row[len(row)-1] == "" {
		row = row[:len(row)-1]
	}
	return row
}

func findHeader(text string) (header, string, error) {
	if strings.TrimSpace(text) == "" {
		return header{}, "", errors.New("the file is empty")
	}
	rest := text
	for n := 1; n <= maxTitleLines && rest != ""; n++ {
		var line string
		line, rest, _ = strings.Cut(rest, "\n")
		// NumPy writes the header as a comment.
		line, commented := strings.CutPrefix(strings.TrimLeft(line, " "), "#")
		for _, separator := range ",;\t| " {
			h := parseHeader(line, separator)
			if h.angle >= 0 && len(h.names) == 1 {
				h.separator = separatorBelow(rest)
			}
			if h.angle >= 0 && h.rowsAreNamed(rest) {
				h.skipRowNames()
			}
			// A title or comment may mention a column without being the header.
			if h.angle < 0 || (commented || separator == ' ') && !h.leadsTo(rest) {
				continue
			}
			if slices.Contains(h.names[h.angle+1:], h.names[h.angle]) {
				return h, "", fmt.Errorf("line %d: two columns are called %s; rename one", n, h.names[h.angle])
			}
			h.line = n
			return h, rest, nil
		}
	}
	first, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	return header{}, "",
		fmt.Errorf("no column is called angle_deg or angle_rad, so the unit is unknown; name it in a header (the first line is %.60q)", first)
}

func parseHeader(line string, separator rune) header {
	h := header{separator: separator}
	cells, _ := newRows(line, separator).Read() // what is not CSV is not the header
	for _, cell := range trimRow(cells) {
		// "Angle (deg)" is angle_deg.
		words := strings.FieldsFunc(strings.ToLower(cell), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
		name := strings.Join(words, "_")
		if separator != ' ' && len(cells) == 1 && strings.ContainsAny(cell, ",;\t|\"") {
			name = "" // the separator is another
		}
		h.names = append(h.names, name)
	}
	h.angle = slices.IndexFunc(h.names, func(name string) bool { return angleUnits[name] != 0 })
	h.time = slices.IndexFunc(h.names, func(name string) bool { return timeUnits[name] != 0 })
	return h
}

// sample returns the first rows of a table's body.
func sample(body string) (lines []string) {
	for line := range strings.Lines(body) {
		if len(lines) == sampleRows {
			break
		}
		if text := strings.TrimSpace(line); text != "" && !isComment(text) {
			lines = append(lines, strings.TrimRight(line, "\n"))
		}
	}
	return lines
}

// separatorBelow finds the separator of a table whose header, being one name, has
// none. Commas are decimal unless there are points too, or the numbers before them
// count the rows while those after them change.
func separatorBelow(body string) rune {
	lines, counted := sample(body), [2]bool{true, true} // from 0 and from 1
	fractions := map[string]bool{}
	for i, line := range lines {
		_, fraction, _ := strings.Cut(line, ",")
		fractions[fraction] = true
		for from := range counted {
			counted[from] = counted[from] && strings.HasPrefix(line, strconv.Itoa(i+from)+",")
		}
	}
	for _, separator := range ",;\t| " {
		if (header{separator: separator, names: []string{""}}).rowsAreNamed(body) {
			return separator
		}
	}
	if (counted[0] || counted[1]) && len(fractions) > 1 || strings.Contains(strings.Join(lines, ""), ".") {
		return ','
	}
	return ';'
}

// rowsAreNamed recognises R's tables, where each row opens with a unique name that has no
// cell in the header. R quotes the name or, if told not to, counts from 1. Between
// commas, that count could also be a decimal comma's work, unless there are points.
func (h header) rowsAreNamed(body string) bool {
	lines := sample(body)
	countable := h.separator != ',' || strings.Contains(strings.Join(lines, ""), ".")
	seen := map[string]bool{}
	for i, line := range lines {
		row, _ := newRows(line, h.separator).Read() // what is not CSV has too few cells
		row = trimRow(row)
		if len(row) != len(h.names)+1 || seen[row[0]] {
			return false
		}
		seen[row[0]] = true
		quoted := strings.HasPrefix(line, `"`+row[0]+`"`)
		if !quoted && (!countable || row[0] != strconv.Itoa(i+1)) {
			return false
		}
	}
	return len(lines) > 0
}

func (h *header) skipRowNames() {
	h.names = slices.Insert(h.names, 0, "")
	h.angle++
	if h.time >= 0 {
		h.time++
	}
}

// leadsTo reports whether body opens with a row that suits the header.
func (h header) leadsTo(body string) bool {
	row, _ := newRows(body, h.separator).Read()
	_, err := h.angleIn(trimRow(row))
	return err == nil
}

func (h header) angleIn(row []string) (float64, error) {
	name := h.names[h.angle]
	switch {
	case len(row) > len(h.names):
		return 0, fmt.Errorf("the row has %d cells and the header %d; name every column, and if the numbers have decimal commas, "+
			"write points or separate cells by semicolons", len(row), len(h.names))
	case h.angle >= len(row) || row[h.angle] == "":
		return 0, fmt.Errorf("%s is empty; every chirp needs an angle", name)
	}
	angle, ok := number(strings.TrimSuffix(row[h.angle], "°"))
	if !ok || math.Abs(angle) > maxAngle || name == "angle_rad" && strings.HasSuffix(row[h.angle], "°") {
		return 0, fmt.Errorf("%s is %.40q, which is not an angle; write a plain number such as 12.5", name, row[h.angle])
	}
	return angle * angleUnits[name], nil
}

func (h header) timeIn(row []string) (int64, bool) {
	if h.time >= len(row) {
		return 0, false
	}
	unit := timeUnits[h.names[h.time]]
	value, ok := number(row[h.time])
	if !ok || math.Abs(value*unit) > 1<<62 {
		return 0, false
	}
	if whole, err := strconv.ParseInt(row[h.time], 10, 64); err == nil {
		return whole * int64(unit), true // a float64 cannot hold nanoseconds since 1970
	}
	return int64(math.Round(value * unit)), true
}

// number reads a finite decimal number, with a point or a comma.
func number(cell string) (float64, bool) {
	cell = strings.Replace(strings.Replace(cell, "−", "-", 1), ",", ".", 1)
	value, err := strconv.ParseFloat(strings.TrimSpace(cell), 64)
	return value, err == nil && !math.IsNaN(value) && !math.IsInf(value, 0)
}
