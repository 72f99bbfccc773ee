package tester

import (
	"context"

	engine "github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/node"
	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/internal/tester/relay"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
)

// displays is the terminals of USSD: a phone for whomever the SCP begins a session with.
type displays struct {
	sw *testSwitch
	// incoming has those sessions, if a step waits for any.
	incoming chan *menu
}

func newDisplays(s *testSwitch, _ accessOptions, _ *node.Options) (terminals, error) {
	return &displays{sw: s, incoming: make(chan *menu, maxIncoming)}, nil
}

func (t *displays) open(node.Options) error {
	t.sw.node.USSD.SetPhones(t)
	return nil
}

func (*displays) close() error { return nil }

func (t *displays) idle() bool { return t.sw.node.USSD.Counts().Active == 0 }

func (t *displays) inProgress(context.Context) []trace.CallID {
	return t.sw.node.USSD.Newest(scenario.MaxNames + 1)
}

// noteRecord learns of a session that the SCP begins, before its Begin is traced. A shared switch keeps none.
func (t *displays) noteRecord(record engine.Record) {
	r, isUSSD := record.(*ussd.Record)
	if !isUSSD || r.Direction != ussd.Terminating || r.Outcome != "" || t.sw.only == nil {
		return
	}
	id, m := record.Summary().ID, newMenu(t.sw, t.sw.only)
	m.unheeded = !t.sw.awaitsUSSD
	if m.unheeded {
		t.sw.only.setAside(id)
	}
	t.sw.know(m, id)
}

// Reach implements [ussd.Phones].
func (t *displays) Reach(msisdn tel.Digits, s *ussd.Session) (ussd.Phone, bool) {
	m, known := sessionOf[*menu](t.sw, s.ID)
	if !known {
		m = newMenu(t.sw, nil)
		m.id, m.unheeded = s.ID, true
	}
	m.subscriber = msisdn
	if m.unheeded {
		return m, true
	}
	select {
	case t.incoming <- m:
		return m, true
	default:
		return nil, false
	}
}

// ussdAddressee returns the IMSI or MSISDN that the Begin of a USSD dialogue is for (TS 23.078 5.5.1.1.2), if it says.
func ussdAddressee(begin []byte) (user tel.Digits, is bool) {
	m, _ := tcap.Decode(begin) // the stack answers what is broken
	if !relay.BeginsUSSD(&m) {
		return "", false
	}
	if references, _ := gsmmap.ReferencesIn(m.Dialogue.Request.UserInformation); references.Destination != nil {
		return references.Destination.Digits, true
	}
	for _, c := range m.Components {
		arg, _ := gsmmap.ReadArgument(gsmmap.OpUnstructuredSSNotify, gsmmap.NetworkUnstructuredSS, c.Parameter) // a request's is the same
		if notify, ok := arg.(*gsmmap.UnstructuredSSNotifyArg); ok && notify.MSISDN != nil {
			return notify.MSISDN.Digits, true
		}
	}
	return "", true
}
