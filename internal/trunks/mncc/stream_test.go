package mncc_test

import (
	"testing"
	"time"

	wire "github.com/camelswitch/camelswitch/internal/wire/mncc"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/trunks"
)

func TestThePayloadTypeTellsTheCodecOfFramesThatAreCalledFullRate(t *testing.T) {
	for payloadType, octets := range map[uint32]int{3: 33, 0: 160, 8: 160, 96: 0} {
		tell(t, func(m *msc) {
			m.say(setup(first), offered, "CALL_PROC_REQ 1 bearer=speech")
			codec := wire.Codec{PayloadType: payloadType, Frame: wire.FullRate}
			if octets == 0 {
				m.say(m.stream(first, codec), "released 65", "DISC_REQ 1 cause=65")
				m.signal(wire.RelInd, first)
				return
			}
			m.say(m.stream(first, codec), "RTP_CONNECT 1 rtp=127.0.0.1:20000 codec="+codec.String())
			m.legs[0].Audio().Play(media.Ringing)
			b := make([]byte, 1500)
			if n, _, err := m.gateway.ReadFrom(b); err != nil || n != 12+octets || uint32(b[1]&0x7f) != payloadType {
				t.Errorf("payload type %d is sent as %x (%v)", payloadType, b[:n], err)
			}
			m.hangUp(first)
		})
	}
}

func TestACallEndsWhenItsAudioStopsButNotOnHold(t *testing.T) {
	tell(t, func(m *msc) {
		m.passes(m.answered())
		m.signal(wire.HoldInd, first, "HOLD_CNF 1", "trunks.Hold")
		time.Sleep(90 * time.Second)
		m.expect("PROGRESS_REQ 1 progress=8")
		m.signal(wire.RetrieveInd, first, "RTP_CONNECT 1 rtp=127.0.0.1:20000 codec=fr1", "RETRIEVE_CNF 1", "trunks.Hold")
		time.Sleep(10 * time.Second)
		m.passes(m.legs[0])
		time.Sleep(59 * time.Second)
		m.expect("PROGRESS_REQ 1 progress=8")
		time.Sleep(2 * time.Second)
		m.expect("released 102", "DISC_REQ 1 cause=102")
		m.signal(wire.RelInd, first)
	})
}

func TestNothingIsSentForAPhoneThatIsBeingPaged(t *testing.T) {
	tell(t, func(m *msc) {
		m.trunk.Dial(trunks.Setup{Contact: imsi}, m.owner())
		time.Sleep(61 * time.Second)
		m.expect("SETUP_REQ 1 imsi=" + imsi + " bearer=speech")
		m.signal(wire.AlertInd, 1, "trunks.Progress")
		time.Sleep(61 * time.Second)
		m.expect("PROGRESS_REQ 1 progress=32")
		m.hangUp(1)
	})
}

func TestACallThatWaitsDoesNotTakeTheStreamThatItIsToldOf(t *testing.T) {
	tell(t, func(m *msc) {
		talking := m.answered()
		waiting := m.trunk.Dial(trunks.Setup{Contact: imsi}, m.owner())
		m.expect("SETUP_REQ 1 imsi=" + imsi + " bearer=speech")
		m.say(wire.Message{Type: wire.CallConfInd, Reference: 1, IMSI: imsi})
		m.say(m.stream(1, fullRate), "RTP_CONNECT 1 rtp=127.0.0.1:20000 codec=fr1")
		if got := m.passes(talking) + ", " + m.passes(waiting); got != "true true, false false" {
			t.Errorf("audio of the call and the waiting one: %s", got)
		}
		m.hangUp(1)
		m.hangUp(first)
	})
}
