package money

import (
	"encoding/json"
	"errors"
	"testing"

	"go.yaml.in/yaml/v3"
)

func TestAmountsAreReadAndPrintedExactly(t *testing.T) {
	for _, c := range []struct {
		text           string
		want           Amount
		printed, short string
	}{
		{"0.18", 180_000, "0.18", "0.18"},
		{"10", 10_000_000, "10.00", "10"},
		{"010", 10_000_000, "10.00", "10"},
		{"-.5", -500_000, "-0.50", "-0.5"},
		{"-0", 0, "0.00", "0"},
		{"0.0000010", 1, "0.000001", "0.000001"},
		{"2.5e-3", 2500, "0.0025", "0.0025"},
		{"999999999999.999999", Max - 1, "999999999999.999999", "999999999999.999999"},
	} {
		got, err := Parse(c.text)
		if err != nil || got != c.want || got.String() != c.printed || got.Short() != c.short {
			t.Errorf("%s: %d, %v, %s, %v", c.text, got, got, got.Short(), err)
		}
	}
	for _, text := range []string{"", ".", "1,5", "1/3", "0x10", "1_000", "NaN", "1 EUR", "0.0000001", "1000000000000.000001", "-1e13", "1e999999999"} {
		got, err := Parse(text)
		if err == nil {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}

func TestTheNoiseOfFloatingPointIsRoundedAway(t *testing.T) {
	for text, want := range map[string]Amount{"9.819999999999999": 982 * Cent, "0.30000000000000004": 30 * Cent, "-2.7e-17": 0} {
		got, err := ParseNearest(text)
		if err != nil || got != want {
			t.Errorf("%s: %v, %v", text, got, err)
		}
	}
}

func TestArithmeticRefusesOverflow(t *testing.T) {
	second, err := (10 * Cent).Scale(1, 60)
	if err != nil || second != 1667 {
		t.Errorf("a second at 0.10 a minute: %v, %v", second, err)
	}
	_, scaled := Max.Scale(1<<62, 3)
	_, added := Max.Add(Millionth)
	if !errors.Is(scaled, ErrRange) || !errors.Is(added, ErrRange) {
		t.Error(scaled, added)
	}
}

func TestFilesHoldAmountsAsNumbers(t *testing.T) {
	type file struct{ A, B, C Amount }
	want := file{10 * Unit, Max - 1, 18 * Cent}
	var fromYAML, fromJSON file
	err := errors.Join(
		yaml.Unmarshal([]byte(`{a: 10, b: 999999999999.999999, c: "0.18"}`), &fromYAML),
		json.Unmarshal([]byte(`{"A": 10, "B": 999999999999.999999, "C": "0.18"}`), &fromJSON))
	if err != nil || fromYAML != want || fromJSON != want {
		t.Error(fromYAML, fromJSON, err)
	}
	asYAML, _ := yaml.Marshal(want)
	asJSON, _ := json.Marshal(want)
	if string(asYAML) != "a: 10.00\nb: 999999999999.999999\nc: 0.18\n" || string(asJSON) != `{"A":10.00,"B":999999999999.999999,"C":0.18}` {
		t.Errorf("%s%s", asYAML, asJSON)
	}
}
