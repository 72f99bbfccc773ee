package ccf

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/hlrclient"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
	"github.com/camelswitch/camelswitch/trunks"
)

// This file is the optimal routeing of late forwarding: the visited MSC hands the call back, and the gateway forwards it.

// gatewayReleaseTime is how long a gateway that has taken a call back may leave its connection to the visited MSC.
const gatewayReleaseTime = 5 * time.Second

// offerToGateway asks the gateway to forward the call, and forwards it here if the gateway does not.
// It reports whether there is a gateway to ask.
func (l *leg) offerToGateway(f *forwarding) bool {
	b, c, t := l.bcsm, l.bcsm.call, l.terminal()
	if t.handBack == nil || f.bySCF || !l.attempt.mayForward() {
		return false
	}
	if barring := l.attempt.served.Barring; barring.Outgoing || barring.OutgoingInternational {
		return false // the gateway would not know of it
	}
	t.asked++
	asked := t.asked
	t.handBack(c.resumption(&l.attempt, f), c.ID, func(refusal error) {
		c.Post(func() {
			switch {
			case t.asked != asked || l.pic != routing || b.leg(l.id) != l || l.party != nil || l.peer != nil || !l.wanted():
			case refusal != nil:
				c.Tell(trace.Progressed, func() string { return "forwarded here, and not by the gateway: " + refusal.Error() })
				l.forwardHere(f)
			default:
				l.noAnswer.Start(c, gatewayReleaseTime, func() { b.releaseAll(tel.LocalCause(tel.NormalUnspecified)) })
			}
		})
	})
	return true
}

// mayForward reports whether a supplementary service may forward the call once more.
func (a *attempt) mayForward() bool {
	return a.Treatment.Diversion != tel.Reject && a.forwardings < maxForwardings && (a.Redirection == nil || a.Redirection.Counter < maxForwardings)
}

// resumption checks the criteria of Collected_Info, which the gateway is not sent (TS 23.078 4.6.11.1.2).
func (c *call) resumption(a *attempt, f *forwarding) hlrclient.Resumption {
	sub, forwarded := *a.served, *a
	forwarded.callCase, forwarded.Called = tel.MF, *f.destination()
	sub.OCSI = slices.DeleteFunc(slices.Clone(sub.OCSI), func(t tel.Trigger) bool { return t.Point == tel.CollectedInfo })
	if service, met := c.selectService(a.served.OCSI, tel.CollectedInfo, &forwarded, 0); met {
		sub.OCSI = slices.Insert(sub.OCSI, 0, tel.Trigger{Point: tel.CollectedInfo, Service: service})
	}
	to := f.to
	if !sub.TIFCSI { // the gateway may be in another country (TS 23.078 4.3.4.1)
		to = c.plan.DialPlan.Normalise(to)
	}
	return hlrclient.Resumption{Subscriber: &sub, ForwardTo: to, Reason: f.reason, Withheld: f.withheld, BasicService: a.BasicService(), CUG: a.CUG}
}

// awaitResumption lets the visited MSC hand l back until it is answered or released. R may be nil.
func (l *leg) awaitResumption(r *hlrclient.Resumable) {
	if r == nil {
		return
	}
	l.resumable = r
	r.Await(func(resumption hlrclient.Resumption, answer func(accepted bool)) {
		l.bcsm.call.Post(func() {
			if l.resumable == r {
				l.resume(resumption, answer)
			}
		})
	})
}

var errNotResumed = errors.New("the gateway did not take the call back")

// enterOwnVisited goes from a GMSC's leg to the visited MSC in the same switch, between which no MAP is needed.
func (l *leg) enterOwnVisited(a attempt, msisdn tel.Digits) {
	c, visit := l.bcsm.call, &hlrclient.Visit{MSISDN: msisdn, Reference: a.reference}
	if c.sw.cfg.ForwardsAsGateway {
		visit.Resume = func(r hlrclient.Resumption, _ trace.CallID, done func(error)) {
			visited := l.peer
			c.Post(func() {
				refusal := errNotResumed
				if visited != nil && l.peer == visited && l.pic != active {
					l.resume(r, func(accepted bool) {
						if accepted {
							refusal = nil
						}
					})
				}
				done(refusal)
			})
		}
	}
	l.enterVisited(a, visit)
}

func (l *leg) stopAwaitingResumption() {
	l.resumable.Stop()
	l.resumable = nil
}

// resume takes the call back, and to T_Busy or T_No_Answer (TS 23.078 4.5.3.1.11).
func (l *leg) resume(r hlrclient.Resumption, answer func(accepted bool)) {
	accepted := l.attempt.mayForward() && l.wanted() && l.bcsm.call.reaches(r)
	answer(accepted)
	if !accepted {
		return
	}
	// Her forwarded leg meets the CSIs that the visited MSC chose, and a gsmSCF's Connect still those from the HLR.
	sub := *l.attempt.served
	sub.OCSI, sub.DCSI = r.Subscriber.OCSI, r.Subscriber.DCSI
	f := &forwarding{to: r.ForwardTo, reason: r.Reason, withheld: r.Withheld, served: &sub}
	if f.reason == tel.DeflectedImmediately && l.pic == alerting {
		f.reason = tel.DeflectedDuringAlerting
	}
	l.attempt.CUG = cmp.Or(r.CUG, l.attempt.CUG) // a trunk may not have carried it there
	l.send(trunks.Released{Cause: f.cause()})
	l.failToForward(f)
}

// reaches reports whether a forwarded leg has a route from here, or a service that may give it one.
func (c *call) reaches(r hlrclient.Resumption) bool {
	to := c.plan.DialPlan.Normalise(r.ForwardTo).Digits
	return len(r.Subscriber.OCSI)+len(r.Subscriber.DCSI) > 0 || c.plan.Register.HLR(to) != nil || len(c.plan.Routes.find(to)) > 0
}
