package mncc

import (
	"cmp"
	"slices"

	wire "github.com/camelswitch/camelswitch/internal/wire/mncc"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

// This file is hold, multiparty calls, transfer and deflection, as a phone asks for them.

// TS 24.083 2.1.2.
func (l *leg) receiveHold() {
	if l.state != active || l.multiparty || l.restricted.Hold == tel.Reject {
		l.refuse(wire.HoldRej, tel.FacilityRejected)
		return
	}
	hold(l)
	l.send(&wire.Message{Type: wire.HoldCnf})
}

// TS 24.083 2.1.3.
func (l *leg) receiveRetrieve() {
	if !l.held || l.multiparty {
		l.refuse(wire.RetrieveRej, tel.FacilityRejected)
		return
	}
	retrieve(l)
	l.send(&wire.Message{Type: wire.RetrieveCnf})
}

func hold(legs ...*leg) {
	for _, l := range legs {
		if l.phone != nil && l.phone.connected == l {
			l.disconnectStream()
		}
		l.held = true
		l.tellHold()
	}
}

// retrieve makes a call, or those of a multiparty call, the phone's active one.
func retrieve(legs ...*leg) {
	if !slices.ContainsFunc(legs, func(l *leg) bool { return l.phone != nil && l.phone.connected == l }) {
		legs[0].takeStream()
	}
	for _, l := range legs {
		l.held = false
		l.tellHold()
	}
}

// tellHold tells call control whether the phone is away from this leg. It is in a multiparty call by the one that has its stream.
func (l *leg) tellHold() {
	if away := l.held || l.multiparty && l.phone.connected != l; away != l.away {
		l.away = away
		l.tell(trunks.Hold{Held: away})
	}
}

// calls returns the phone's calls that go on: l with the rest of its multiparty call if it is in one, and the others.
func (l *leg) calls() (own, others []*leg) {
	if l.phone == nil {
		return []*leg{l}, nil
	}
	for _, other := range l.phone.legs {
		switch {
		case other.released:
		case other == l || other.multiparty && l.multiparty:
			own = append(own, other)
		case other.state != present && other.state != confirmed: // one that waits has no part
			others = append(others, other)
		}
	}
	return own, others
}

func (l *leg) receiveFacility(f wire.Facility) {
	invoke, ok := f.Invoke()
	if !ok {
		return
	}
	own, others := l.calls()
	var served bool
	switch invoke.Operation {
	case wire.ExplicitCT:
		served = l.transfer(invoke, others)
	case wire.BuildMPTY:
		served = l.buildMultiparty(invoke, others)
	case wire.HoldMPTY, wire.RetrieveMPTY, wire.SplitMPTY:
		served = l.state == active && l.changeMultiparty(invoke.Operation, own, others)
		if served {
			l.answer(invoke.Answer(0))
		}
	default:
		l.answer(invoke.Reject())
		return
	}
	if !served {
		l.answer(invoke.Answer(wire.IllegalOperation))
	}
}

func (l *leg) answer(f wire.Facility) { l.send(&wire.Message{Type: wire.FacilityReq, Facility: f}) }

// outcome returns a handler that calls done as the trunk's owner. A leg that is released
// meanwhile is not cleared before, since its clearing may have to carry the answer.
func (l *leg) outcome(invoke wire.Invoke, full wire.Refusal, done func()) trunks.Handler {
	l.invoking = true
	return func(e trunks.Event) {
		l.trunk.owner.Post(func() {
			var refusal wire.Refusal
			if failure, failed := e.(trunks.Released); failed && failure.Cause.Value == tel.ResourceUnavailable {
				refusal = full
			} else if failed {
				refusal = wire.IllegalOperation
			}
			l.invoking = false
			l.conclude(invoke, refusal, done)
		})
	}
}

func (l *leg) conclude(invoke wire.Invoke, refusal wire.Refusal, done func()) {
	if refusal == 0 {
		done()
	}
	switch {
	case l.state == null || l.state == disconnectIndication || l.state == releaseRequest:
	case l.released, refusal == 0 && invoke.Operation == wire.ExplicitCT: // TS 24.091 4.1
		l.close()
		l.clearWith(wire.DiscReq, disconnectIndication, *cmp.Or(l.ending, new(tel.LocalCause(tel.NormalCallClearing))), invoke.Answer(refusal))
	default:
		l.answer(invoke.Answer(refusal))
	}
}

// transfer reports whether the phone has the two calls for it: one on hold, and one that is not (TS 24.091 4.1).
func (l *leg) transfer(invoke wire.Invoke, others []*leg) bool {
	if len(others) != 1 || l.invoking || l.multiparty || others[0].multiparty || l.held == others[0].held {
		return false
	}
	asker, other := l, others[0]
	if other.held { // it has been answered, as the asker must have been
		asker, other = other, asker
	}
	asker.tell(trunks.Transfer{With: other.owner.Handle, Outcome: l.outcome(invoke, wire.ResourcesNotAvailable, func() {})})
	return true
}

// buildMultiparty reports whether the phone has a call to add: one of the two sides is on hold, and one is a single call (TS 24.084 1.1).
func (l *leg) buildMultiparty(invoke wire.Invoke, others []*leg) bool {
	if len(others) == 0 || l.invoking || l.state != active {
		return false
	}
	other := others[0]
	if side, _ := other.calls(); other.state != active || other.held == l.held || len(side) != len(others) {
		return false
	}
	l.tell(trunks.Join{With: other.owner.Handle, Outcome: l.outcome(invoke, wire.TooManyParticipants, func() {
		l.multiparty, other.multiparty = true, true
		l.settleMultiparty(true)
	})})
	return true
}

// changeMultiparty reports whether the calls' states allow the operation. A phone may
// take the last call of a multiparty call for one still, so that is served too.
func (l *leg) changeMultiparty(op wire.Operation, own, others []*leg) bool {
	mayHold := func(legs []*leg) bool {
		return !slices.ContainsFunc(legs, func(m *leg) bool { return m.restricted.Hold == tel.Reject })
	}
	rest := slices.DeleteFunc(slices.Clone(own), func(m *leg) bool { return m == l })
	switch {
	case op == wire.RetrieveMPTY && l.held:
		retrieve(own...)
	case op == wire.HoldMPTY && !l.held && mayHold(own):
		hold(own...)
	case op == wire.SplitMPTY && !l.held && len(others) == 0 && mayHold(rest):
		hold(rest...)
		l.split()
		retrieve(l)
		l.settleMultiparty(false)
	default:
		return false
	}
	return true
}

func (l *leg) split() {
	l.multiparty = false
	l.tell(trunks.Split{})
}

// settleMultiparty follows a change in who is in the multiparty call of l's phone. One party alone is an ordinary call again.
func (l *leg) settleMultiparty(activate bool) {
	if l.phone == nil {
		return
	}
	members := slices.DeleteFunc(slices.Clone(l.phone.legs), func(m *leg) bool { return m.released || !m.multiparty })
	if len(members) == 1 {
		members[0].split()
	}
	if len(members) > 0 && (activate || !members[0].held) {
		retrieve(members...)
	}
}

// deflection returns where a phone that refuses its call wants that to go, and what to answer it (TS 24.072 4.1.1).
func (l *leg) deflection(f wire.Facility) (*tel.Number, wire.Facility) {
	invoke, ok := f.Invoke()
	if !ok || invoke.Operation != wire.CallDeflection {
		return nil, nil
	}
	to, err := invoke.DeflectedTo()
	switch {
	case l.released, l.state != present && l.state != confirmed, l.restricted.Diversion == tel.Reject:
		return nil, invoke.Answer(wire.IllegalOperation)
	case err != nil:
		return nil, invoke.Answer(wire.InvalidDeflection)
	}
	return &to, invoke.Answer(0)
}
