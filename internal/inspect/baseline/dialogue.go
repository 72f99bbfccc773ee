package baseline

import (
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/dissect"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/trace"
)

// dialogue has what the tester sent, and what the SCP did.
type dialogue struct{ sent, received side }

// side is what one end of a dialogue has sent.
type side struct {
	operations []*operation
	// messages has those that are not known to have crossed the other end's last, oldest first.
	messages [][]*operation
	ended    bool
}

func (d *dialogue) add(m *dissect.Message, operations []*operation, direction trace.Direction) {
	own, other := &d.sent, &d.received
	if direction == trace.Received {
		own, other = other, own
		other.answer(m.Time)
	}
	own.operations, own.messages = append(own.operations, operations...), append(own.messages, operations)
	ends := m.Type == tcap.End || m.Type == tcap.Abort
	// Either shows that a message was on its way when the dialogue ended.
	if m.Cause != nil && *m.Cause == tcap.UnrecognizedTransactionID && own.ended || ends && other.ended {
		own.crossed()
		other.crossed()
	}
	own.ended = own.ended || ends
}

// crossed marks the latest message as one that another run need not have.
func (s *side) crossed() {
	if last := len(s.messages) - 1; last >= 0 {
		for _, op := range s.messages[last] {
			op.byChance = true
		}
		s.messages = s.messages[:last]
	}
}

// answer notes the latency of the latest message that awaits an answer. An earlier one may have crossed its own.
func (s *side) answer(at time.Time) {
	const lookBack = 8
	for _, message := range slices.Backward(s.messages[max(len(s.messages)-lookBack, 0):]) {
		if !slices.ContainsFunc(message, func(op *operation) bool { return op.awaits }) {
			continue
		}
		for _, op := range message {
			if op.answered == nil {
				op.answered = new(at.Sub(op.at))
			}
		}
		return
	}
}

// simultaneous is how close the events of two legs are when either may be reported first.
const simultaneous = 50 * time.Millisecond

// untilRace cuts two plays of a dialogue short where the switch reported simultaneous events
// of two legs in another order, since the SCP was not told the same from there on.
func untilRace(old, now dialogue) (_, _ dialogue) {
	was, is := old.sent.operations, now.sent.operations
	for i := range min(len(was), len(is)) {
		if was[i].name == is[i].name && was[i].leg == is[i].leg {
			continue
		}
		if was[i].leg != is[i].leg && comesAtOnce(is[i], was[i:]) && comesAtOnce(was[i], is[i:]) {
			return old.before(i), now.before(i)
		}
		break
	}
	return old, now
}

// comesAtOnce reports whether the like of an event is simultaneous with the first of some operations.
func comesAtOnce(event *operation, rest []*operation) bool {
	return event.leg != 0 && slices.ContainsFunc(rest, func(op *operation) bool {
		return op.name == event.name && op.leg == event.leg && op.at.Sub(rest[0].at) < simultaneous
	})
}

// before returns the dialogue up to one of the operations that the tester sent.
func (d dialogue) before(sent int) dialogue {
	at := d.sent.operations[sent].at
	received := slices.DeleteFunc(slices.Clone(d.received.operations), func(op *operation) bool { return op.at.After(at) })
	return dialogue{side{operations: d.sent.operations[:sent]}, side{operations: received}}
}
