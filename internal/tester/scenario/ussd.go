package scenario

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// USSD begins a USSD session, or waits for one that the SCP begins.
type USSD struct {
	As Name `yaml:"as"`
	// Dial is empty for the subscriber's first service code, which Parameters may follow.
	Dial       string      `yaml:"dial"`
	Parameters string      `yaml:"parameters"`
	From       *tel.Number `yaml:"from"`
	// Incoming, unless zero, is how long to wait for the SCP.
	Incoming time.Duration `yaml:"incoming"`
}

// UnmarshalText reads the string alone.
func (u *USSD) UnmarshalText(text []byte) error {
	u.Dial = string(text)
	return nil
}

func (u *USSD) check() error {
	switch {
	case u.Incoming > 0 && (u.Dial != "" || u.Parameters != "" || u.From != nil):
		return errors.New("incoming waits for the SCP, and takes no dial, parameters or from")
	case u.Dial != "" && u.Parameters != "":
		return errors.New("give either dial or parameters")
	case u.Dial != "" && ussd.ServiceCode(u.Dial) == "":
		return fmt.Errorf(`%q is not a string with a service code, such as "*100#"`, u.Dial)
	}
	return fitsUSSD(u.Dial + u.Parameters)
}

func fitsUSSD(text string) error {
	if text == "" {
		return nil
	}
	_, _, err := alphabet.EncodeUSSD(text)
	return err
}

// Reply answers a menu's question, or ends the session.
type Reply struct {
	About
	Words string `yaml:"words"`
	End   bool   `yaml:"end"`
}

// UnmarshalText reads the words alone.
func (r *Reply) UnmarshalText(text []byte) error {
	r.Words = string(text)
	return nil
}

func (r *Reply) check() error {
	if r.End && r.Words != "" {
		return errors.New("give either words or end")
	}
	return fitsUSSD(r.Words)
}

// USSDOutcome is what must come of a USSD session. Each of its texts must be part of the one that is shown.
type USSDOutcome struct {
	Answer *string `yaml:"answer"`
	// Questions and Notifications must be shown in this order, perhaps with others between. An empty list wants none.
	Questions     []string     `yaml:"questions"`
	Notifications []string     `yaml:"notifications"`
	Failure       *USSDFailure `yaml:"failure"`
}

// UnmarshalText reads the answer alone.
func (u *USSDOutcome) UnmarshalText(text []byte) error {
	u.Answer = new(string(text))
	return nil
}

// Fails reports whether the session is expected to fail. u may be nil.
func (u *USSDOutcome) Fails() bool { return u != nil && u.Failure != nil && *u.Failure != NoFailure }

func (u *USSDOutcome) tellsEnd() bool { return u.Fails() || u != nil && u.Answer != nil }

// USSDFailure is a failure by the name that records give it.
type USSDFailure string

// NoFailure is that of a session which came to its end, or which she ended.
const NoFailure USSDFailure = "none"

// FailureNamed returns a failure's name.
func FailureNamed(f ussd.Failure) USSDFailure {
	if f == ussd.None {
		return NoFailure
	}
	name, _ := f.MarshalText() // it cannot fail
	return USSDFailure(name)
}

// UnmarshalText reads one of the failures that an SCP or a fault can bring about.
func (f *USSDFailure) UnmarshalText(text []byte) error {
	var names []USSDFailure
	for _, failure := range []ussd.Failure{ussd.None, ussd.Refused, ussd.Barred, ussd.UnknownAlphabet, ussd.NoAnswer, ussd.NoReply, ussd.Aborted, ussd.TooManyRounds} {
		names = append(names, FailureNamed(failure))
	}
	return oneOf(f, text, names...)
}

// AwaitsUSSD reports whether a step waits for a session that the SCP begins.
func (s *Scenario) AwaitsUSSD() bool {
	return slices.ContainsFunc(s.Steps, func(step Step) bool { return step.USSD != nil && step.USSD.Incoming > 0 })
}

// heedsNetworkUSSD reports whether the verdict may depend on a session that the SCP begins.
func (s *Scenario) heedsNetworkUSSD() bool {
	return s.AwaitsUSSD() || s.mentions(func(p Pattern) bool {
		return p.target == MAPTarget(gsmmap.OpUnstructuredSSNotify) || p.target == MAPTarget(gsmmap.OpUnstructuredSSRequest) && !s.Has(USSDSessions)
	})
}

// mentions reports whether the scenario has such a pattern anywhere.
func (s *Scenario) mentions(is func(Pattern) bool) bool {
	names := func(p Pattern) bool { return is(p) || slices.ContainsFunc(p.others, is) }
	return slices.ContainsFunc(s.Needs.Operations, names) ||
		slices.ContainsFunc(s.Steps, func(step Step) bool { return step.Await != nil && names(step.Await.For) }) ||
		s.Expect.Any(func(o *Outcome) bool {
			return slices.ContainsFunc(o.Operations, names) || slices.ContainsFunc(o.Never, names) || slices.ContainsFunc(o.counts, func(c Count) bool { return names(c.Of) })
		})
}
