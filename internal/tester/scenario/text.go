package scenario

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/camelswitch/camelswitch/internal/platform/userfile"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Message is what a text has in either direction.
type Message struct {
	// As, if set, names the text, which then waits for no other.
	As Name `yaml:"as"`
	// To is nil for the run's usual number, or in a text that she receives for the subscriber's.
	To    *tel.Number `yaml:"to"`
	Words string      `yaml:"words"`
	// StatusReport asks for one in a text that she sends, and is one in a text that she receives.
	StatusReport bool `yaml:"status_report"`
	// After is how long the centre or the phone takes.
	After time.Duration `yaml:"after"`
}

// Text is a short message that the subscriber sends.
type Text struct {
	Message
	From   *tel.Number `yaml:"from"`
	Cell   *Cell       `yaml:"cell"`
	Centre Reception   `yaml:"centre"`
}

// UnmarshalText reads the number alone.
func (t *Text) UnmarshalText(text []byte) error {
	to, err := tel.ParseNumber(string(text))
	t.To = &to
	if err != nil {
		return fmt.Errorf("%w; to say what it says, write text: {words: Hello}", err)
	}
	return nil
}

// ReceiveText is a short message for the subscriber.
type ReceiveText struct {
	Message
	From  *Sender   `yaml:"from"`
	Phone Reception `yaml:"phone"`
}

// UnmarshalText reads the sender alone.
func (r *ReceiveText) UnmarshalText(text []byte) error {
	r.From = &Sender{}
	return r.From.UnmarshalText(text)
}

// Sender is a number, or an alphanumeric name.
type Sender tpdu.Address

// UnmarshalText takes whatever has a letter or an ampersand for a name.
func (s *Sender) UnmarshalText(text []byte) (err error) {
	if !strings.ContainsFunc(string(text), func(r rune) bool { return unicode.IsLetter(r) || r == '&' }) {
		s.Number, err = tel.ParseNumber(string(text))
		return err
	}
	s.Name = string(text)
	if !fitsTPDU(tpdu.Address(*s)) {
		return fmt.Errorf("%q is no sender's name: that has up to 11 characters of the GSM alphabet", text)
	}
	return nil
}

func fitsTPDU(a tpdu.Address) bool {
	_, err := (&tpdu.Deliver{Originator: a}).Encode()
	return err == nil
}

// Reception is what the centre or the phone does about a text.
type Reception struct {
	Kind ReceptionKind
	// Cause goes with Refuses.
	Cause rp.Cause
}

// ReceptionKind is a kind of [Reception].
type ReceptionKind uint8

// The kinds of reception.
const (
	Takes ReceptionKind = iota
	Refuses
	StaysSilent
	IsAbsent
)

// UnmarshalText reads a word, or the cause of a refusal.
func (r *Reception) UnmarshalText(text []byte) (err error) {
	const highest = 127 // TS 24.011 8.2.5.4
	if n, notNumber := strconv.Atoi(string(text)); notNumber == nil && n >= 1 && n <= highest {
		*r = Reception{Refuses, rp.Cause(n)}
		return nil
	}
	r.Kind, err = userfile.Choose(string(text), map[string]ReceptionKind{"takes": Takes, "silent": StaysSilent, "absent": IsAbsent})
	if err != nil {
		return fmt.Errorf("%w; or give an RP cause from 1 to %d", err, highest)
	}
	return nil
}

// Message returns the step's text and what is done about it, or nil.
func (s *Step) Message() (*Message, Reception) {
	switch {
	case s.Text != nil:
		return &s.Text.Message, s.Text.Centre
	case s.ReceiveText != nil:
		return &s.ReceiveText.Message, s.ReceiveText.Phone
	}
	return nil, Reception{}
}

// Lingers reports whether the step's text is still on its way when the next step is taken.
func (s *Step) Lingers() bool {
	m, reception := s.Message()
	return m != nil && (m.After > 0 || reception.Kind == StaysSilent)
}

func (s *Step) checkText() (err error) {
	m, _ := s.Message()
	var other *tpdu.Address
	switch {
	case s.Text != nil && m.To != nil:
		other = &tpdu.Address{Number: *m.To}
	case s.ReceiveText != nil:
		other = (*tpdu.Address)(s.ReceiveText.From)
	}
	if s.Text != nil && s.Text.Cell != nil {
		s.Text.Cell.check(s.Place, "cell")
	}
	switch {
	case other != nil && !fitsTPDU(*other):
		return fmt.Errorf("a text cannot carry the number %v, which may have 20 digits", other)
	case s.ReceiveText != nil && m.StatusReport && m.Words != "":
		return errors.New("a status report has no words")
	}
	_, err = tpdu.Split(m.Words, 0)
	return err
}

// TextOutcome is what must come of a text.
type TextOutcome struct {
	Result TextResult    `yaml:"result"`
	Cause  *Range[uint8] `yaml:"cause"`
	// To, From and Centre are as the centre or the phone got them.
	To     *Destination `yaml:"to"`
	From   *Sender      `yaml:"from"`
	Centre *tel.Number  `yaml:"centre"`
	// Parts counts those that were accepted.
	Parts *Range[int] `yaml:"parts"`
}

// UnmarshalText reads the result alone.
func (t *TextOutcome) UnmarshalText(text []byte) error { return t.Result.UnmarshalText(text) }

// TextResult is what the sender of a text is told.
type TextResult string

// The results.
const (
	Accepted TextResult = "accepted"
	Refused  TextResult = "refused"
	Absent   TextResult = "absent"
)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (r *TextResult) UnmarshalText(text []byte) error {
	return oneOf(r, text, Accepted, Refused, Absent)
}

// check is for an outcome that may be nil.
func (t *TextOutcome) check() {
	if t != nil {
		t.Cause.check("cause")
		t.Parts.check("parts")
	}
}

// tellsEnd reports whether it is expected that the text is refused, or how far it gets. t may be nil.
func (t *TextOutcome) tellsEnd() bool {
	return t != nil && (t.Result != "" || t.Cause != nil || t.Parts != nil || t.To != nil && t.To.Nobody)
}
