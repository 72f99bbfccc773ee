package scenario

import (
	"fmt"
	"strings"
	"testing"
)

func TestMistakesAboutAccountsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"{steps: [hook: {name: a, run: [./b]}]}":                                `unknown key "run"`,
		"{steps: [hook: ./b c;d]}":                                              "is not a hook's name",
		"{steps: [hook: set_balance]}":                                          "set_balance needs an amount",
		"{steps: [hook: {name: a, amount: 1; b}]}":                              "is not an amount",
		"{steps: [part: p, hook: {name: a, amount_of: p}]}":                     `no part named "p" has ended`,
		"{steps: [part: p, part: q, hook: {name: a, amount: 1, amount_of: p}]}": "either amount or amount_of",
		"{steps: [part: p, part: p]}":                                           `an earlier one is named "p" too`,
		"{steps: [dial, part: p, answer]}":                                      "there is no call yet",
		"{steps: [dial: {as: a}, part: p, dial, answer: a]}":                    "a part ends the calls before it",
		"{steps: dial, expect: {debit: {min: 2, max: 1}}}":                      "min is above max",
		"{steps: dial, expect: {debit: {}}}":                                    "give an amount",
		"{steps: dial, expect: {debit: 0.0000001}}":                             "more than six decimal places",
		"{steps: [part: first], expect: {debits: {frist: 0}}}":                  `no part is named "frist"; the nearest is "first"`,
		"{steps: [part: p], expect: {debits: {p: {same_as: p}}}}":               "or another part",
		"{steps: dial, needs: {reservation: p}}":                                `needs: no part is named "p"`,
	} {
		_, err := Parse("s.yaml", []byte(text))
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v", text, err)
		}
	}
}
