package tester

import (
	"sync/atomic"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// setback is a scenario's key interrogation at work in its HLR. The zero value does nothing.
type setback struct {
	kind scenario.Interrogation
	// met says that the SCP has asked something on which it has a bearing.
	met atomic.Bool
}

// intercept takes an interrogation that is to have no result.
func (s *setback) intercept(r *mapdialogue.Request) (taken bool) {
	_, interrogates := r.Argument.(*gsmmap.AnyTimeInterrogationArg)
	if !interrogates || s.kind != scenario.InterrogationRefused && s.kind != scenario.InterrogationUnanswered {
		return false
	}
	s.met.Store(true)
	if s.kind == scenario.InterrogationRefused {
		r.Fail(&gsmmap.Error{Code: gsmmap.ATINotAllowed})
	}
	return true
}

// reduce takes from a result what the HLR is not to know.
func (s *setback) reduce(info *gsmmap.SubscriberInfo, wanted gsmmap.RequestedInfo) {
	switch l := info.LocationInformation; {
	case s.kind == scenario.FoundDetached && (wanted.LocationInformation || wanted.SubscriberState):
		info.LocationInformation = nil
		if wanted.SubscriberState {
			info.SubscriberState = &camel.SubscriberState{NetDetNotReachable: new(camel.IMSIDetached)}
		}
	case s.kind == scenario.FoundInNoCell && l != nil:
		info.LocationInformation = &camel.LocationInformation{VLRNumber: l.VLRNumber, MSCNumber: l.MSCNumber}
	default:
		return
	}
	s.met.Store(true)
}

// missed says why the SCP has not met the setback, if there is one and it has not.
func (s *setback) missed() string {
	switch {
	case s.kind == "" || s.met.Load():
		return ""
	case s.kind == scenario.FoundDetached:
		return "the SCP did not ask the HLR for her location or state"
	case s.kind == scenario.FoundInNoCell:
		return "the SCP did not ask the HLR for her location"
	}
	return "the SCP sent no anyTimeInterrogation"
}
