package tel

import (
	"encoding/json"
	"fmt"
)

// String returns the digits, after a plus sign if the number is international.
func (n Number) String() string {
	if n.Nature == NatureInternational && n.Digits != "" {
		return "+" + string(n.Digits)
	}
	return string(n.Digits)
}

// numberForm is any kind of number in JSON and YAML. It points into the number,
// and the indicators that its kind lacks are nil.
type numberForm struct {
	Qualifier     *Qualifier    `json:"qualifier,omitempty" yaml:"qualifier,omitempty"`
	Digits        *Digits       `json:"digits" yaml:"digits"`
	Nature        *Nature       `json:"nature" yaml:"nature"`
	Plan          *Plan         `json:"plan" yaml:"plan"`
	Presentation  *Presentation `json:"presentation,omitempty" yaml:"presentation,omitempty"`
	Screening     *Screening    `json:"screening,omitempty" yaml:"screening,omitempty"`
	Incomplete    *bool         `json:"incomplete,omitempty" yaml:"incomplete,omitempty"`
	INNNotAllowed *bool         `json:"innNotAllowed,omitempty" yaml:"innNotAllowed,omitempty"`
	EndOfPulsing  *bool         `json:"endOfPulsing,omitempty" yaml:"endOfPulsing,omitempty"`
}

// brief leaves out the flags that are not set.
func (f numberForm) brief() numberForm {
	for _, flag := range []**bool{&f.Incomplete, &f.INNNotAllowed, &f.EndOfPulsing} {
		if *flag != nil && !**flag {
			*flag = nil
		}
	}
	return f
}

// readNumber replaces *n, whose fields form points to.
func readNumber[T any](n *T, form numberForm, decode decoder) error {
	*n = *new(T)
	*form.Nature, *form.Plan = NatureUnknown, PlanISDN
	if text, ok := scalar(decode); ok {
		return form.setDigits(text)
	}
	given := form
	if err := decode(&given); err != nil {
		return err
	}
	// Decoding writes through the pointers, and changes only one that was nil.
	for key, foreign := range map[string]bool{
		"qualifier":     form.Qualifier == nil && given.Qualifier != nil,
		"presentation":  form.Presentation == nil && given.Presentation != nil,
		"screening":     form.Screening == nil && given.Screening != nil,
		"incomplete":    form.Incomplete == nil && given.Incomplete != nil,
		"innNotAllowed": form.INNNotAllowed == nil && given.INNNotAllowed != nil,
		"endOfPulsing":  form.EndOfPulsing == nil && given.EndOfPulsing != nil,
	} {
		if foreign {
			return fmt.Errorf("a %T has no %s", *n, key)
		}
	}
	if *form.Digits == "" {
		return nil // as when the address is not available
	}
	return form.setDigits(string(*form.Digits))
}

func (f numberForm) setDigits(text string) error {
	n, err := ParseNumber(text)
	if err != nil {
		return err
	}
	*f.Digits = n.Digits
	if *f.Nature == NatureUnknown {
		*f.Nature = n.Nature
	} else if n.Nature == NatureInternational && *f.Nature != n.Nature {
		return fmt.Errorf("number %q is international, but its nature is %v", text, *f.Nature)
	}
	return nil
}

func (n *Number) form() numberForm {
	return numberForm{Digits: &n.Digits, Nature: &n.Nature, Plan: &n.Plan}
}

func (n *CalledPartyNumber) form() numberForm {
	f := n.Number.form()
	f.INNNotAllowed, f.EndOfPulsing = &n.INNNotAllowed, &n.EndOfPulsing
	return f
}

func (n *CallingPartyNumber) form() numberForm {
	f := n.Number.form()
	f.Presentation, f.Screening, f.Incomplete = &n.Presentation, &n.Screening, &n.Incomplete
	return f
}

func (n *LocationNumber) form() numberForm {
	f := n.Number.form()
	f.Presentation, f.Screening, f.INNNotAllowed = &n.Presentation, &n.Screening, &n.INNNotAllowed
	return f
}

func (n *RedirectingNumber) form() numberForm {
	f := n.Number.form()
	f.Presentation = &n.Presentation
	return f
}

func (n *GenericNumber) form() numberForm {
	f := n.CallingPartyNumber.form()
	f.Qualifier = &n.Qualifier
	return f
}

