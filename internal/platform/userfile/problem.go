package userfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Place is a line of a file. A struct that embeds it is told where it was read.
type Place struct {
	file *File
	line int
}

// At returns a place in f. Lines count from 1, and 0 is the whole file.
func (f *File) At(line int) Place { return Place{f, line} }

// Present reports whether the struct that embeds p was in the file.
func (p Place) Present() bool { return p.file != nil }

// LineNumber is zero for the whole file.
func (p Place) LineNumber() int { return p.line }

// Complain notes a problem at this place.
func (p Place) Complain(err error) {
	if !p.file.problems.Full() {
		*p.file.problems = append(*p.file.problems, Problem{p.file.Name, p.line, clip(err.Error(), longestProblem)})
	}
}

// Note adds to the file's notices.
func (p Place) Note(text string) {
	p.file.Notices = append(p.file.Notices, Problem{p.file.Name, p.line, text}.String())
}

const (
	// maxProblems is where readers give up on a file.
	maxProblems = 1000
	// longestProblem keeps one that quotes a long value readable.
	longestProblem = 1000
)

// clip leaves out the middle of a text that has more than about so many octets.
func clip(text string, octets int) string {
	if len(text) <= octets {
		return text
	}
	return strings.ToValidUTF8(text[:octets/2]+"..."+text[len(text)-octets/2:], "")
}

func (p *Place) setPlace(at Place) { *p = at }

// Problem is one thing that is wrong in a file.
type Problem struct {
	File string
	Line int
	Text string
}

func (p Problem) String() string {
	if p.Line == 0 {
		return p.File + ": " + p.Text
	}
	return fmt.Sprintf("%s:%d: %s", p.File, p.Line, p.Text)
}

// Problems is all that is wrong in some files.
type Problems []Problem

// Full reports whether further problems go unnoted, so that a reader may as well stop.
func (ps Problems) Full() bool { return len(ps) >= maxProblems }

// Err returns an error with a line for each problem, or nil if there is none.
func (ps Problems) Err() error {
	if len(ps) == 0 {
		return nil
	}
	return ps
}

func (ps Problems) Error() string {
	const most = 50
	seen := map[Problem]bool{}
	sorted := slices.DeleteFunc(slices.Clone(ps), func(p Problem) bool {
		again := seen[p]
		seen[p] = true
		return again
	})
	slices.SortStableFunc(sorted, func(a, b Problem) int { return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line)) })
	var lines []string
	for _, p := range sorted[:min(len(sorted), most)] {
		lines = append(lines, p.String())
	}
	switch {
	case ps.Full():
		lines = append(lines, "and more; the rest was not checked")
	case len(sorted) > most:
		lines = append(lines, fmt.Sprintf("and %d more", len(sorted)-most))
	}
	return strings.Join(lines, "\n")
}
