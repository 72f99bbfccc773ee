package node_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

func TestReloadChangesNewCallsAlone(t *testing.T) {
	Run(t, "", func(s *Story) {
		alice, _, scp := s.Talk(Control(), Grant(600))
		if err := s.Node.Reload(Config(t, "subscribers: []\nroutes: [{prefix: '4', trunk: phones}]\nssf: {tssf: 1s}")); err != nil {
			t.Fatal(err)
		}
		s.Logged("until a restart", "sections:[ssf]")
		s.Dial(Carol)
		s.NotAsked()
		Equal(s, s.Called(Carol).Trunk, "phones")
		s.Wait(time.Second)
		alice.HangUp()
		scp.Got("Continue: ACR leg 1 10 inactive; ERB oDisconnect leg 1 request cause 16")
	})
}

func TestDrainWaitsAndThenReleasesWithReportsAndRecords(t *testing.T) {
	Run(t, "", func(s *Story) {
		short, _, _ := s.Talk()
		long, bob, scp := s.Talk(Control(), Grant(600), Inquire(2), Furnish(1, camel.OverwriteData, 1))
		ctx, stop := context.WithTimeout(s.T.Context(), 10*time.Second)
		defer stop()
		go s.Node.Drain(ctx)
		synctest.Wait()
		s.Dial(Bob).Is("released 41")
		s.Wait(4 * time.Second)
		short.HangUp()
		s.Wait(6 * time.Second)
		long.Is("released 41")
		bob.Is("released 41")
		scp.Got("End: ACR leg 1 100 inactive; CIR leg 2 attempt 0 stopped 00:10 connected 100 cause 41")
		s.Recorded(
			"incoming phones +49301234 4s cause 16 by party [O-CSI leg 1 continued]",
			"outgoing pstn +49301234 4s cause 16 by switch [O-CSI leg 2 continued]",
			"incoming phones +49301234 10s cause 41 by switch [O-CSI leg 1 continued 01]",
			"outgoing pstn +49301234 10s cause 41 by switch [O-CSI leg 2 continued]")
	})
}
