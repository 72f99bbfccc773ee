package gsmmap

import (
	"cmp"
	"errors"
	"slices"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// This file converts CSIs between MAP's form and [tel.CSI].

// AllPhases returns CAMEL phases 1 to 4.
func AllPhases() camel.SupportedCamelPhases {
	return camel.SupportsPhase1 | camel.SupportsPhase2 | camel.SupportsPhase3 | camel.SupportsPhase4
}

// Address returns an international E.164 number.
func Address(d tel.Digits) tel.BCDNumber { return tel.BCDNumber{Number: tel.International(d)} }

// expressible says why MAP cannot carry a CSI that the configuration allows, or returns nil.
func expressible(csi tel.CSI) error {
	for i, t := range csi {
		c := t.Criteria
		samePoint := func(other tel.Trigger) bool { return other.Point == t.Point }
		switch dialled := t.Point == tel.AnalysedInformation; {
		case t.Service.Phase != csi[0].Service.Phase:
			return errors.New("MAP gives all triggers of a CSI one phase")
		case !dialled && slices.ContainsFunc(csi[:i], samePoint):
			return errors.New("MAP has one trigger for each detection point")
		case dialled && (c.Inhibiting || len(c.Lengths)+len(c.BasicServices) > 0 || c.CallType != tel.AnyCall):
			return errors.New("MAP chooses a dialled service by numbers alone")
		case t.Point >= tel.TerminatingAttemptAuthorised && (len(c.Numbers)+len(c.Lengths) > 0 || c.CallType != tel.AnyCall):
			return errors.New("MAP's terminating criteria are basic services and causes alone")
		}
	}
	return nil
}

func newCSI(csi tel.CSI) *CSI {
	if len(csi) == 0 {
		return nil
	}
	out := &CSI{Phase: uint8(csi[0].Service.Phase)}
	for _, t := range csi {
		s := t.Service
		out.TDPData = append(out.TDPData, TDPData{TriggerDetectionPoint(t.Point), s.Key, Address(s.SCF), DefaultCallHandling(s.DefaultCallHandling)})
	}
	return out
}

// triggers returns those that are at one of the points. Any other is ignored (TS 29.002 17.7.1).
func (c *CSI) triggers(points ...TriggerDetectionPoint) (csi tel.CSI) {
	for _, d := range c.TDPData {
		if slices.Contains(points, d.Point) {
			csi = append(csi, tel.Trigger{Point: tel.TriggerPoint(d.Point), Service: service(d.GSMSCFAddress, d.ServiceKey, c.Phase, d.DefaultCallHandling)})
		}
	}
	return csi
}

func service(scf tel.BCDNumber, key tel.ServiceKey, phase uint8, handling DefaultCallHandling) tel.Service {
	s := tel.Service{SCF: scf.Digits, Key: key, Phase: min(cmp.Or(tel.Phase(phase), tel.Phase1), tel.Phase4)}
	if handling == ReleaseCall || handling > 31 {
		s.DefaultCallHandling = tel.ReleaseCall
	}
	return s
}

func newOCriteria(csi tel.CSI) (list []OCriteria) {
	for _, t := range csi {
		c := t.Criteria
		o := OCriteria{Point: TriggerDetectionPoint(t.Point), BasicServices: convert(c.BasicServices, serviceCode), Causes: convert(c.Causes, octet)}
		if len(c.Numbers)+len(c.Lengths) > 0 {
			o.DestinationNumber = &DestinationNumberCriteria{
				MatchType: Enabling, Lengths: c.Lengths,
				Numbers: convert(c.Numbers, func(n tel.Number) tel.BCDNumber { return tel.BCDNumber{Number: n} }),
			}
			if c.Inhibiting {
				o.DestinationNumber.MatchType = Inhibiting
			}
		}
		if c.CallType != tel.AnyCall {
			o.CallType = new(CallTypeCriteria(c.CallType - tel.Forwarded))
		}
		if o.DestinationNumber != nil || o.CallType != nil || len(o.BasicServices)+len(o.Causes) > 0 {
			list = append(list, o)
		}
	}
	return list
}

func (o OCriteria) criteria() (TriggerDetectionPoint, tel.Criteria) {
	_, c := TCriteria{BasicServices: o.BasicServices, Causes: o.Causes}.criteria()
	if d := o.DestinationNumber; d != nil {
		c.Numbers = convert(d.Numbers, func(n tel.BCDNumber) tel.Number { return n.Number })
		c.Lengths, c.Inhibiting = d.Lengths, d.MatchType == Inhibiting
	}
	if o.CallType != nil {
		c.CallType = tel.Forwarded + tel.CallTypeCriterion(*o.CallType)
	}
	return o.Point, c
}

func newTCriteria(csi tel.CSI) []TCriteria {
	return convert(newOCriteria(csi), func(o OCriteria) TCriteria { return TCriteria{o.Point, o.BasicServices, o.Causes} })
}

func (t TCriteria) criteria() (TriggerDetectionPoint, tel.Criteria) {
	return t.Point, tel.Criteria{
		BasicServices: convert(t.BasicServices, basicService),
		Causes:        convert(t.Causes, func(b []byte) tel.CauseValue { return tel.CauseValue(b[0] & 0x7f) }),
	}
}

// updated returns csi after an HLR has sent a new one, new criteria, both or neither.
func updated[C interface {
	criteria() (TriggerDetectionPoint, tel.Criteria)
}](csi tel.CSI, sent *CSI, list []C, points ...TriggerDetectionPoint) tel.CSI {
	csi = slices.Clone(csi)
	if sent != nil {
		csi = sent.triggers(points...)
	}
	for _, item := range list {
		point, criteria := item.criteria()
		for i := range csi {
			if csi[i].Point == tel.TriggerPoint(point) {
				csi[i].Criteria = criteria
			}
		}
	}
	return csi
}

func updatedOCSI(csi tel.CSI, sent *CSI, criteria []OCriteria) tel.CSI {
	return updated(csi, sent, criteria, CollectedInfo, RouteSelectFailure)
}

func updatedTCSI(csi tel.CSI, sent *CSI, criteria []TCriteria) tel.CSI {
	return updated(csi, sent, criteria, TermAttemptAuthorized, TBusy, TNoAnswer)
}

func newDCSI(csi tel.CSI) *DCSI {
	if len(csi) == 0 {
		return nil
	}
	d := &DCSI{Phase: uint8(csi[0].Service.Phase)}
	for _, t := range csi {
		for _, n := range t.Criteria.Numbers {
			s := t.Service
			d.Criteria = append(d.Criteria, DPAnalysedInfoCriterium{tel.BCDNumber{Number: n}, s.Key, Address(s.SCF), DefaultCallHandling(s.DefaultCallHandling)})
		}
	}
	return d
}

func updatedDCSI(csi tel.CSI, sent *DCSI) tel.CSI {
	if sent == nil {
		return csi
	}
	phase := cmp.Or(sent.Phase, uint8(tel.Phase3))
	if sent.Phase != 0 {
		csi = nil
	} else if len(csi) > 0 {
		csi, phase = slices.Clone(csi), uint8(csi[0].Service.Phase)
	}
	for _, c := range sent.Criteria {
		csi = append(csi, tel.Trigger{
			Point:    tel.AnalysedInformation,
			Service:  service(c.GSMSCFAddress, c.ServiceKey, phase, c.DefaultCallHandling),
			Criteria: tel.Criteria{Numbers: []tel.Number{c.DialledNumber.Number}},
		})
	}
	return csi
}

func serviceCode(s tel.BasicService) camel.ExtBasicServiceCode {
	if s.Bearer {
		return camel.ExtBasicServiceCode{ExtBearerService: []byte{s.Code}}
	}
	return camel.ExtBasicServiceCode{ExtTeleservice: []byte{s.Code}}
}

func basicService(c camel.ExtBasicServiceCode) tel.BasicService {
	if len(c.ExtBearerService) > 0 {
		return tel.BasicService{Bearer: true, Code: c.ExtBearerService[0]}
	}
	return tel.BasicService{Code: c.ExtTeleservice[0]}
}

func convert[A, B any](from []A, f func(A) B) (to []B) {
	for _, a := range from {
		to = append(to, f(a))
	}
	return to
}
