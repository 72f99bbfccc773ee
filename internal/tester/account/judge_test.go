package account

import (
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
)

// lasting returns a call that was reported as so many tenths of a second.
func lasting(tenths int) Use {
	length := time.Duration(tenths) * time.Second / 10
	return Use{Served: true, Shortest: length, Longest: length}
}

func with(fault Fault, u Use) Use {
	u.Fault = fault
	return u
}

// costing returns a part that begins with a balance of 1.
func costing(cents money.Amount, uses ...Use) *Part {
	return &Part{Before: money.Unit, After: money.Unit - cents*money.Cent, Uses: uses}
}

// verdictOn judges two parts, a and b, and returns what b's first miss wants, or else "uneven", "doubt" or "".
func verdictOn(t *testing.T, expect string, a, b *Part) string {
	t.Helper()
	parsed, err := scenario.Parse("s.yaml", []byte("steps: [part: a, dial, part: b, dial]\nexpect: "+expect))
	if err != nil {
		t.Fatal(err)
	}
	a.Name, b.Name = "a", "b"
	switch j := (&Statement{Scenario: parsed[0], Parts: []*Part{a, b}}).Judge(); {
	case j.Misses != nil:
		return j.Misses[len(j.Misses)-1].Want
	case j.Uneven:
		return "uneven"
	case j.Doubt != "":
		return "doubt"
	}
	return ""
}

func TestJitterExcusesOnlyWhatItCanExplain(t *testing.T) {
	const differs = `part "b" to cost the same as part "a"`
	for name, c := range map[string]struct {
		a, b *Part
		want string
	}{
		"the same":                     {costing(2, lasting(12)), costing(2, lasting(13)), ""},
		"a cent more for the same":     {costing(20, lasting(12)), costing(21, lasting(12)), differs},
		"the next second had begun":    {costing(2, lasting(20)), costing(3, lasting(21)), "uneven"},
		"rounded to the nearest":       {costing(1, lasting(14)), costing(2, lasting(15)), "uneven"},
		"a tenth more, in proportion":  {costing(12, lasting(12)), costing(13, lasting(13)), "uneven"},
		"a tenth more, and twice":      {costing(12, lasting(12)), costing(26, lasting(13)), differs},
		"the shorter is dearer":        {costing(2, lasting(21)), costing(3, lasting(20)), differs},
		"never meant to be as long":    {costing(2, lasting(12)), costing(6, lasting(52)), differs},
		"both free":                    {costing(0, lasting(12)), costing(0, lasting(12)), "doubt"},
		"only the second is free":      {costing(2, lasting(12)), costing(0, lasting(12)), differs},
		"the second got what was left": {costing(2, lasting(12)), &Part{Before: money.Cent, Uses: []Use{lasting(12)}}, "doubt"},
	} {
		if got := verdictOn(t, "{debits: {b: {same_as: a}}}", c.a, c.b); got != c.want {
			t.Errorf("%s: %q, want %q", name, got, c.want)
		}
	}
}

func TestInvariants(t *testing.T) {
	const more, less = "no more taken than for the same use made plainly", "no less taken than for the same use made plainly"
	elsewhere, late := lasting(20), costing(30, with(Aborted, lasting(10)))
	elsewhere.Kind, late.Lag = "abroad", 5*time.Second
	for name, c := range map[string]struct {
		b    *Part
		want string
	}{
		"two calls, twice the price":  {costing(20, lasting(20), lasting(20)), ""},
		"two calls for one":           {costing(10, lasting(20), lasting(25)), less},
		"repeated, and charged twice": {costing(20, with(Repeated, lasting(20))), more},
		"another number":              {costing(50, elsewhere), ""},
		"a refund of too much":        {costing(-1, Use{}), "no rise of the balance"},
		"unanswered":                  {costing(1, Use{}), "no debit where nothing was answered or accepted"},
		"aborted while ringing":       {costing(60, Use{Fault: Aborted}), "the reservation back after an abort"},
		"aborted, and all is kept":    {costing(60, with(Aborted, lasting(10))), more},
		"aborted, and free":           {costing(0, with(Aborted, lasting(30))), ""},
		"aborted, and learnt late":    {late, ""},
		"the reports were lost":       {costing(60, Use{Fault: Lost}), ""},
		"below zero":                  {costing(101, lasting(900)), "no overdraft"},
		"clamped at zero":             {&Part{Before: 15 * money.Cent, Uses: []Use{lasting(20), lasting(20)}}, "no more use than the credit pays for"},
	} {
		if got := verdictOn(t, "{account: sound}", costing(10, lasting(20)), c.b); got != c.want {
			t.Errorf("%s: %q, want %q", name, got, c.want)
		}
	}
}
