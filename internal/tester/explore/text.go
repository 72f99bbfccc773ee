package explore

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/camelswitch/camelswitch/internal/tester"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
)

// textWay is what a plain text has shown of the service in one direction.
type textWay struct {
	// verb is the step, and farEnd its key for whoever takes the text.
	verb, farEnd string
	// reported says that the SCP asked what became of it.
	reported bool
}

func surveyTexts(s *survey, play func(story) *tester.Result) {
	for _, way := range []textWay{{verb: "text", farEnd: "centre"}, {verb: "receive_text", farEnd: "phone"}} {
		result := play(story{steps: []step{{verb: way.verb, session: 1, begins: true}}})
		if !result.Served {
			continue
		}
		if s.price <= 0 && len(result.Balances) > 0 {
			s.price = result.Balances[0].Debit
		}
		way.reported = slices.ContainsFunc(result.Wire, func(o scenario.Occurrence) bool {
			return o.Component != nil && (&scenario.Target{Opcode: capsms.OpEventReportSMS}).Is(o.Component.Operation)
		})
		s.texts = append(s.texts, way)
	}
}

func hasTexts(s *survey) bool { return len(s.texts) > 0 }

func textMessage(d *draft) (s session) {
	way, after := d.texts[0], time.Duration(0)
	if d.chance(25) {
		way = oneOf(d, d.texts...)
	}
	var fields []field
	if d.chance(10) {
		const twoParts = 71 // in UCS2
		fields = append(fields, field{key: "words", value: oneOf(d, "Привет", strings.Repeat("ж", twoParts))})
	}
	if d.chance(25) {
		cause := oneOf(d, rp.MemoryCapacityExceeded, rp.ProtocolError)
		if way.farEnd == "centre" {
			cause = oneOf(d, rp.UnassignedNumber, rp.Congestion)
		}
		fields = append(fields, field{key: way.farEnd, value: oneOf(d, "absent", strconv.Itoa(int(cause)))})
	}
	if d.chance(50) {
		after = 100*time.Millisecond + d.upTo(time.Second)
		fields = append(fields, field{key: "after", value: after.String()})
	}
	s.add(0, way.verb, fields...)
	if way.reported && after > 0 && d.chance(20) {
		s.add(d.upTo(after/2), "abort", d.aborter()...)
	}
	if d.chance(10) {
		s.faults = append(s.faults, fault{verb: "delay", target: "initialDPSMS", by: d.delay()})
	}
	if way.reported {
		const report = "eventReportSMS"
		twice := fault{verb: "repeat", target: report}
		s.faults = append(s.faults, fault{verb: "delay", target: report, by: d.delay()}, twice, twice, fault{verb: "drop", target: report})
	}
	return s
}
