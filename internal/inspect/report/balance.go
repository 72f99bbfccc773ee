package report

import (
	"fmt"

	"github.com/camelswitch/camelswitch/internal/platform/money"
)

// Balance is an account before and after a scenario, or a part of one.
type Balance struct {
	MSISDN string       `json:"msisdn"`
	Part   string       `json:"part,omitempty"`
	Before money.Amount `json:"before"`
	After  money.Amount `json:"after"`
	// Credited is what hooks added in between, and Debit what the SCP took.
	Credited money.Amount `json:"credited,omitempty"`
	Debit    money.Amount `json:"debit"`
}

// String returns such as "first: balance 10.00 before, 9.82 after, debit 0.18".
func (b Balance) String() string {
	line := fmt.Sprintf("balance %v before, %v after, debit %v", b.Before, b.After, b.Debit)
	if b.Credited != 0 {
		line += fmt.Sprintf(", credited by hooks %v", b.Credited)
	}
	if b.Part != "" {
		line = b.Part + ": " + line
	}
	return line
}
