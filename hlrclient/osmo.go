package hlrclient

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/camelswitch/camelswitch/internal/engine/osmohlr"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// OsmoHLR describes an osmo-hlr.
type OsmoHLR struct {
	// Control is the host:port of its control interface.
	Control string
	// Trunks maps the name of each MSC, as osmo-hlr has it, to the trunk that leads there.
	Trunks map[string]string
}

// osmoHLR is a GMSC's view of osmo-hlr, which knows where a subscriber is and nothing of her services.
type osmoHLR struct{ c *Client }

func (h osmoHLR) SendRoutingInfo(r Request, done func(Routing, *Failure)) {
	// The number becomes part of a command.
	if r.MSISDN == "" || len(r.MSISDN) > longestNumber || strings.Trim(string(r.MSISDN), "0123456789") != "" {
		done(Routing{}, &Failure{Cause: tel.InvalidNumberFormat, Reason: "the number is no MSISDN"})
		return
	}
	h.c.osmo.Subscriber(r.MSISDN, func(s osmohlr.Subscriber, err error) {
		if err != nil {
			done(Routing{}, osmoFailure(err))
			return
		}
		done(h.route(r, s))
	})
}

func osmoFailure(err error) *Failure {
	f := &Failure{Cause: tel.TemporaryFailure, Reason: "osmo-hlr: " + err.Error()}
	switch refusal, refused := errors.AsType[osmohlr.Refusal](err); {
	case refused && strings.HasPrefix(string(refusal), "No such subscriber"):
		f.Cause = tel.UnallocatedNumber
	case refused || errors.Is(err, osmohlr.ErrNotControl):
		f.Cause = tel.ProtocolError
	case errors.Is(err, os.ErrDeadlineExceeded):
		f.Cause = tel.RecoveryOnTimerExpiry
	}
	return f
}

func (h osmoHLR) route(r Request, s osmohlr.Subscriber) (Routing, *Failure) {
	const shortestIMSI = 6
	if n := len(s.IMSI); n < shortestIMSI || n > longestNumber || strings.Trim(string(s.IMSI), "0123456789") != "" {
		return Routing{}, &Failure{Cause: tel.ProtocolError, Reason: "osmo-hlr: the answer has no IMSI"}
	}
	if s.Barred {
		return Routing{}, &Failure{Cause: tel.BearerCapabilityNotAuthorized, Reason: "osmo-hlr: the subscriber has no circuit-switched access"}
	}
	entry, _ := h.c.find(r.MSISDN)
	sub := &entry.Subscriber
	sub.MSISDN, sub.IMSI = r.MSISDN, s.IMSI
	route := Routing{Subscriber: h.c.amended(sub), State: &camel.SubscriberState{NotProvidedFromVLR: true}, Trunk: h.c.cfg.OsmoHLR.Trunks[s.MSC]}
	if s.MSC == "" {
		route.State = &camel.SubscriberState{NetDetNotReachable: new(camel.NotRegistered)}
	} else if s.Purged {
		route.State = &camel.SubscriberState{NetDetNotReachable: new(camel.MSPurged)}
	}
	route, failure := applyServices(r, route)
	if failure == nil && route.State.NotProvidedFromVLR && route.ForwardTo == nil && route.Trunk == "" {
		return Routing{}, &Failure{Cause: tel.NoRouteToDestination, Reason: fmt.Sprintf("osmo-hlr: no trunk is given for the MSC %q", s.MSC)}
	}
	return route, failure
}
