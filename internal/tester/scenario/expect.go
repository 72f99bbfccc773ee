package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/camelswitch/camelswitch/internal/platform/userfile"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// Expect is what must come of a scenario. Operations and Never are about all its
// dialogues, and the rest about its first call.
type Expect struct {
	userfile.Place
	// Operations must occur in this order, perhaps with others between.
	Operations []Pattern `yaml:"operations"`
	Never      []Pattern `yaml:"never"`

	Called     *Destination   `yaml:"called"`
	Answered   *bool          `yaml:"answered"`
	Tones      []Tones        `yaml:"tones"`
	Duration   *Span          `yaml:"duration"`
	Cause      tel.CauseValue `yaml:"cause"`
	ReleasedBy Releaser       `yaml:"released_by"`

	AccountExpect

	// lines has the line of each key, folded.
	lines map[string]int
}

// Line returns the line of one of the keys above.
func (e *Expect) Line(key string) int { return e.lines[userfile.Fold(key)] }

// Listens reports whether anything is expected of the audio.
func (e *Expect) Listens() bool { return len(e.Tones) > 0 }

// TellsEnd reports whether it is expected how far the call gets or how it ends.
func (e *Expect) TellsEnd() bool {
	releases := func(p Pattern) bool { return p.target.Opcode == camel.OpReleaseCall }
	return e.Called != nil && e.Called.Nobody || e.Answered != nil || e.Duration != nil || e.Cause != 0 || e.ReleasedBy != "" ||
		slices.ContainsFunc(e.Operations, releases)
}

// TellsTrigger reports whether it is expected that the SCP is asked, or that it is not.
func (e *Expect) TellsTrigger() bool {
	triggers := func(p Pattern) bool { return p.kind == anInvoke && p.target.Opcode == initialDP }
	return len(e.Operations) > 0 || e.Called != nil || slices.ContainsFunc(e.Never, triggers)
}

func (e *Expect) check() {
	if d := e.Duration; d != nil && d.Max != 0 && d.Min > d.Max {
		e.Complain(errors.New("duration: min is above max"))
	}
	for _, t := range e.Tones {
		if t.Hertz != 0 && (t.Hertz < 200 || t.Hertz > 3400) {
			t.Complain(errors.New("tones: a phone hears from 200 to 3400 hertz"))
		}
	}
}

// Destination is where a call went: a number, or nowhere.
type Destination struct {
	Number tel.Number
	Nobody bool
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Destination) UnmarshalText(text []byte) (err error) {
	d.Nobody = strings.EqualFold(string(text), "nobody")
	if d.Nobody {
		return nil
	}
	d.Number, err = tel.ParseNumber(string(text))
	if err != nil {
		return fmt.Errorf("%w; give a number, or nobody", err)
	}
	return nil
}

// Releaser is who ended a call.
type Releaser Party

// UnmarshalText implements [encoding.TextUnmarshaler].
func (r *Releaser) UnmarshalText(text []byte) error {
	return oneOf((*Party)(r), text, Caller, Called, Switch)
}

// Tones is tones of one frequency that a party hears; the caller, unless By says otherwise.
type Tones struct {
	userfile.Place
	// Hertz is zero for the frequency of the warning tone.
	Hertz float64 `yaml:"hertz"`
	// Count is nil for any number but none.
	Count *int  `yaml:"count"`
	By    Party `yaml:"by"`
	// At is when the first begins, after answer.
	At *Span `yaml:"at"`
}

// Span is a range of durations. A Max of zero is no limit.
type Span struct {
	Min time.Duration `yaml:"min"`
	Max time.Duration `yaml:"max"`
}

// tolerance is how far a duration that is given alone may be missed.
const tolerance = 500 * time.Millisecond

// UnmarshalText reads one duration.
func (s *Span) UnmarshalText(text []byte) error {
	d, err := time.ParseDuration(strings.ToLower(strings.ReplaceAll(string(text), " ", "")))
	if err != nil || d < 0 {
		return fmt.Errorf("%q is not a time with its unit, such as 5s, nor a range such as {min: 4s, max: 6s}", text)
	}
	s.Min, s.Max = max(d-tolerance, 0), d+tolerance
	return nil
}

// Holds reports whether d lies in the span.
func (s *Span) Holds(d time.Duration) bool { return d >= s.Min && (s.Max == 0 || d <= s.Max) }

// String returns such as "4s to 6s".
func (s *Span) String() string {
	if s.Max == 0 {
		return fmt.Sprint("at least ", s.Min)
	}
	return fmt.Sprint(s.Min, " to ", s.Max)
}
