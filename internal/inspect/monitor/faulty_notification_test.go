package monitor_test

import (
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	. "github.com/camelswitch/camelswitch/internal/testkit/story" //nolint:revive // stories read as prose
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

var withNotifications = With(`m_csi: {scf: "491710000099", service_key: 300, events: attach}, ss_csi: {scf: "491710000099", services: cd}`)

// notified is a gsmSCF's end of a notification's dialogue, which has a menu's means.
func notified(name string, event func(*Story), tell func(*menu)) script {
	return script{name: name, config: withNotifications, tell: func(s *Story) {
		m := &menu{s: s}
		m.listen()
		event(s)
		tell(m)
	}}
}

func attaches(s *Story) { s.Register(Alice, time.Hour) }

func deflects(s *Story) {
	s.DialFrom("pstn", Bob, Alice)
	s.Called(Alice).Send(trunks.Released{Cause: tel.LocalCause(tel.RedirectionToNewDestination), Deflection: new(Number(Carol))})
}

func (m *menu) acknowledges(op gsmmap.Opcode, parameter ...byte) *menu {
	m.Result(m.request, ss7.Opcode(op), parameter)
	return m
}

const noteMM = gsmmap.OpNoteMMEvent

var faultyNotifications = []script{
	notified("notification.no-outcome", attaches, func(m *menu) { m.ends() }),
	notified("notification.no-outcome after accepting", deflects, func(m *menu) { m.sends().ends() }),
	notified("notification.stray-result to another invoke", attaches, func(m *menu) {
		m.request++
		m.acknowledges(noteMM).ends()
	}),
	notified("notification.stray-result of another operation", deflects, func(m *menu) { m.acknowledges(noteMM, 0x30, 0).ends() }),
	notified("notification.stray-result twice", attaches, func(m *menu) { m.acknowledges(noteMM).acknowledges(noteMM).ends() }),
	notified("notification.unanswered at all", attaches, func(*menu) {}),
	notified("notification.unanswered after accepting", attaches, func(m *menu) { m.sends() }),
	notified("notification.unanswered in an abort", deflects, func(m *menu) { m.Abort(nil) }),
	notified("notification.not-closed by a result", attaches, func(m *menu) { m.acknowledges(noteMM).sends() }),
	notified("notification.not-closed by an error", attaches, func(m *menu) { m.fails(gsmmap.DataMissing).sends() }),
	notified("notification.operation", attaches, func(m *menu) { m.acknowledges(noteMM).invokes(notifies, bye).ends() }),
	notified("notification.context-refused", attaches, func(m *menu) { m.Refuse(gsmmap.MMEventReporting.Name()) }),

	notified("error.not-permitted for a mobility event", attaches, func(m *menu) { m.fails(gsmmap.SystemFailure).ends() }),
	notified("error.not-permitted for a supplementary service", deflects, func(m *menu) { m.fails(gsmmap.MMEventNotSupported).ends() }),
	notified("encoding.mistyped in a notification's result", attaches, func(m *menu) { m.acknowledges(noteMM, 2, 1, 0).ends() }),
}

func TestLawfulAnswersToNotifications(t *testing.T) {
	lawful := []script{
		notified("with no parameter", attaches, func(m *menu) { m.acknowledges(noteMM).ends() }),
		notified("with an empty one", deflects, func(m *menu) { m.acknowledges(gsmmap.OpSSInvocationNotification, 0x30, 0).ends() }),
		notified("with an extension container", attaches, func(m *menu) { m.acknowledges(noteMM, 0x30, 2, 0x30, 0).ends() }),
		notified("after accepting, and within timer m", attaches, func(m *menu) { m.sends().waits(14 * time.Second).acknowledges(noteMM).ends() }),
		notified("of an event that it lacks", attaches, func(m *menu) { m.fails(gsmmap.MMEventNotSupported).ends() }),
		notified("of a stranger", deflects, func(m *menu) { m.fails(gsmmap.UnknownSubscriber).ends() }),
		notified("not yet, when the capture ends", attaches, func(m *menu) { m.waits(14 * time.Second) }),
	}
	lawful[len(lawful)-1].cutShort = true
	for _, sc := range lawful {
		t.Run(sc.name, func(t *testing.T) {
			events := sc.run(t)
			if sent := messages(events); len(sent) == 0 || !sent[0].WithSCF() {
				t.Fatal("the monitor has nothing to judge")
			}
			expect(t, "in the switch", events)
			expect(t, "in a capture", captured(events))
		})
	}
}

func (m *menu) listen() {
	m.s.SCP.Listen(mapdialogue.GsmSCF, func(tc *ss7.Dialogue) ss7.Handler {
		m.Dialogue = tc
		return func(in ss7.Indication) {
			if in.Kind == ss7.Begin {
				m.request = in.Components[0].InvokeID
			}
		}
	})
}
