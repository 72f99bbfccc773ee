package tester

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	engine "github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/node"
	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/service/notification"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/trace"
)

var notificationService = service{
	facts: notificationFacts, configure: func(*target, *config.Config) {}, newTerminals: newNotifier, of: scenario.Notifications, newPart: newMobilityPart,
}

func notificationFacts(t *target) (facts []report.Fact) {
	if csi := t.cfg.First.SSCSI; csi != nil {
		facts = append(facts, report.Fact{Name: "SS-CSI", Value: fmt.Sprint("SCP ", csi.SCF)})
	}
	if csi := t.cfg.First.MCSI; csi != nil {
		facts = append(facts, report.Fact{Name: "M-CSI", Value: fmt.Sprintf("SCP %s, service key %d", csi.SCF, csi.Key)})
	}
	return facts
}

// unmarked says why the SCP would not be told of all that a scenario needs, if it would not.
func (t *target) unmarked(s *scenario.Scenario) string {
	sub, ofCalls, ofMobility := t.cfg.First, len(s.Needs.SSCSI) > 0, len(s.Needs.MCSI) > 0 || s.Has(scenario.Notifications)
	switch {
	case ofCalls && sub.SSCSI == nil:
		return "the configuration gives no SS-CSI"
	case ofMobility && sub.MCSI == nil:
		return "the configuration gives no M-CSI"
	case (ofCalls || ofMobility) && sub.IMSI == "":
		return "the subscriber has no imsi, which a notification needs"
	}
	if i := slices.IndexFunc(s.Needs.SSCSI, func(need config.SupplementaryServices) bool { return !need.MarkedIn(sub.SSCSI) }); i >= 0 {
		return fmt.Sprint("the SS-CSI does not have the service ", s.Needs.SSCSI[i])
	}
	if i := slices.IndexFunc(s.Needs.MCSI, func(need config.MobilityEvents) bool { return !need.MarkedIn(sub.MCSI) }); i >= 0 {
		return fmt.Sprint("the M-CSI does not have the event ", s.Needs.MCSI[i])
	}
	return ""
}

// notifier is the terminals of notifications, which have no equipment: it follows those that the switch sends.
type notifier struct {
	sw      *testSwitch
	service node.Service
	// awaited is the registration that is being made, until the switch tells of it.
	awaited atomic.Pointer[registration]
}

func newNotifier(s *testSwitch, _ accessOptions, _ *node.Options) (terminals, error) {
	return &notifier{sw: s}, nil
}

func (t *notifier) open(node.Options) error {
	all := t.sw.node.Services()
	t.service = all[slices.IndexFunc(all, func(s node.Service) bool { return s.Name() == notification.Name })]
	return nil
}

func (*notifier) close() error { return nil }

func (t *notifier) idle() bool { return t.service.Counts().Active == 0 }

func (t *notifier) inProgress(context.Context) (ids []trace.CallID) {
	t.sw.only.holds(func() bool {
		for _, d := range t.sw.only.dialogues {
			if _, notifies := t.sw.only.notifications[d.call]; notifies && d.answer == 0 {
				ids = append(ids, d.call)
			}
		}
		return true
	})
	return ids
}

// awaitAnswers returns when each notification has its answer, or MAP's timer has run out.
// A scenario that may cause one has a switch of its own.
func (t *notifier) awaitAnswers() {
	if t.sw.only != nil {
		_ = t.service.Wait(context.Background()) // it fails only with its context
	}
}

// noteRecord learns of a notification before its Begin is traced, and of its outcome.
func (t *notifier) noteRecord(record engine.Record) {
	r, notifies := record.(*notification.Record)
	if !notifies || t.sw.only == nil {
		return
	}
	id := r.Summary().ID
	t.sw.only.addNotification(id, r.Call)
	if r.Call != 0 {
		return
	}
	if own := t.awaited.Swap(nil); own != nil {
		t.sw.know(own, id)
		t.sw.only.addAction(id, string(atPhone), own.does)
	}
	if own, known := sessionOf[*registration](t.sw, id); known {
		own.told.Store(new(*r))
	}
}

// addNotification notes a session that is one, and the call that it tells of or zero.
func (o *observation) addNotification(id, of trace.CallID) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.notifications == nil {
		o.notifications = map[trace.CallID]trace.CallID{}
	}
	o.notifications[id] = of
}
