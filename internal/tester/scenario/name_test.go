package scenario

import (
	"fmt"
	"strings"
	"testing"
)

func expectErrors(t *testing.T, wanted map[string]string) {
	t.Helper()
	for text, want := range wanted {
		if _, err := Parse("s.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\ngot  %v\nwant %s", text, err, want)
		}
	}
}

func TestErrorsOfNamesAndWaits(t *testing.T) {
	const first = "steps:\n- dial: {as: first}\n- "
	var many strings.Builder
	for i := range MaxNames {
		fmt.Fprintf(&many, "dial: {as: c%d}\n- ", i)
	}
	expectErrors(t, map[string]string{
		first + "answer: frist":                    `s.yaml:3: answer: no call is named "frist"; the nearest is "first"`,
		first + "hold: b\n- dial: {as: b}":         `s.yaml:3: hold: no call is named "b"; an earlier step must name it`,
		first + "hang_up: calld":                   `s.yaml:3: hang_up: no call is named "calld"`,
		first + "hang_up: a/b":                     `s.yaml:3: hang_up: "a/b" is not one of called, caller, nor a call's name`,
		first + "dial: {as: First}":                `s.yaml:3: dial: an earlier call is named "First" too`,
		first + "dial: {as: called}":               `s.yaml:3: as: "called" has another meaning in a step`,
		first + "dial: {as: <b>}":                  `s.yaml:3: as: "<b>" is not a call's name`,
		first + "dial: {imsi: 12x456}":             `s.yaml:3: imsi: "12x456" is not an IMSI`,
		first + "reject: {call: first}":            `s.yaml:3: reject: "cause" is missing`,
		first + "answer: false":                    "s.yaml:3: the step does nothing",
		first + "wait: {min: 2s, max: 1s}":         "s.yaml:3: wait: min is above max",
		first + "wait: {min: 2s}":                  `s.yaml:3: wait: "max" is missing`,
		first + "move: {cell: 001-01-1-2, lac: 1}": "s.yaml:3: move: give either cell or its parts",
		first + many.String() + "ring":             "s.yaml:102: dial: a scenario may name 100 calls at most",
	})
}

func TestSubjects(t *testing.T) {
	all, err := Parse("s.yaml", []byte(`steps: [wait: 1s, dial, dial: {as: a}, ring, incoming: {within: 1s, as: b}, press: {keys: 1, call: A},
  move: {cell: 001-01-1-2, call: a}, deflect: {to: 1, call: a}, hang_up: called, hang up, hang up, hang up, await: end, drop_link: 1s]`))
	if err != nil {
		t.Fatal(err)
	}
	if got, want := fmt.Sprint(all[0].Subjects()), "[-1 1 2 2 4 2 2 2 4 4 2 1 4 -1]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestFormsOfDeflect(t *testing.T) {
	for form, want := range map[string]string{
		"0301":                            "0301 unknown ",
		"{digits: 301, nature: national}": "301 national ",
		"{To: +49301, call: a}":           "+49301 international a",
	} {
		all, err := Parse("s.yaml", []byte("steps: [dial: {as: a}, deflect: "+form+"]"))
		if err != nil {
			t.Fatal(err)
		}
		if d := all[0].Steps[1].Deflect; fmt.Sprintf("%v %v %s", d.To, d.To.Nature, d.Call) != want {
			t.Errorf("%s: got %+v, want %s", form, d, want)
		}
	}
}
