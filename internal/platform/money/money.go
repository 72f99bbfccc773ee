// Package money is an exact decimal amount, of no currency in particular.
package money

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Amount counts millionths. Amounts compare with < and ==, and two that lie within
// Max can be added or subtracted with + and -. A sum of many needs Add.
type Amount int64

// Amounts to reckon with.
const (
	Millionth Amount = 1
	Cent             = 10_000 * Millionth
	Unit             = 100 * Cent
	// Max is the largest amount, and -Max the smallest.
	Max = 1_000_000_000_000 * Unit
)

// ErrRange says that an amount is beyond Max.
var ErrRange = errors.New("an amount is at most 1000000000000")

// decimal is a number as JSON and YAML write one, short enough to be cheap to read.
var decimal = regexp.MustCompile(`^[-+]?(\d{1,40}(\.\d{0,40})?|\.\d{1,40})([eE][-+]?\d{1,2})?$`)

// Parse reads a decimal number such as 0.18. It refuses one that it cannot hold exactly.
func Parse(text string) (Amount, error) {
	millionths, err := millionthsOf(text)
	if err != nil {
		return 0, err
	}
	if !millionths.IsInt() {
		return 0, fmt.Errorf("%s has more than six decimal places", text)
	}
	return within(millionths.Num())
}

// ParseNearest is Parse for what another program has worked out, perhaps in floating
// point: it rounds to the nearest millionth.
func ParseNearest(text string) (Amount, error) {
	millionths, err := millionthsOf(text)
	if err != nil {
		return 0, err
	}
	rounded, _ := new(big.Int).SetString(millionths.FloatString(0), 10)
	return within(rounded)
}

func millionthsOf(text string) (*big.Rat, error) {
	if !decimal.MatchString(text) {
		return nil, fmt.Errorf("%.60q is not an amount such as 0.18", text)
	}
	number, _ := new(big.Rat).SetString(text)
	return number.Mul(number, big.NewRat(int64(Unit), 1)), nil
}

func within(millionths *big.Int) (Amount, error) {
	if millionths.CmpAbs(big.NewInt(int64(Max))) > 0 {
		return 0, ErrRange
	}
	return Amount(millionths.Int64()), nil
}

// Add returns a+b, or ErrRange.
func (a Amount) Add(b Amount) (Amount, error) {
	sum := big.NewInt(int64(a))
	return within(sum.Add(sum, big.NewInt(int64(b))))
}

// Scale returns a*times/per, rounded up to a millionth, or ErrRange. per must be positive.
func (a Amount) Scale(times, per int64) (Amount, error) {
	product := big.NewInt(int64(a))
	product.Mul(product, big.NewInt(times)).Add(product, big.NewInt(per-1))
	return within(product.Div(product, big.NewInt(per)))
}

// Abs returns the amount without its sign.
func (a Amount) Abs() Amount { return max(a, -a) }

// String has two decimal places, and more where they are not zero: 10.00, 0.0025.
func (a Amount) String() string {
	text := big.NewRat(int64(a), int64(Unit)).FloatString(6)
	return text[:len(text)-4] + strings.TrimRight(text[len(text)-4:], "0")
}

// Short has only the decimal places that are not zero: 10, 0.5.
func (a Amount) Short() string {
	return strings.TrimSuffix(strings.TrimRight(a.String(), "0"), ".")
}

// MarshalText is String.
func (a Amount) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText is Parse. It also reads a YAML scalar, as written and never as a float.
func (a *Amount) UnmarshalText(text []byte) (err error) {
	*a, err = Parse(string(text))
	return err
}

// MarshalJSON writes a number.
func (a Amount) MarshalJSON() ([]byte, error) { return a.MarshalText() }

// UnmarshalJSON reads a number, or a string that holds one.
func (a *Amount) UnmarshalJSON(data []byte) error {
	return a.UnmarshalText([]byte(strings.Trim(string(data), `"`)))
}

// MarshalYAML writes a number.
func (a Amount) MarshalYAML() (any, error) {
	return &yaml.Node{Kind: yaml.ScalarNode, Value: a.String()}, nil
}
