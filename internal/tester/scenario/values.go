package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/camelswitch/camelswitch/internal/platform/userfile"
)

var (
	placeholder = regexp.MustCompile(`^\$[A-Za-z][A-Za-z0-9_-]*$`)
	// bare matches the cells that mean the same without quotes, and keep their type then.
	bare = regexp.MustCompile(`^([0-9]+|true|false)$`)
	// noFraction is a whole number that a spreadsheet or a data frame has written as a decimal.
	noFraction = regexp.MustCompile(`^([0-9]+)[.,]00?$`)
)

// emptyCell is a null that its tag tells from one that the file has, which removes a field.
const emptyCell = "!!null null"

// dropEmptyCells takes out of fields what empty cells stand for, and reports whether that is all of n.
// A number goes with its digits, since its indicators alone are no number.
func dropEmptyCells(n *yaml.Node) (empty bool) {
	size := 1
	switch n.Kind {
	case yaml.MappingNode:
		size = 2
	case yaml.SequenceNode:
	default:
		n = cmp.Or(n.Alias, n)
		return n.Tag == "!!null" && n.Style&yaml.TaggedStyle != 0
	}
	var kept []*yaml.Node
	for item := range slices.Chunk(n.Content, size) {
		gone := dropEmptyCells(item[size-1])
		if !gone {
			kept = append(kept, item...)
		}
		empty = empty || gone && size == 2 && item[0].Value == "digits"
	}
	if empty {
		kept = nil
	}
	empty, n.Content = len(kept) == 0 && len(n.Content) > 0, kept
	return empty
}

// placeholders returns the values that are a column's name, in the order of the file.
func placeholders(n *yaml.Node) (found []*yaml.Node) {
	if n.Kind == yaml.ScalarNode && placeholder.MatchString(n.Value) {
		return []*yaml.Node{n}
	}
	for _, child := range n.Content {
		found = append(found, placeholders(child)...)
	}
	return found
}

// wordHoles returns the placeholders of what a person writes or reads, in which 10.00 is not 10.
func wordHoles(n *yaml.Node) (found []*yaml.Node) {
	for i, child := range n.Content {
		if n.Kind == yaml.MappingNode && i%2 == 1 && slices.Contains([]string{"ussd", "reply", "words"}, userfile.Fold(n.Content[i-1].Value)) {
			found = append(found, placeholders(child)...)
		} else {
			found = append(found, wordHoles(child)...)
		}
	}
	return found
}

// dropEmptyReplies takes out the steps that are a reply with an empty cell, so that rows may go to different depths of a menu.
func (s *Scenario) dropEmptyReplies(f *userfile.File) {
	if !strings.Contains(f.Text, emptyCell) || !s.Has(USSDSessions) {
		return
	}
	for _, item := range cmp.Or(entry(f.Root(), "steps"), &yaml.Node{}).Content {
		if reply := entry(item, "reply"); reply != nil && reply.Kind == yaml.ScalarNode && dropEmptyCells(reply) {
			s.Steps = slices.DeleteFunc(s.Steps, func(step Step) bool { return step.Place == f.At(item.Line) && len(step.actions()) == 0 })
		}
	}
}

// expand returns a scenario for each row of the CSV file that values names.
func expand(f *userfile.File, root, values *yaml.Node, problems *userfile.Problems) (all []*Scenario) {
	path, holes := values.Value, placeholders(root)
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(f.Name), path)
	}
	table, err := userfile.Read(path, problems)
	if err == nil && len(holes) == 0 {
		err = errors.New("no value is taken from the file; write $ and a column's name, as in dial: $number")
	}
	if err != nil {
		f.At(values.Line).Complain(fmt.Errorf("values: %w", err))
		return nil
	}
	rows, columns := readTable(f, table, holes)
	if len(*problems) == 0 && tooLarge(f.Text, rows, columns) {
		f.At(values.Line).Complain(fmt.Errorf("values: written out for %d rows, the scenario is larger than the limit of %d MiB", len(rows), userfile.MaxText>>20))
	}
	words := map[*yaml.Node]bool{}
	for _, hole := range wordHoles(root) {
		words[hole] = true
	}
	for i, row := range rows {
		if len(*problems) > 0 {
			break
		}
		filled := *f
		filled.Text = fill(f.Text, holes, words, columns, row.Cells)
		s := decode(&filled, root)
		s.Name = fmt.Sprintf("%s[%d]", s.Name, i+1)
		all = append(all, s)
		if len(*problems) > 0 {
			row.Complain(errors.New("the scenario was being read with this row"))
		}
	}
	return all
}

