package scenario

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/camelswitch/camelswitch/internal/inspect/monitor"
	"github.com/camelswitch/camelswitch/internal/platform/userfile"
)

// Load reads a scenario file. It returns one scenario, or one for each row of
// the file's values. The error has a line for each thing that is wrong.
func Load(path string) ([]*Scenario, error) {
	raw, err := userfile.ReadText(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, raw)
}

// Parse is [Load] for text that stands in for the file at path.
func Parse(path string, raw []byte) ([]*Scenario, error) {
	var problems userfile.Problems
	f, err := userfile.New(path, raw, &problems)
	if err != nil {
		return nil, err
	}
	root := f.Root()
	var all []*Scenario
	if values := entry(root, "values"); values != nil && values.Value != "" {
		all = expand(f, root, values, &problems)
	} else if holes := placeholders(root); holes != nil {
		f.At(holes[0].Line).Complain(fmt.Errorf("%s is a column's name; say which file has it, as in values: numbers.csv", holes[0].Value))
	} else {
		all = append(all, decode(f, root))
	}
	if err := problems.Err(); err != nil {
		return nil, err
	}
	return all, nil
}

// decode reads f, whose keys are on the same lines as root's.
func decode(f *userfile.File, root *yaml.Node) *Scenario {
	name := filepath.Base(f.Name)
	s := &Scenario{Version: Version, File: f.Name}
	if userfile.DecodeYAML(f, s) {
		s.Place = f.At(0)
		s.dropEmptyReplies(f)
		s.check(f, root)
	}
	s.Notices = append(s.Notices, f.Notices...)
	s.noteZeros(root)
	s.Name = cmp.Or(s.Name, strings.TrimSuffix(name, filepath.Ext(name)))
	return s
}

var (
	// zeroIsDefault has the keys, folded, whose zero cannot be told from their absence.
	zeroIsDefault = []string{"tssf", "noanswer", "after", "within", "max", "hertz", "cause", "category"}
	zero          = regexp.MustCompile(`^(?i:0+(\.0*)? *\pL*|unknown)$`)
)

// noteZeros tells of the zeros that count as left out. It does not look into an operation's fields.
func (s *Scenario) noteZeros(n *yaml.Node) {
	for i, child := range n.Content {
		key := ""
		if n.Kind == yaml.MappingNode && i%2 == 1 {
			key = n.Content[i-1].Value
		}
		switch folded := userfile.Fold(key); {
		case slices.Contains([]string{"initialdp", "operations", "never", "for", "wait", "count", "charged", "latency", "debit", "debits"}, folded):
		case isRange(child) && (folded == "cause" || folded == "hertz"):
		case slices.Contains(zeroIsDefault, folded) && zero.MatchString(child.Value):
			s.Notices = append(s.Notices, fmt.Sprintf("%s:%d: %s of %s counts as left out", s.File, child.Line, key, child.Value))
		default:
			s.noteZeros(child)
		}
	}
}

// entry returns the value of a key, or nil. The mapping may be nil.
func entry(mapping *yaml.Node, name string) *yaml.Node {
	if mapping != nil && mapping.Kind == yaml.MappingNode {
		for pair := range slices.Chunk(mapping.Content, 2) {
			if userfile.Fold(pair[0].Value) == name {
				return pair[1]
			}
		}
	}
	return nil
}

func errVersion(v uint) error {
	return fmt.Errorf("version: this program reads version %d, not %d", Version, v)
}

func (s *Scenario) checkWaived() {
	if len(s.Waive) == 0 {
		return
	}
	if _, err := monitor.New(monitor.Config{Waived: s.Waive}); err != nil {
		s.Complain(fmt.Errorf("waive: %w", err))
	}
}
