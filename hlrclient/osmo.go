package hlrclient

import (
	"errors"
	"fmt"
	"os"
	"strings"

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
	h.c.osmo.get("subscriber.by-msisdn-"+string(r.MSISDN)+".info", func(value string, err error) {
		if err != nil {
			done(Routing{}, osmoFailure(err))
			return
		}
		done(h.route(r, parseOsmoSubscriber(value)))
	})
}

func osmoFailure(err error) *Failure {
	f := &Failure{Cause: tel.TemporaryFailure, Reason: "osmo-hlr: " + err.Error()}
	switch refusal, refused := errors.AsType[controlError](err); {
	case refused && strings.HasPrefix(string(refusal), "No such subscriber"):
		f.Cause = tel.UnallocatedNumber
	case refused || errors.Is(err, errNotControl):
		f.Cause = tel.ProtocolError
	case errors.Is(err, os.ErrDeadlineExceeded):
		f.Cause = tel.RecoveryOnTimerExpiry
	}
	return f
}

// osmoSubscriber is the part of osmo-hlr's record that bears on a call.
type osmoSubscriber struct {
	imsi           tel.IMSI
	msc            string
	barred, purged bool
}

// parseOsmoSubscriber reads lines of a name, a tab and a value.
func parseOsmoSubscriber(info string) (s osmoSubscriber) {
	for line := range strings.SplitSeq(info, "\n") {
		switch name, value, _ := strings.Cut(line, "\t"); name {
		case "imsi":
			s.imsi = tel.IMSI(value)
		case "vlr_number":
			s.msc = value
		case "nam_cs":
			s.barred = value == "0"
		case "ms_purged_cs":
			s.purged = value == "1"
		}
	}
	return s
}

func (h osmoHLR) route(r Request, s osmoSubscriber) (Routing, *Failure) {
	const shortestIMSI = 6
	if n := len(s.imsi); n < shortestIMSI || n > longestNumber || strings.Trim(string(s.imsi), "0123456789") != "" {
		return Routing{}, &Failure{Cause: tel.ProtocolError, Reason: "osmo-hlr: the answer has no IMSI"}
	}
	if s.barred {
		return Routing{}, &Failure{Cause: tel.BearerCapabilityNotAuthorized, Reason: "osmo-hlr: the subscriber has no circuit-switched access"}
	}
	entry, _ := h.c.directory.Load().Find(r.MSISDN)
	sub := &entry.Subscriber
	sub.MSISDN, sub.IMSI = r.MSISDN, s.imsi
	route := Routing{Subscriber: sub, State: &camel.SubscriberState{NotProvidedFromVLR: true}, Trunk: h.c.cfg.OsmoHLR.Trunks[s.msc]}
	if s.msc == "" {
		route.State = &camel.SubscriberState{NetDetNotReachable: new(camel.NotRegistered)}
	} else if s.purged {
		route.State = &camel.SubscriberState{NetDetNotReachable: new(camel.MSPurged)}
	}
	route, failure := applyServices(r, route)
	if failure == nil && route.State.NotProvidedFromVLR && route.ForwardTo == nil && route.Trunk == "" {
		return Routing{}, &Failure{Cause: tel.NoRouteToDestination, Reason: fmt.Sprintf("osmo-hlr: no trunk is given for the MSC %q", s.msc)}
	}
	return route, failure
}
