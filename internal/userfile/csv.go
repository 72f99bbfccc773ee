package userfile

import (
	"encoding/csv"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Row is one record of a table.
type Row struct {
	Place
	Cells []string
}

// Table returns a CSV file's header and the rows below it, with their cells trimmed.
//
// The separator may be a comma, semicolon, tab or bar. The header is the first
// row that isHeader accepts, so that titles above it do no harm; nor do empty
// rows and comments. There is no header if it accepts none.
func (f *File) Table(isHeader func(cells []string) bool) (header Row, rows []Row) {
	text := withoutComments(f.Text)
	for _, separator := range ",;\t|" {
		all := f.split(text, separator)
		i := slices.IndexFunc(all, func(r Row) bool { return isHeader(r.Cells) })
		if i < 0 || len(all[i].Cells) <= len(header.Cells) {
			continue
		}
		header, rows = all[i], all[i+1:]
		if len(header.Cells) > 1 {
			break
		}
	}
	// Files that were joined have the header again.
	return header, slices.DeleteFunc(rows, func(r Row) bool { return slices.Equal(r.Cells, header.Cells) || !r.sound() })
}

var (
	exponent = regexp.MustCompile(`^[0-9]([.,][0-9]+)?[eE]\+[0-9]+$`)
	// longFloat is a whole number that a program took for a float. It is too long to be a quantity.
	longFloat = regexp.MustCompile(`^([0-9]{7,})[.,]00?$`)
)

// sound complains of a row that has lost some of its data, and reports whether it has not.
func (r Row) sound() bool {
	for i, cell := range r.Cells {
		switch {
		case strings.Contains(cell, "\n"):
			// It may have swallowed the rows below it.
			r.Complain(fmt.Errorf("column %d runs on to the next line; close its quotation mark", i+1))
		case strings.Contains(cell, "+") && exponent.MatchString(cell):
			r.Complain(fmt.Errorf("%s is a number that a spreadsheet has rounded; format column %d as text and enter it again", cell, i+1))
		default:
			continue
		}
		return false
	}
	return true
}

var (
	comment = regexp.MustCompile(`(?m)^ *#.*`)
	// noComment is a spreadsheet's error, such as #NAME? for a number typed with a
	// plus sign, or a service code, such as #31#.
	noComment = regexp.MustCompile(`^ *#([\p{Lu}/0¡¿]+[!?]|N/[AD]|NV\b|\d+#)`)
)

func withoutComments(text string) string {
	if !strings.Contains(text, "#") {
		return text
	}
	return comment.ReplaceAllStringFunc(text, func(line string) string {
		if noComment.MatchString(line) {
			return line
		}
		return ""
	})
}

func (f *File) split(text string, separator rune) (rows []Row) {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes = separator, -1, true
	r.TrimLeadingSpace = separator != '\t'
	for {
		cells, err := r.Read()
		if err != nil {
			return rows // with these settings, the end of the text is the only error
		}
		line, _ := r.FieldPos(0)
		for i, cell := range cells {
			cells[i] = plain(cell)
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if len(cells) > 0 {
			rows = append(rows, Row{f.At(line), cells})
		}
	}
}

// plain removes what people add to stop a spreadsheet from taking digits for a
// number, and what it adds if they do not.
func plain(cell string) string {
	cell = strings.TrimSpace(cell)
	if formula, ok := strings.CutPrefix(cell, `="`); ok {
		return strings.TrimSuffix(formula, `"`)
	}
	if strings.ContainsAny(cell, ".,") {
		cell = longFloat.ReplaceAllString(cell, "$1")
	}
	return strings.TrimPrefix(cell, "'")
}

// DecodeCSV calls each for every row of a table whose columns are keys of T, as
// in [DecodeYAML]. A column such as o_csi.scf reaches into a nested struct.
func DecodeCSV[T any](f *File, each func(*T)) {
	keys := keysOf(reflect.TypeFor[T]())
	first := keys[slices.IndexFunc(keys, func(k field) bool { return k.required })]
	header, rows := f.Table(func(cells []string) bool {
		return slices.ContainsFunc(cells, func(cell string) bool { return Fold(cell) == first.folded })
	})
	if !header.Present() {
		f.At(0).Complain(fmt.Errorf("no row names the columns; one must be %q", first.name))
		return
	}
	for _, row := range rows {
		var item T
		if node, ok := row.mapping(header); ok {
			d := newDecoder(f)
			d.decode(node, reflect.ValueOf(&item).Elem(), "")
			each(&item)
		}
	}
}

// mapping turns a row into the YAML that says the same.
func (r Row) mapping(header Row) (*yaml.Node, bool) {
	root := &yaml.Node{Kind: yaml.MappingNode, Line: r.line}
	for i, cell := range r.Cells {
		if cell == "" {
			continue
		}
		if i >= len(header.Cells) || header.Cells[i] == "" {
			// The value is not quoted, since it may be a part of a password.
			r.Complain(fmt.Errorf("column %d has a value but no name", i+1))
			return nil, false
		}
		at := root
		path := strings.Split(header.Cells[i], ".")
		for _, key := range path[:len(path)-1] {
			at = child(at, key, header.line)
		}
		at.Content = append(at.Content,
			&yaml.Node{Kind: yaml.ScalarNode, Value: path[len(path)-1], Line: header.line},
			&yaml.Node{Kind: yaml.ScalarNode, Value: cell, Line: r.line})
	}
	return root, true
}

func child(parent *yaml.Node, key string, headerLine int) *yaml.Node {
	for kv := range slices.Chunk(parent.Content, 2) {
		if Fold(kv[0].Value) == Fold(key) && kv[1].Kind == yaml.MappingNode {
			return kv[1]
		}
	}
	node := &yaml.Node{Kind: yaml.MappingNode, Line: parent.Line}
	parent.Content = append(parent.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: key, Line: headerLine}, node)
	return node
}
