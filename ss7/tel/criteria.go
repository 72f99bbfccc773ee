package tel

import (
	"slices"
	"strings"
)

// Criteria are the conditions of a trigger (TS 23.078 4.2.1.2). All that are
// present must be met, so the zero value is always met.
type Criteria struct {
	// Numbers and Lengths together are the destination number criterion.
	Numbers []Number
	Lengths []int
	// Inhibiting turns that criterion round: a match prevents triggering.
	Inhibiting    bool
	BasicServices []BasicService
	CallType      CallTypeCriterion
	Causes        []CauseValue
}

// CallTypeCriterion is the forwarding triggering criterion.
type CallTypeCriterion uint8

// The values of CallTypeCriterion.
const (
	AnyCall CallTypeCriterion = iota
	Forwarded
	NotForwarded
)

// BasicService is a teleservice or bearer service, or a group of them (TS 29.002 17.7.9, 17.7.10).
type BasicService struct {
	Bearer bool
	Code   uint8
}

// Codes of teleservices and bearer services.
const (
	AllServices          = 0x00
	AllSpeechServices    = 0x10
	Telephony            = 0x11
	EmergencyCalls       = 0x12
	GeneralDataCircuit   = 0x1f // bearer service: synchronous, general
	teleserviceGroupMask = 0xf0
	bearerGroupMask      = 0xf8
)

// Includes reports whether s is the service other or a group that contains it.
func (s BasicService) Includes(other BasicService) bool {
	group := other.Code & teleserviceGroupMask
	if other.Bearer {
		group = other.Code & bearerGroupMask
	}
	return s.Bearer == other.Bearer && (s.Code == AllServices || s.Code == group || s.Code == other.Code)
}

// BasicService returns the basic service that the call's bearer stands for (TS 29.007 10.2.2).
func (d *CallData) BasicService() BasicService {
	const capability, unrestrictedDigital = 0x1f, 0x08
	if len(d.Bearer) > 0 && d.Bearer[0]&capability == unrestrictedDigital {
		return BasicService{Bearer: true, Code: GeneralDataCircuit}
	}
	return BasicService{Code: Telephony}
}

// Encounter is a call's arrival at a trigger detection point.
type Encounter struct {
	Point        TriggerPoint
	Called       Number
	BasicService BasicService
	Forwarded    bool
	// Cause is why the call failed, at a point that is a failure.
	Cause CauseValue
}

// Select returns the service of the first trigger that e meets.
func (csi CSI) Select(e Encounter, plan DialPlan) (Service, bool) {
	for i := range csi {
		if t := &csi[i]; t.Point == e.Point && t.Criteria.met(e, plan) {
			return t.Service, true
		}
	}
	return Service{}, false
}

func (c *Criteria) met(e Encounter, plan DialPlan) bool {
	includes := func(s BasicService) bool { return s.Includes(e.BasicService) }
	return c.destinationMet(e, plan) &&
		(len(c.BasicServices) == 0 || slices.ContainsFunc(c.BasicServices, includes)) &&
		(c.CallType == AnyCall || (c.CallType == Forwarded) == e.Forwarded) &&
		(len(c.Causes) == 0 || slices.Contains(c.Causes, e.Cause))
}

func (c *Criteria) destinationMet(e Encounter, plan DialPlan) bool {
	if len(c.Numbers) == 0 && len(c.Lengths) == 0 {
		return true
	}
	match := slices.Contains(c.Lengths, len(e.Called.Digits)) || slices.ContainsFunc(c.Numbers, func(n Number) bool {
		called := e.Called
		// Only dialled services compare across natures of address: TS 23.078 4.2.1.2.2.3.
		if e.Point == AnalysedInformation && n.Nature != called.Nature {
			n, called = plan.Normalise(n), plan.Normalise(called)
			if n.Nature != NatureInternational {
				return false
			}
		}
		return n.Nature == called.Nature && strings.HasPrefix(string(called.Digits), string(n.Digits))
	})
	return match != c.Inhibiting
}
