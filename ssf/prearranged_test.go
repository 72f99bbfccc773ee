package ssf_test

import (
	"testing"

	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// TS 29.078 14.1.2.1.1: nothing else would tell the gsmSCF that its events will never come.
func TestACallThatIsReleasedWithNoReportHasNoPrearrangedEnd(t *testing.T) {
	Run(t, "ssf: {end: prearranged}", func(s *Story) {
		alice := s.Dial(Bob)
		scp := s.Asked()
		scp.Send(Arm(Notify(camel.OAnswer, 2)), Continue)
		alice.HangUp()
		scp.Got("End")
	})
}
