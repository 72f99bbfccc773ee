package scenario

import (
	"errors"
	"fmt"
	"slices"

	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/platform/userfile"
)

// maxParts is how many parts a scenario may have.
const maxParts = 100

// PartName names the steps from a part step to the next, whose debit is measured by itself.
type PartName string

// Hook runs one of the configuration's hooks.
type Hook struct {
	Name   config.HookName `yaml:"name,required"`
	Amount *money.Amount   `yaml:"amount"`
	// AmountOf gives as the amount what an earlier part cost.
	AmountOf PartName `yaml:"amount_of"`
}

// UnmarshalText reads the name alone.
func (h *Hook) UnmarshalText(text []byte) error { return h.Name.UnmarshalText(text) }

// AccountNeeds is what the balance must show for a pass to mean anything.
type AccountNeeds struct {
	// Debit has the parts that must cost something.
	Debit []PartName `yaml:"debit"`
	// Reservation has those in which the balance must rise after an abort.
	Reservation []PartName `yaml:"reservation"`
}

// AccountExpect is what must become of the balance of the first call's subscriber.
type AccountExpect struct {
	Debit   *Amounts           `yaml:"debit"`
	Debits  map[PartName]Debit `yaml:"debits"`
	Account Soundness          `yaml:"account"`
}

// Soundness is set to expect what holds of an account in any story.
type Soundness string

// Sound is the only soundness.
const Sound Soundness = "sound"

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Soundness) UnmarshalText(text []byte) error { return oneOf(s, text, Sound) }

// Amounts is a range of amounts. A bound that is nil is none.
type Amounts struct {
	Min *money.Amount `yaml:"min"`
	Max *money.Amount `yaml:"max"`
}

// UnmarshalText reads one exact amount.
func (a *Amounts) UnmarshalText(text []byte) error {
	exact, err := money.Parse(string(text))
	a.Min, a.Max = &exact, &exact
	return err
}

// Holds reports whether an amount lies in the range, or within a tolerance of it.
func (a *Amounts) Holds(amount, tolerance money.Amount) bool {
	return (a.Min == nil || amount >= *a.Min-tolerance) && (a.Max == nil || amount <= *a.Max+tolerance)
}

// String returns such as "0.10 to 0.20".
func (a *Amounts) String() string {
	switch {
	case a.Max == nil:
		return fmt.Sprint("at least ", a.Min)
	case a.Min == nil:
		return fmt.Sprint("at most ", a.Max)
	case *a.Min == *a.Max:
		return a.Min.String()
	}
	return fmt.Sprint(a.Min, " to ", a.Max)
}

func (a *Amounts) check() error {
	if a.Min != nil && a.Max != nil && *a.Min > *a.Max {
		return errors.New("min is above max")
	}
	return nil
}

// Debit is what a part must cost, as an amount or beside other parts.
type Debit struct {
	Amounts
	SameAs  PartName `yaml:"same_as"`
	AtLeast PartName `yaml:"at_least"`
	AtMost  PartName `yaml:"at_most"`
}

// ReadsBalance reports whether the scenario needs the balance hook.
func (s *Scenario) ReadsBalance() bool {
	e := &s.Expect.AccountExpect
	return e.Debit != nil || e.Debits != nil || e.Account != "" || slices.ContainsFunc(s.Steps, func(step Step) bool {
		return step.Part != "" || step.Hook != nil && (step.Hook.Name == config.BalanceHook || step.Hook.Name == config.SetBalanceHook)
	})
}

// UsesAccount reports whether the scenario looks at an account or runs a hook.
func (s *Scenario) UsesAccount() bool {
	return s.ReadsBalance() || slices.ContainsFunc(s.Steps, func(step Step) bool { return step.Hook != nil })
}

// partNames is those that a scenario's steps give, in order.
type partNames []string

// find passes over a name that is not given.
func (all partNames) find(key string, names ...PartName) (err error) {
	for _, name := range names {
		if name != "" && !slices.Contains(all, string(name)) {
			err = fmt.Errorf("%s: no part is named %q%s", key, name, userfile.Suggest(string(name), all))
		}
	}
	return err
}

func (s *Scenario) checkAccount() {
	complain := func(at userfile.Place, errs ...error) {
		for _, err := range errs {
			if err != nil {
				at.Complain(err)
			}
		}
	}
	parts, e := s.checkParts(), &s.Expect
	complain(s.Place, parts.find("needs", slices.Concat(s.Needs.Debit, s.Needs.Reservation)...))
	if e.Debit != nil && *e.Debit == (Amounts{}) {
		e.Complain(errors.New("debit: give an amount, or min or max"))
	} else if e.Debit != nil {
		complain(e.Place, e.Debit.check())
	}
	for name, d := range e.Debits {
		complain(e.Place, parts.find("debits", name, d.SameAs, d.AtLeast, d.AtMost), d.check())
		if d == (Debit{}) || name == "" || slices.Contains([]PartName{d.SameAs, d.AtLeast, d.AtMost}, name) {
			e.Complain(fmt.Errorf("debits: give %q an amount, or another part as in {same_as: first}", name))
		}
	}
}

func (s *Scenario) checkParts() (parts partNames) {
	var calls []Name
	for i := range s.Steps {
		var err error
		switch step := &s.Steps[i]; {
		case step.Hook != nil:
			err = step.Hook.check(parts[:max(len(parts)-1, 0)])
		case step.As() != "":
			calls = append(calls, step.As())
		case step.Call() != "" && parts != nil && !slices.Contains(calls, step.Call()):
			err = fmt.Errorf("%s: this part has no call named %q, and a part ends the calls before it", step.Name(), step.Call())
		case step.Part == "":
		case slices.Contains(parts, string(step.Part)):
			err = fmt.Errorf("part: an earlier one is named %q too; give each its own name", step.Part)
		case len(parts) == maxParts:
			err = fmt.Errorf("part: a scenario may have %d at most", maxParts)
		default:
			parts, calls = append(parts, string(step.Part)), nil
		}
		if err != nil {
			s.Steps[i].Complain(err)
		}
	}
	return parts
}

func (h *Hook) check(ended partNames) error {
	switch given := h.Amount != nil || h.AmountOf != ""; {
	case h.Amount != nil && h.AmountOf != "":
		return errors.New("hook: give either amount or amount_of")
	case h.Name == config.SetBalanceHook && !given:
		return errors.New("hook: set_balance needs an amount, as in hook: {name: set_balance, amount: 10}")
	case ended.find("", h.AmountOf) != nil:
		return fmt.Errorf("amount_of: no part named %q has ended by this step", h.AmountOf)
	}
	return nil
}
