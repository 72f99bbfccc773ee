package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Transfer has the subscriber hand her call over: to the party of her call With, or else to a new call.
type Transfer struct {
	About
	With Name `yaml:"with"`
	// To is nil for the run's usual number, and As names the new call.
	To *tel.Number `yaml:"to"`
	As Name        `yaml:"as"`
}

// UnmarshalText reads the number or the other call's name alone.
func (t *Transfer) UnmarshalText(text []byte) error {
	if first, _ := utf8.DecodeRune(text); unicode.IsLetter(first) {
		return t.With.UnmarshalText(text)
	}
	to, err := tel.ParseNumber(string(text))
	t.To = &to
	return err
}

func (t *Transfer) check() error {
	if t.With != "" && (t.To != nil || t.As != "") {
		return errors.New("with names a call that she has; to and as are for a new one")
	}
	return nil
}

// Join has the subscriber put her call and her call With into a multiparty call.
type Join struct {
	About
	With Name `yaml:"with,required"`
}

// UnmarshalText reads the other call's name alone.
func (j *Join) UnmarshalText(text []byte) error { return j.With.UnmarshalText(text) }

// with returns the name of the step's second call, which is empty if it has none.
func (s *Step) with() *Name {
	switch {
	case s.Transfer != nil:
		return &s.Transfer.With
	case s.Join != nil:
		return &s.Join.With
	}
	return new(Name)
}

// TransfersBlind reports whether the step is about one call, and has the switch begin another.
func (s *Step) TransfersBlind() bool { return s.Transfer != nil && s.Transfer.With == "" }

// Invokes reports whether a step is a transfer or a join.
func (s *Scenario) Invokes() bool { return s.Transfers() || s.Joins() }

// Transfers reports whether a step is a transfer.
func (s *Scenario) Transfers() bool {
	return slices.ContainsFunc(s.Steps, func(step Step) bool { return step.Transfer != nil })
}

// Joins reports whether a step is a join.
func (s *Scenario) Joins() bool {
	return slices.ContainsFunc(s.Steps, func(step Step) bool { return step.Join != nil })
}

// SecondCall returns the step that begins the second call of the transfer or join at an index.
func (s *Scenario) SecondCall(step int) int {
	if with := *s.Steps[step].with(); with != "" {
		return slices.IndexFunc(s.Steps, func(other Step) bool { return other.As() == with })
	}
	return step
}

// InvocationKind is a key that is both a step's and an expectation's.
type InvocationKind string

// The kinds.
const (
	ATransfer InvocationKind = "transfer"
	AJoin     InvocationKind = "join"
)

// InvocationKinds has them all.
var InvocationKinds = []InvocationKind{ATransfer, AJoin}

// Of returns what is expected of a transfer or a join, or nil.
func (o *Outcome) Of(kind InvocationKind) *InvocationOutcome {
	if kind == ATransfer {
		return o.Transfer
	}
	return o.Join
}

// FirstInvocation returns the first step of a kind that has a named call as either of its two, or with no name the first of all, or -1.
func (s *Scenario) FirstInvocation(kind InvocationKind, name Name) int {
	is := func(step int) bool { return step >= 0 && s.Steps[step].As() == name }
	for i, subject := range s.Subjects() {
		if slices.Contains(s.Steps[i].actions(), string(kind)) && (name == "" || is(subject) || is(s.SecondCall(i))) {
			return i
		}
	}
	return -1
}

// TellsOutcomeOf reports whether an expectation says if the transfer or join at an index is done, and wants it so or not.
func (s *Scenario) TellsOutcomeOf(step int) (tells, refused bool) {
	kind := InvocationKind(s.Steps[step].Name())
	for name, o := range s.outcomes() {
		if want := o.Of(kind); want != nil && want.Result != "" && s.FirstInvocation(kind, name) == step {
			return true, want.Result == InvocationRefused
		}
	}
	return false, false
}

// outcomes returns the scenario's own under no name, and those of its calls.
func (s *Scenario) outcomes() map[Name]*Outcome {
	all := map[Name]*Outcome{"": &s.Expect.Outcome}
	maps.Copy(all, s.Expect.Calls)
	return all
}

// InvocationOutcome is what must come of a transfer or a join.
type InvocationOutcome struct {
	// Result is set once the scenario has been checked, unless only To matters.
	Result InvocationResult       `yaml:"result"`
	Cause  *Range[tel.CauseValue] `yaml:"cause"`
	// To is where the second call went.
	To *Destination `yaml:"to"`
}

// UnmarshalText reads the result alone.
func (o *InvocationOutcome) UnmarshalText(text []byte) error { return o.Result.UnmarshalText(text) }

// InvocationResult is how a transfer or a join ended.
type InvocationResult string

// The results.
const (
	InvocationDone    InvocationResult = "done"
	InvocationRefused InvocationResult = "refused"
)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (r *InvocationResult) UnmarshalText(text []byte) error {
	return oneOf(r, text, InvocationDone, InvocationRefused)
}

func (o *InvocationOutcome) check() error {
	o.Cause.check("cause")
	switch {
	case *o == InvocationOutcome{}:
		return errors.New("say what must come of it: done or refused")
	case o.Cause != nil && o.Result == InvocationDone:
		return errors.New("only one that is refused has a cause")
	case o.Cause != nil:
		o.Result = InvocationRefused
	}
	return nil
}

// checkInvocations wants two calls for each transfer and join, and one of those for each expectation of one.
func (s *Scenario) checkInvocations() {
	for i, subject := range s.Subjects() {
		step := &s.Steps[i]
		switch second := s.SecondCall(i); {
		case *step.with() == "" || second < 0:
		case subject == NoSession || subject == second:
			step.refuse(fmt.Errorf("it needs another call beside %q", *step.with()))
		case s.serviceAt(second) != Calls:
			step.refuse(fmt.Errorf("%q is a %v, and this step is for a call", *step.with(), s.serviceAt(second)))
		}
	}
	for name, o := range s.outcomes() {
		for _, kind := range InvocationKinds {
			if o.Of(kind) == nil {
				continue
			}
			err := o.Of(kind).check()
			if s.FirstInvocation(kind, name) < 0 {
				err = fmt.Errorf("there is no such step for %s", cmp.Or(name, "any call"))
			}
			if err != nil {
				o.Complain(fmt.Errorf("%s: %w", kind, err))
			}
		}
	}
}