// tooLarge reports whether a scenario's copies, one for each row, are more than a file may hold.
func tooLarge(text string, rows []userfile.Row, columns []int) bool {
	room := userfile.MaxText
	for i := 0; i < len(rows) && room >= 0; i++ {
		room -= len(text)
		for _, c := range columns {
			if c < len(rows[i].Cells) {
				room -= len(rows[i].Cells[c])
			}
		}
	}
	return room < 0
}

// readTable returns the rows, and the column of each hole.
func readTable(f, table *userfile.File, holes []*yaml.Node) (rows []userfile.Row, columns []int) {
	wanted := map[string]bool{}
	for _, hole := range holes {
		wanted[userfile.Fold(hole.Value[1:])] = true
	}
	header, rows := table.Table(func(cells []string) bool {
		return slices.ContainsFunc(cells, func(cell string) bool { return wanted[userfile.Fold(cell)] })
	})
	if !header.Present() || len(rows) == 0 {
		table.At(0).Complain(fmt.Errorf("needs a row that names the columns, such as %q, and rows of values below it", holes[0].Value[1:]))
		return nil, nil
	}
	named := map[string]int{}
	for i, cell := range slices.Backward(header.Cells) {
		named[userfile.Fold(cell)] = i
	}
	for _, hole := range holes {
		column, ok := named[userfile.Fold(hole.Value[1:])]
		columns = append(columns, column)
		if !ok {
			f.At(hole.Line).Complain(fmt.Errorf("%s is no column of %s%s", hole.Value, table.Name, userfile.Suggest(hole.Value[1:], header.Cells)))
		}
	}
	for _, row := range rows {
		if len(row.Cells) > len(header.Cells) {
			row.Complain(fmt.Errorf("%q stands in column %d, which has no name", row.Cells[len(row.Cells)-1], len(row.Cells)))
		}
	}
	return rows, columns
}

// fill puts each cell in its hole as one YAML value, whatever it holds, and keeps the lines as they are.
func fill(text string, holes []*yaml.Node, words map[*yaml.Node]bool, columns []int, cells []string) string {
	var filled strings.Builder
	rest := cursor{text: text, line: 1, column: 1}
	for i, hole := range holes {
		value := emptyCell
		if c := columns[i]; c < len(cells) && cells[c] != "" {
			value = cells[c]
			if !words[hole] {
				value = noFraction.ReplaceAllString(value, "$1")
			}
			if !bare.MatchString(value) {
				value = strconv.Quote(value)
			}
		}
		written := hole.Value
		switch {
		case hole.Style&yaml.DoubleQuotedStyle != 0:
			written = `"` + written + `"`
		case hole.Style&yaml.SingleQuotedStyle != 0:
			written = "'" + written + "'"
		}
		filled.WriteString(rest.upTo(hole.Line, hole.Column))
		// An anchor or a tag may stand before it.
		if at := strings.Index(rest.text, written); at >= 0 && !strings.Contains(rest.text[:at], "\n") {
			filled.WriteString(rest.take(at) + value)
			rest.take(len(written))
		}
	}
	return filled.String() + rest.text
}

// cursor is the rest of a text, and the place where that begins. Columns count characters, as YAML's do.
type cursor struct {
	text         string
	line, column int
}

// upTo takes the text before a place.
func (c *cursor) upTo(line, column int) string {
	all := c.text
	for c.text != "" && (c.line < line || c.line == line && c.column < column) {
		_, size := utf8.DecodeRuneInString(c.text)
		c.take(size)
	}
	return all[:len(all)-len(c.text)]
}

func (c *cursor) take(octets int) (taken string) {
	taken, c.text = c.text[:octets], c.text[octets:]
	for _, r := range taken {
		c.column++
		if r == '\n' {
			c.line, c.column = c.line+1, 1
		}
	}
	return taken
}