// MarshalJSON implements [json.Marshaler].
func (n Number) MarshalJSON() ([]byte, error) { return json.Marshal(n.form().brief()) }

// MarshalYAML returns the same form as MarshalJSON.
func (n Number) MarshalYAML() (any, error) { return n.form().brief(), nil }

// UnmarshalJSON implements [json.Unmarshaler].
func (n *Number) UnmarshalJSON(data []byte) error { return unmarshalJSON(data, n.UnmarshalYAML) }

// UnmarshalYAML reads the same forms as UnmarshalJSON.
func (n *Number) UnmarshalYAML(decode func(any) error) error { return readNumber(n, n.form(), decode) }

// MarshalJSON implements [json.Marshaler].
func (n CalledPartyNumber) MarshalJSON() ([]byte, error) { return json.Marshal(n.form().brief()) }

// MarshalYAML returns the same form as MarshalJSON.
func (n CalledPartyNumber) MarshalYAML() (any, error) { return n.form().brief(), nil }

// UnmarshalJSON implements [json.Unmarshaler].
func (n *CalledPartyNumber) UnmarshalJSON(data []byte) error {
	return unmarshalJSON(data, n.UnmarshalYAML)
}

// UnmarshalYAML reads the same forms as UnmarshalJSON.
func (n *CalledPartyNumber) UnmarshalYAML(decode func(any) error) error {
	return readNumber(n, n.form(), decode)
}

// MarshalJSON implements [json.Marshaler].
func (n CallingPartyNumber) MarshalJSON() ([]byte, error) { return json.Marshal(n.form().brief()) }

// MarshalYAML returns the same form as MarshalJSON.
func (n CallingPartyNumber) MarshalYAML() (any, error) { return n.form().brief(), nil }

// UnmarshalJSON implements [json.Unmarshaler].
func (n *CallingPartyNumber) UnmarshalJSON(data []byte) error {
	return unmarshalJSON(data, n.UnmarshalYAML)
}

// UnmarshalYAML reads the same forms as UnmarshalJSON.
func (n *CallingPartyNumber) UnmarshalYAML(decode func(any) error) error {
	return readNumber(n, n.form(), decode)
}

// MarshalJSON implements [json.Marshaler].
func (n LocationNumber) MarshalJSON() ([]byte, error) { return json.Marshal(n.form().brief()) }

// MarshalYAML returns the same form as MarshalJSON.
func (n LocationNumber) MarshalYAML() (any, error) { return n.form().brief(), nil }

// UnmarshalJSON implements [json.Unmarshaler].
func (n *LocationNumber) UnmarshalJSON(data []byte) error {
	return unmarshalJSON(data, n.UnmarshalYAML)
}

// UnmarshalYAML reads the same forms as UnmarshalJSON.
func (n *LocationNumber) UnmarshalYAML(decode func(any) error) error {
	return readNumber(n, n.form(), decode)
}

// MarshalJSON implements [json.Marshaler].
func (n RedirectingNumber) MarshalJSON() ([]byte, error) { return json.Marshal(n.form().brief()) }

// MarshalYAML returns the same form as MarshalJSON.
func (n RedirectingNumber) MarshalYAML() (any, error) { return n.form().brief(), nil }

// UnmarshalJSON implements [json.Unmarshaler].
func (n *RedirectingNumber) UnmarshalJSON(data []byte) error {
	return unmarshalJSON(data, n.UnmarshalYAML)
}

// UnmarshalYAML reads the same forms as UnmarshalJSON.
func (n *RedirectingNumber) UnmarshalYAML(decode func(any) error) error {
	return readNumber(n, n.form(), decode)
}

// MarshalJSON implements [json.Marshaler].
func (n GenericNumber) MarshalJSON() ([]byte, error) { return json.Marshal(n.form().brief()) }

// MarshalYAML returns the same form as MarshalJSON.
func (n GenericNumber) MarshalYAML() (any, error) { return n.form().brief(), nil }

// UnmarshalJSON implements [json.Unmarshaler].
func (n *GenericNumber) UnmarshalJSON(data []byte) error { return unmarshalJSON(data, n.UnmarshalYAML) }

// UnmarshalYAML reads the same forms as UnmarshalJSON.
func (n *GenericNumber) UnmarshalYAML(decode func(any) error) error {
	return readNumber(n, n.form(), decode)
}
