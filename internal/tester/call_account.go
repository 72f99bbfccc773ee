package tester

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/ccf"
	"github.com/camelswitch/camelswitch/internal/tester/account"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// ownClock is how far an SCP that times a call by its events may differ from the switch.
const ownClock = 150 * time.Millisecond

// use reads the call's records.
func (c *call) use(p *player, payer tel.Digits) (u account.Use, hers bool) {
	var lasted, unreported time.Duration
	// Each subscription that times the call, as a forwarded one has two, is told the whole of its length.
	reported := map[string]time.Duration{}
	var subscribers []tel.Digits
	for _, r := range terminalsOf[*phones](p.sw).recordsOf(c) {
		u.Kind += account.Kind(fmt.Sprintln(r.Calling, r.Called, r.Redirecting, r.Cell))
		u.Served = u.Served || !r.AnswerTime.IsZero()
		lasted = max(lasted, time.Duration(r.DurationMS)*time.Millisecond)
		for _, relationship := range r.CAMEL {
			if relationship.Subscriber != "" {
				subscribers = append(subscribers, relationship.Subscriber)
			}
			u.Granted += time.Duration(relationship.GrantedMS) * time.Millisecond
			if relationship.GrantedMS > 0 {
				reported[relationship.CSI+string(relationship.Subscriber)] += time.Duration(relationship.ReportedMS) * time.Millisecond
			}
			unreported += time.Duration(relationship.UnreportedMS) * time.Millisecond
		}
	}
	u.Surcharged = c.invocations != nil
	if d := c.dialled(p); d != nil {
		u.Kind += account.Kind(fmt.Sprintf("%x %x %d", d.Bearer, d.HighLayer, d.Category))
	}
	if lengths := slices.Sorted(maps.Values(reported)); lengths != nil {
		u.Shortest, u.Longest = lengths[0], lengths[len(lengths)-1]
	}
	fault, delay := p.faultIn(c)
	u.Fault = fault
	if u.Granted == 0 || unreported > ownClock || fault > account.Repeated {
		u.Shortest, u.Longest = max(lasted-ownClock, 0), lasted+ownClock+delay
	}
	return u, subscribers == nil || slices.Contains(subscribers, payer)
}

// recordsOf returns those of a call that has ended, in the order of its legs.
func (t *phones) recordsOf(c *call) []ccf.Record {
	id := uint64(c.number())
	t.sw.mu.Lock()
	defer t.sw.mu.Unlock()
	own := slices.DeleteFunc(slices.Clone(t.records), func(r ccf.Record) bool { return r.Call != id || r.Supplement })
	slices.SortFunc(own, func(a, b ccf.Record) int { return a.Leg - b.Leg })
	return own
}
