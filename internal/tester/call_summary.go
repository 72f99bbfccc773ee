package tester

import (
	"cmp"
	"time"

	"github.com/camelswitch/camelswitch/ccf"
	"github.com/camelswitch/camelswitch/internal/lab/phone"
)

// noteUses takes from a leg's record whose services the call met, and the time that they were told of.
func noteUses(p *sessionProgress, r *ccf.Record) {
	for i := 0; i < len(r.CAMEL) && !r.Supplement; i++ {
		p.addUse(use{r.CAMEL[i].Subscriber, time.Duration(r.CAMEL[i].ReportedMS) * time.Millisecond})
	}
}

func (c *call) summary() summary {
	s := summary{releasedBy: c.releaser()}
	called := c.answerer()
	if first := cmp.Or(c.caller, called); first != nil {
		s.from, s.to, s.began = first.Setup.Calling.String(), first.Setup.Called.String(), first.State().Began
	}
	if v := c.origin; v != nil && v.outcome() != "" {
		s.from, s.to, s.began = v.first.numberOf(v.asker).String(), v.to.String(), v.asked
		s.cause = cause{int(v.refusal), v.refusal.String()}
	}
	party := cmp.Or(c.present(), called)
	if party == nil {
		return s
	}
	state := party.State()
	s.cause = cause{int(state.Cause.Value), state.Cause.Value.String()}
	// A service may keep the answer from the caller, or answer her itself.
	for _, p := range [...]*phone.Call{party, called} {
		if p == nil || s.answered {
			continue
		}
		state = p.State()
		s.answered = !state.Answered.IsZero()
		if s.answered {
			s.talked = max(state.Released.Sub(state.Answered), 0)
		}
	}
	return s
}
