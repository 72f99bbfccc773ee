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
	party := cmp.Or(c.caller, called)
	if party == nil {
		return s
	}
	state := party.State()
	s.from, s.to, s.began = party.Setup.Calling.String(), party.Setup.Called.String(), state.Began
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
