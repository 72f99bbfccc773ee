package phone

import (
	"sync"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

// referrer is a leg that can ask its peer for a [trunks.Transfer]. With is nil, or another leg of the same kind.
type referrer interface {
	Refer(to tel.Number, with trunks.Leg, outcome trunks.Handler)
}

// joiner is one that can ask for a [trunks.Join].
type joiner interface {
	Join(with trunks.Leg, outcome trunks.Handler)
}

// Transfer asks for a blind transfer. The channel is closed when [State.Refusal] shows how it has ended.
func (c *Call) Transfer(to tel.Number) <-chan struct{} { return c.refer(to, nil) }

// TransferWith is [Call.Transfer] to the party of another call of this phone's.
func (c *Call) TransferWith(other *Call) <-chan struct{} { return c.refer(tel.Number{}, other.leg) }

func (c *Call) refer(to tel.Number, with trunks.Leg) <-chan struct{} {
	outcome, ended := c.expectOutcome()
	if leg, able := c.leg.(referrer); able {
		leg.Refer(to, with, outcome)
	} else {
		outcome(notImplemented)
	}
	return ended
}

// Join asks for a multiparty call of this call and another, as [Call.Transfer] does for a transfer.
func (c *Call) Join(other *Call) <-chan struct{} {
	outcome, ended := c.expectOutcome()
	if leg, able := c.leg.(joiner); able {
		leg.Join(other.leg, outcome)
	} else {
		outcome(notImplemented)
	}
	return ended
}

var notImplemented = trunks.Released{Cause: tel.LocalCause(tel.FacilityNotImplemented)}

func (c *Call) expectOutcome() (trunks.Handler, <-chan struct{}) {
	ended := make(chan struct{})
	var once sync.Once
	end := func(refusal tel.CauseValue) {
		once.Do(func() {
			c.mu.Lock()
			defer c.mu.Unlock()
			c.state.Refusal = refusal
			close(ended)
		})
	}
	return func(e trunks.Event) {
		switch e := e.(type) {
		case trunks.Answered:
			end(0)
		case trunks.Released:
			end(e.Cause.Value)
		}
	}, ended
}
