package tester

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
)

// textWay is a direction of texts.
type textWay struct {
	name string
	// since is the first phase that has it (TS 23.078 7.3).
	since tel.Phase
	csi   func(*tel.Subscriber) **tel.SMSCSI
	takes func(scenario.Step) bool
}

var textWays = [...]textWay{
	{"MO-SMS-CSI", tel.Phase3, func(s *tel.Subscriber) **tel.SMSCSI { return &s.MOSMSCSI }, func(s scenario.Step) bool { return s.Text != nil }},
	{"MT-SMS-CSI", tel.Phase4, func(s *tel.Subscriber) **tel.SMSCSI { return &s.MTSMSCSI }, func(s scenario.Step) bool { return s.ReceiveText != nil }},
}

func textFacts(t *target) (facts []report.Fact) {
	for _, way := range textWays {
		if csi := *way.csi(t.cfg.First); csi != nil {
			facts = append(facts, serviceFact(way.name, csi.Service))
		}
	}
	return facts
}

func configureTexts(t *target, cfg *config.Config) {
	cfg.SMS = config.SMS{Centre: t.cfg.SMS.Centre, Timeout: t.cfg.SMS.Timeout}
}

// textPart is a scenario with the numbers that a target gives its texts.
type textPart struct {
	*scenario.Scenario
	target        *target
	other, centre tel.Number
	// phase is the earliest of its texts'.
	phase tel.Phase
}

func newTextPart(of *testCase) (_ part, inapplicable string) {
	s, t := of.Scenario, of.target
	c := &textPart{Scenario: s, target: t, other: t.otherNumber(tel.Criteria{}, scenario.MO), phase: tel.Phase4}
	c.centre = tel.International(tel.Digits(cmp.Or(t.cfg.SMS.Centre, t.cfg.Node.Address)))
	for _, way := range textWays {
		switch csi := *way.csi(t.cfg.First); {
		case !slices.ContainsFunc(s.Steps, way.takes):
		case csi == nil:
			return nil, "the configuration gives no " + way.name
		case csi.Service.Phase < tel.Phase(s.Needs.Phase):
			return nil, tooEarly(s, csi.Service)
		case s.Phase != 0 && tel.Phase(s.Phase) < way.since:
			return nil, fmt.Sprintf("phase %d has no %s", s.Phase, way.name)
		default:
			c.phase = min(c.phase, cmp.Or(tel.Phase(s.Phase), csi.Service.Phase))
		}
	}
	return c, ""
}

func (*textPart) needsOwnSwitch() bool { return false }

func (c *textPart) notices() []string {
	if c.InitialDPSMS == nil || c.InitialDPSMS.LostIn(c.phase) == "" {
		return nil
	}
	return []string{fmt.Sprintf("%s: initial_dp_sms has a field that phase %d lacks, so %s", c.File, c.phase, c.InitialDPSMS.LostIn(c.phase))}
}

func (*textPart) configure(*config.Config) {}

func (c *textPart) provision(sub *tel.Subscriber) {
	for _, way := range textWays {
		if csi := way.csi(sub); *csi != nil {
			*csi = &tel.SMSCSI{Service: adjusted(c.Scenario, (*csi).Service), TPDUTypes: (*csi).TPDUTypes}
		}
	}
	visit(c.Visited, sub)
}

func (*textPart) named(s *scenario.Step) *tel.Number {
	switch {
	case s.Text != nil:
		return s.Text.From
	case s.ReceiveText != nil:
		return s.ReceiveText.To
	}
	return nil
}

func (c *textPart) subscribers() []tel.Subscriber { return c.target.namedIn(c.Steps, c.named) }

// report has nothing to add to the trace and the actions.
func (*textPart) report(*player, func(trace.CallID) *report.Call) {}
