package scf

import (
	"time"

	"github.com/camelswitch/camelswitch/internal/platform/money"
)

// Cost returns the price of a call to any number that is answered at a time.
func Cost(t *Tariffs, answered time.Time, length time.Duration) money.Amount {
	m := meter{schedule: t.find(chargeable{usage: Call}), began: answered, answered: answered}
	return m.cost(length)
}

// Limit lowers both of an SCP's limits, before its first dialogue.
func (s *SCP) Limit(n int64) { s.open.limit, s.others.limit = n, n }
