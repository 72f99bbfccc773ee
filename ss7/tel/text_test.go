package tel_test

import (
	"encoding/json"
	"fmt"
	"reflect"
	"testing"

	"go.yaml.in/yaml/v3"
	"pgregory.net/rapid"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

var formats = map[string]struct {
	marshal   func(any) ([]byte, error)
	unmarshal func([]byte, any) error
}{
	"JSON": {json.Marshal, json.Unmarshal},
	"YAML": {yaml.Marshal, yaml.Unmarshal},
}

func checkTextRoundTrips(t rapid.TB, v any) {
	for name, f := range formats {
		got := blank(v)
		text, err := f.marshal(v)
		if err == nil {
			err = f.unmarshal(text, got)
		}
		if err != nil || !reflect.DeepEqual(pointee(got), v) {
			t.Fatalf("%#v came back from %s %s as %#v, %v", v, name, text, got, err)
		}
	}
}

func TestParseNumber(t *testing.T) {
	for text, want := range map[string]tel.Number{
		"+49 (171) 100-0.1": tel.International("4917110001"),
		"030/12\u00a034":    isdn(tel.NatureUnknown, "0301234"),
		"*100#Ab":           isdn(tel.NatureUnknown, "*100#ab"),
	} {
		if got, err := tel.ParseNumber(text); err != nil || got != want {
			t.Errorf("%q: got %#v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"":      "has no digits",
		"+ -":   "has no digits",
		"49+1":  "+ may only come first",
		"++49":  "+ may only come first",
		"49f":   "'f' is not one of",
		"4\x00": `number "4\x00": '\x00' is not one of`,
	} {
		_, err := tel.ParseDigits(text)
		checkError(t, err, want)
	}
}

func TestStrings(t *testing.T) {
	for want, v := range map[string]fmt.Stringer{
		"+4917":                    tel.CallingPartyNumber{Number: tel.International("4917")},
		"030":                      isdn(tel.NatureUnknown, "030"),
		"31 (normal, unspecified)": tel.LocalCause(tel.NormalUnspecified),
		"126":                      tel.CauseValue(126),
		"262-01-7-9":               tel.CellGlobalID{LocationArea: tel.LocationArea{MCC: "262", MNC: "01", LAC: 7}, CI: 9},
		"0aff":                     tel.GenericDigits{Scheme: tel.SchemeBinary, Octets: []byte{10, 255}},
	} {
		if got := v.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWrittenForms(t *testing.T) {
	for want, v := range map[string]any{
		`{"digits":"49","nature":"international","plan":"isdn","endOfPulsing":true}`:                                                 tel.CalledPartyNumber{Number: tel.International("49"), EndOfPulsing: true},
		`{"qualifier":"9","digits":"","nature":"0","plan":"unknown","presentation":"allowed","screening":"userProvidedNotVerified"}`: tel.GenericNumber{Qualifier: 9},
		`{"value":"noCircuitChannelAvailable","location":"user","diagnostic":"0a"}`:                                                  tel.Cause{Value: tel.NoCircuitAvailable, Diagnostic: []byte{10}},
		`{"mcc":"262","mnc":"01","lac":7,"ci":9}`:                                                                                    tel.CellGlobalID{LocationArea: tel.LocationArea{MCC: "262", MNC: "01", LAC: 7}, CI: 9},
		`{"scheme":"ia5","digits":"12#"}`:                                                                                            tel.GenericDigits{Scheme: tel.SchemeIA5, Digits: "12#"},
		`"8090a3"`:                                                                                                                   tel.UserServiceInformation{0x80, 0x90, 0xa3},
		`"ordinary"`:                                                                                                                 tel.CategoryOrdinary,
	} {
		if got, err := json.Marshal(v); err != nil || string(got) != want {
			t.Errorf("got %s, %v; want %s", got, err, want)
		}
		var asJSON, asYAML any
		text, err := yaml.Marshal(v)
		if err != nil || yaml.Unmarshal(text, &asYAML) != nil || yaml.Unmarshal([]byte(want), &asJSON) != nil || !reflect.DeepEqual(asJSON, asYAML) {
			t.Errorf("got YAML %s, %v; want the same as %s", text, err, want)
		}
	}
}

type textCase struct {
	text  string
	value any
}

func TestShortForms(t *testing.T) {
	n := tel.International("4917")
	for _, c := range []textCase{
		{`"+49 17"`, n},
		{`"+49 17"`, tel.CalledPartyNumber{Number: n}},
		{`"+49 17"`, tel.CallingPartyNumber{Number: n}},
		{`"+49 17"`, tel.LocationNumber{Number: n}},
		{`"+49 17"`, tel.RedirectingNumber{Number: n}},
		{`"+49 17"`, tel.GenericNumber{CallingPartyNumber: tel.CallingPartyNumber{Number: n}}},
		{`"+49 17"`, tel.BCDNumber{Number: n}},
		{`112`, isdn(tel.NatureUnknown, "112")},
		{`{"digits": "+4917", "presentation": "restricted"}`, tel.RedirectingNumber{Number: n, Presentation: tel.PresentationRestricted}},
		{`"12#"`, tel.GenericDigits{Digits: "12#"}},
		{`17`, tel.UserBusy},
		{`17`, tel.LocalCause(tel.UserBusy)},
		{`"User busy"`, tel.LocalCause(tel.UserBusy)},
		{`{"value": 17, "location": "user"}`, tel.Cause{Value: tel.UserBusy}},
	} {
		for name, f := range formats {
			got := blank(c.value)
			if err := f.unmarshal([]byte(c.text), got); err != nil || !reflect.DeepEqual(pointee(got), c.value) {
				t.Errorf("%s %s: got %#v, %v", name, c.text, got, err)
			}
		}
	}
}

func TestUnquotedYAMLKeepsItsPlusSignAndZeros(t *testing.T) {
	var got []tel.Number
	err := yaml.Unmarshal([]byte("[+4917, 0017, {digits: 0017, nature: 3}]"), &got)
	want := []tel.Number{tel.International("4917"), isdn(tel.NatureUnknown, "0017"), isdn(tel.NatureNational, "0017")}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v, %v", got, err)
	}
}

func TestUnreadableForms(t *testing.T) {
	for want, c := range map[string]textCase{
		"'x' is not one of":                         {`"49x"`, tel.BCDNumber{}},
		"CalledPartyNumber has no screening":        {`{"screening": "networkProvided"}`, tel.CalledPartyNumber{}},
		"international, but its nature is national": {`{"digits": "+49", "nature": "national"}`, tel.Number{}},
		"one of data, isdn, telex, unknown":         {`{"plan": "e165"}`, tel.Number{}},
		`cause "128" is neither`:                    {`128`, tel.Cause{}},
		"cause has no value":                        {`{"location": "user"}`, tel.Cause{}},
		"takes digits, not octets":                  {`{"octets": "01"}`, tel.GenericDigits{}},
		"has length 1, needs 4":                     {`"01"`, tel.CUGInterlock{}},
		"not octets in hexadecimal":                 {`"809"`, tel.UserServiceInformation{}},
	} {
		for _, f := range formats {
			checkError(t, f.unmarshal([]byte(c.text), blank(c.value)), want)
		}
	}
	checkError(t, json.Unmarshal([]byte(`{"digit": "1"}`), new(tel.Number)), `unknown field "digit"`)
}

func TestEveryCauseNameReadsBack(t *testing.T) {
	for v := range tel.Interworking + 1 {
		checkTextRoundTrips(t, tel.LocalCause(v))
	}
}
