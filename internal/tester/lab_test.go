package tester

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/node/prompts"
	"github.com/camelswitch/camelswitch/internal/tester/hook"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/testkit/memnet"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

const (
	alice = "491711000001"
	bob   = "+49301234"
)

// lab is an SCP and a configuration that leads to it, on the fake clock.
type lab struct {
	// keys are the subscriber's, in place of a phase 4 O-CSI, and sections the configuration's others.
	keys, sections string
	// scp is served unless it has no service at all, and then nobody listens.
	scp    scf.Config
	number string
	hooks  hook.Set
	// distance is how long the tester's messages take to reach the SCP.
	distance time.Duration
	// prepare, if set, sees the SCP's stack and the network first.
	prepare func(*ss7.Stack, *ss7test.Network)
}

func serving(s scf.Service) lab { return lab{scp: scf.Config{Default: s}} }

func trigger(phase tel.Phase, keys string) string {
	return fmt.Sprintf(`{scf: "%s", service_key: 100, phase: %d, %s}`, ss7test.SCPTitle, phase, keys)
}

// with runs f with a tester of the lab's SCP.
func (l lab) with(t *testing.T, f func(*Tester)) {
	t.Helper()
	if l.keys == "" {
		l.keys = "o_csi: " + trigger(4, "")
	}
	cfg, err := config.Parse("lab.yaml", fmt.Appendf(nil, `
node: {address: "%s", country_code: "49"}
links: [{name: scp, connect: "%s", point_code: 2}]
subscribers: [{msisdn: "%s", imsi: "001010000000001", %s}]
%s`, ss7test.SwitchTitle, ss7test.SCPAddress, alice, l.keys, l.sections))
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		network := &ss7test.Network{}
		if l.scp.Default != nil || l.scp.Services != nil {
			stack := ss7test.Start(t, ss7.Config{
				GlobalTitle: ss7test.SCPTitle, PointCode: ss7test.SCPPointCode, NetworkIndicator: ss7.National, AnswerAny: true, Network: network,
				Links: []ss7.LinkConfig{{Name: "switch", Listen: ss7test.SCPAddress}},
			})
			l.scp.Address = ss7test.SCPTitle
			scf.Serve(stack, l.scp)
			if l.prepare != nil {
				l.prepare(stack, network)
			}
		}
		opts := Options{Hooks: l.hooks, Network: network, ListenPacket: new(memnet.Network).ListenPacket, Prompts: prompts.New(story.Clips)}
		if l.distance > 0 {
			opts.Network = ss7test.Distant{Network: network, Delay: l.distance}
			defer time.Sleep(2 * l.distance) // for what is still on its way
		}
		if l.number != "" {
			opts.Number = new(story.Number(l.number))
		}
		tester, err := New(cfg, opts)
		if err != nil {
			t.Fatal(err)
		}
		f(tester)
	})
}

func (l lab) run(t *testing.T, plan Plan) (run *report.Run, err error) {
	t.Helper()
	l.with(t, func(tester *Tester) { run, err = tester.Run(context.Background(), plan) })
	return run, err
}

func parse(t testing.TB, text string) []*scenario.Scenario {
	t.Helper()
	all, err := scenario.Parse("s.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// play runs one scenario.
func (l lab) play(t *testing.T, text string) *report.Scenario {
	t.Helper()
	run, _ := l.run(t, Plan{Scenarios: parse(t, text)})
	return &run.Scenarios[0]
}

// explain returns all that a result says, with its ladders.
func explain(s *report.Scenario) string {
	lines := []string{fmt.Sprintf("%s %s: %s", s.Name, s.Verdict, s.Reason)}
	for _, e := range s.Unmet {
		lines = append(lines, e.String())
	}
	for i := range s.Calls {
		for _, f := range s.Calls[i].Findings {
			lines = append(lines, fmt.Sprintf("%s waived=%v %s", f.Rule.ID, f.Waived, f.Detail))
		}
		lines = append(lines, s.Calls[i].Ladder().String())
	}
	return strings.Join(lines, "\n")
}
