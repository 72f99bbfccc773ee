package explore

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/camelswitch/camelswitch/internal/tester/scenario"
)

// story is a scenario in parts that can be left out one by one. It is played from
// the text that it writes, so the file that is saved is the one that failed.
type story struct {
	// keys are the scenario's own, such as case, and settings those under switch.
	keys, settings []field
	faults         []fault
	steps          []step
	// apart says that the sessions have no names, so that each ends the one before.
	apart bool
}

// field is a key with its value in YAML.
type field struct {
	key, value string
	// needed says that the step is nothing without it.
	needed bool
}

// fault is an entry under faults, such as {delay: oAnswer, by: 1s}.
type fault struct {
	verb, target, with string
	by                 time.Duration
}

// step is a verb with its fields, or a wait.
type step struct {
	verb   string
	fields []field
	// session numbers the story's sessions from 1, and begins marks the first step of each. A wait has none.
	session int
	begins  bool
	wait    time.Duration
}

const waitVerb = "wait"

func wait(d time.Duration) step { return step{verb: waitVerb, wait: d} }

func (s story) clone() story {
	s.keys, s.settings, s.faults, s.steps = slices.Clone(s.keys), slices.Clone(s.settings), slices.Clone(s.faults), slices.Clone(s.steps)
	for i := range s.steps {
		s.steps[i].fields = slices.Clone(s.steps[i].fields)
	}
	return s
}

// sessions returns their numbers in the order in which they begin.
func (s story) sessions() (numbers []int) {
	for _, step := range s.steps {
		if step.begins {
			numbers = append(numbers, step.session)
		}
	}
	return numbers
}

// names has one for each session that a story can have.
var names = [...]string{"first", "second", "third"}

// lines returns the steps in YAML.
func (s story) lines() []string {
	sessions, lines := s.sessions(), make([]string, len(s.steps))
	for i, step := range s.steps {
		name := ""
		if len(sessions) > 1 && !s.apart && step.session != 0 {
			name = names[slices.Index(sessions, step.session)]
		}
		lines[i] = step.text(name)
	}
	return lines
}

func (s step) text(name string) string {
	fields := s.fields
	switch {
	case s.verb == waitVerb:
		return fmt.Sprint("wait: ", s.wait)
	case name == "" && len(fields) == 0:
		return strings.ReplaceAll(s.verb, "_", " ")
	case name == "":
	case s.begins:
		fields = slices.Concat(fields, []field{{key: "as", value: name}})
	case len(fields) == 0:
		return s.verb + ": " + name
	default:
		fields = slices.Concat([]field{{key: "call", value: name}}, fields)
	}
	return s.verb + ": " + mapping(fields)
}

func (f fault) String() string {
	fields := []field{{key: f.verb, value: f.target}}
	if f.by != 0 {
		fields = append(fields, field{key: "by", value: f.by.String()})
	}
	if f.with != "" {
		fields = append(fields, field{key: "with", value: f.with})
	}
	return mapping(fields)
}

func mapping(fields []field) string {
	texts := make([]string, len(fields))
	for i, f := range fields {
		texts[i] = f.key + ": " + f.value
	}
	return "{" + strings.Join(texts, ", ") + "}"
}

// head returns the keys that come before the steps, in YAML.
func (s story) head() (lines []string) {
	for _, f := range s.keys {
		lines = append(lines, f.key+": "+f.value)
	}
	if len(s.settings) > 0 {
		lines = append(lines, "switch: "+mapping(s.settings))
	}
	if len(s.faults) > 0 {
		faults := make([]string, len(s.faults))
		for i, f := range s.faults {
			faults[i] = f.String()
		}
		lines = append(lines, "faults: ["+strings.Join(faults, ", ")+"]")
	}
	return lines
}

// String returns the story in one line.
func (s story) String() string { return strings.Join(append(s.head(), s.lines()...), "; ") }

// file returns the story as a scenario file, which expects a sound account if that can be read.
func (s story) file(name, description string, accounts bool) []byte {
	lines := []string{fmt.Sprint("version: ", scenario.Version), "name: " + name, fmt.Sprintf("description: %q", description)}
	lines = append(append(lines, s.head()...), "steps:")
	for _, line := range s.lines() {
		lines = append(lines, "  - "+line)
	}
	if accounts {
		lines = append(lines, "expect: {account: sound}")
	}
	return []byte(strings.Join(lines, "\n") + "\n")
}

// compare puts the simpler of two stories first.
func compare(a, b story) int {
	return cmp.Or(cmp.Compare(len(a.steps), len(b.steps)), cmp.Compare(len(a.String()), len(b.String())))
}

// losesMessages reports whether the SCP may be left with a call that has ended.
func (s story) losesMessages() bool {
	return slices.ContainsFunc(s.faults, func(f fault) bool { return f.verb == "drop" })
}
