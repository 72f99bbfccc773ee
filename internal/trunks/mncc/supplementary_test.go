package mncc_test

import (
	"testing"

	wire "github.com/camelswitch/camelswitch/internal/wire/mncc"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

func invoke(reference uint32, op wire.Operation) wire.Message {
	return wire.Message{Type: wire.FacilityInd, Reference: reference, Facility: wire.Facility{0xa1, 6, 2, 1, 1, 2, 1, byte(op)}}
}

// consulting has the first call on hold, and a second one active.
func (m *msc) consulting() {
	m.Helper()
	m.answered()
	m.signal(wire.HoldInd, first, "HOLD_CNF 1", "trunks.Hold")
	m.say(setup(second), offered, "CALL_PROC_REQ 2 bearer=speech", "RTP_CONNECT 2 rtp=127.0.0.1:20002 codec=fr1")
	m.legs[1].Send(trunks.Answered{})
	m.expect("SETUP_RSP 2")
	m.signal(wire.SetupComplInd, second)
}

func TestTheStreamOfAMultipartyCallOutlastsTheCallThatHadIt(t *testing.T) {
	tell(t, func(m *msc) {
		m.consulting()
		m.say(invoke(second, wire.BuildMPTY), "trunks.Join")
		m.outcome(trunks.Released{Cause: tel.LocalCause(tel.ResourceUnavailable)})
		m.expect("FACILITY_REQ 2 facility=returnError(126)")
		m.say(invoke(second, wire.BuildMPTY), "trunks.Join")
		m.outcome(trunks.Answered{})
		m.expect("FACILITY_REQ 2 facility=returnResultLast")
		m.signal(wire.HoldInd, second, "HOLD_REJ 2 cause=29")
		m.legs[0].Send(trunks.Restricted{Treatment: tel.Treatment{Hold: tel.Reject}})
		m.say(invoke(second, wire.HoldMPTY), "FACILITY_REQ 2 facility=returnError(16)")
		m.say(invoke(second, wire.SplitMPTY), "FACILITY_REQ 2 facility=returnError(16)")
		m.say(invoke(second, 16), "FACILITY_REQ 2 facility=reject")
		m.say(wire.Message{Type: wire.FacilityInd, Reference: second, Facility: wire.Facility{0xa1, 0x7f}})

		m.legs[1].Send(trunks.Released{Cause: tel.LocalCause(tel.NormalCallClearing)})
		m.expect("trunks.Split", "trunks.Hold", "RTP_CONNECT 1 rtp=127.0.0.1:20000 codec=fr1", "DISC_REQ 2 cause=16")
		m.signal(wire.RelInd, second)
		if got := m.passes(m.legs[0]); got != "true true" {
			t.Errorf("audio passes in the call that is left: %s", got)
		}
		m.hangUp(first)
	})
}

func TestTheResultOfATransferGoesWithTheClearingThatOvertookIt(t *testing.T) {
	tell(t, func(m *msc) {
		m.consulting()
		m.say(invoke(second, wire.ExplicitCT), "trunks.Transfer")
		m.legs[1].Send(trunks.Released{Cause: tel.LocalCause(tel.NormalCallClearing)})
		m.expect()
		m.outcome(trunks.Answered{})
		m.expect("DISC_REQ 2 cause=16 facility=returnResultLast")
		m.signal(wire.RelInd, second)
		m.say(invoke(first, wire.ExplicitCT), "FACILITY_REQ 1 facility=returnError(16)")
		m.hangUp(first)
	})
}
