package explore

import (
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit/faulty"
)

func TestExploringFindsAFaultInTexts(t *testing.T) {
	t.Parallel()
	l := usual
	l.triggers, l.textFault = "mo_sms_csi: %[1]s", faulty.ChargesEachTextReport
	eachSeed(t, 100, func(t *testing.T, plan Plan) {
		run, text, err := l.explore(t, plan)
		if err != nil || run.Explored.Kinds == 0 || !strings.Contains(text, "repeat: eventReportSMS") {
			t.Error(err, text)
		}
	})
}
