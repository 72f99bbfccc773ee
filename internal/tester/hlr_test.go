package tester

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/testkit/locator"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

type enquiry = gsmmap.AnyTimeInterrogationArg

func locating(change func(*camel.InitialDP, *enquiry) time.Duration) lab {
	s := &locator.Service{Change: change}
	l := serving(s.Serve)
	l.prepare = func(stack *ss7.Stack, _ *ss7test.Network) { s.Stack.Store(stack) }
	l.keys = "o_csi: " + trigger(4, "") + ", t_csi: " + trigger(4, "")
	return l
}

func told(answers ...string) string {
	for i := range answers {
		answers[i] = "anyTimeInterrogation, " + locator.Told(answers[i])
	}
	return "\nexpect: {operations: [" + strings.Join(answers, ", ") + "], never: [cancelFailed, error, abort]}"
}

func TestTheHLRTellsWhatTheScenarioHas(t *testing.T) {
	t.Parallel()
	const (
		home, call = " at " + string(ss7test.SwitchTitle), "steps: [dial, answer, hang up]"
		inFrance   = " at 33609000001 in 208-01-1-2"
	)
	byIMSI := func(idp *camel.InitialDP, q *enquiry) {
		q.SubscriberIdentity = gsmmap.SubscriberIdentity{IMSI: idp.IMSI}
	}
	for name, c := range map[string]struct {
		text   string
		change func(*camel.InitialDP, *enquiry)
	}{
		"caller":       {call + told("busy"+home), nil},
		"called":       {"case: mt\n" + call + told("idle"+home), nil},
		"abroad":       {france + call + told("busy"+inFrance), nil},
		"called there": {"case: mt\n" + france + call + told("idle"+inFrance), nil},
		"by IMSI":      {france + call + told("busy"+inFrance), byIMSI},
		"another number by IMSI": {
			`steps: [dial: {from: "+491715550000", cell: 262-01-3-4}, answer]` + told("busy"+home+" in 262-01-3-4"), byIMSI,
		},
		"moved, and back at the next call": {
			france + "steps: [dial, answer, move: 208-01-1-3, wait: 1s, hang up, dial, answer]" +
				told("busy"+inFrance, "idle at 33609000001 in 208-01-1-3", "busy"+inFrance), nil,
		},
		"called and moved": {
			"case: mt\nsteps: [dial, answer, move: 262-01-1-3, wait: 1s, hang up]" + told("idle"+home, "busy"+home+" in 262-01-1-3"), nil,
		},
		"unknown number": {call + told("MAP error unknownSubscriber"), func(_ *camel.InitialDP, q *enquiry) { q.SubscriberIdentity.MSISDN.Digits = "4930" }},
		"unknown IMSI": {call + told("MAP error unknownSubscriber"), func(_ *camel.InitialDP, q *enquiry) {
			q.SubscriberIdentity = gsmmap.SubscriberIdentity{IMSI: alice}
		}},
		"packets":     {call + told("for packets notRegistered"), func(_ *camel.InitialDP, q *enquiry) { q.RequestedInfo.Domain = new(gsmmap.PSDomain) }},
		"portability": {call + told("ownNumberNotPortedOut"), func(_ *camel.InitialDP, q *enquiry) { q.RequestedInfo = gsmmap.RequestedInfo{MNP: true} }},
		"current without location": {"waive: anytime.current-location-alone\n" + call + told("MAP error unexpectedDataValue"), func(_ *camel.InitialDP, q *enquiry) {
			q.RequestedInfo = gsmmap.RequestedInfo{CurrentLocation: true}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			s := locating(func(idp *camel.InitialDP, q *enquiry) time.Duration {
				if c.change != nil {
					c.change(idp, q)
				}
				return time.Millisecond
			}).play(t, c.text)
			if s.Verdict != report.Passed {
				t.Error(explain(s))
			}
		})
	}
}

// reversing asks later about an earlier call, so that the order of its questions tells nothing.
func reversing(about func(*enquiry)) lab {
	return locating(func(idp *camel.InitialDP, q *enquiry) time.Duration {
		about(q)
		return time.Duration(100-10*idp.LocationInformation.CellGlobalIDOrServiceAreaIDOrLAI.CellGlobalIDOrServiceAreaID.CI) * time.Millisecond
	})
}

func inCells(t *testing.T, answer func(cell string) string) (all []*scenario.Scenario) {
	for i := range 6 {
		cell := fmt.Sprint("208-01-1-", i+1)
		s := parse(t, fmt.Sprintf("visited: {address: 3360, cell: %s}\nsteps: [dial, answer, wait: 10s]", cell)+told(answer(cell)))[0]
		s.Name = cell
		all = append(all, s)
	}
	return all
}

func TestScenariosSideBySideGetTheirOwnInterrogations(t *testing.T) {
	t.Parallel()
	located := func(cell string) string { return "busy at 3360 in " + cell }
	// The first scenario runs alone. This one has the SCP ask nothing, so that the tester is taken by surprise.
	quiet := parse(t, `steps: [dial: "112", answer]`+"\nexpect: {never: initialDP}")
	for name, c := range map[string]struct {
		first  []*scenario.Scenario
		count  int
		answer func(string) string
		about  func(*enquiry)
		within time.Duration
	}{
		"one subscriber":      {nil, 1, located, func(*enquiry) {}, 70 * time.Second},
		"six subscribers":     {nil, 6, located, func(*enquiry) {}, 25 * time.Second},
		"with no warning":     {quiet, 1, located, func(*enquiry) {}, 90 * time.Second},
		"about another party": {quiet, 7, func(string) string { return "MAP error unknownSubscriber" }, func(q *enquiry) { q.SubscriberIdentity.MSISDN.Digits = "4930" }, 90 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			l := reversing(c.about)
			l.keys += fmt.Sprint(", count: ", c.count)
			run, err := l.run(t, Plan{Scenarios: slices.Concat(c.first, inCells(t, c.answer)), Parallel: 8})
			if err != nil || run.Duration > c.within {
				t.Errorf("it took %v: %v", run.Duration, err)
			}
			for i := len(c.first); i < len(run.Scenarios); i++ {
				s := &run.Scenarios[i]
				var ways []string
				for _, row := range s.Calls[0].Ladder().Rows {
					if row.From.Role == report.HLR || row.To != nil && row.To.Role == report.HLR {
						ways = append(ways, fmt.Sprint(row.From, ">", row.To))
					}
				}
				if s.Verdict != report.Passed || strings.Join(ways, " ") != "SCP>HLR HLR>SCP SCP>HLR HLR>SCP" || s.Duration > 12*time.Second {
					t.Errorf("in %v, with %v: %s", s.Duration, ways, explain(s))
				}
			}
		})
	}
}

func TestTheHLRAnswersInALoad(t *testing.T) {
	t.Parallel()
	const home = "busy at " + string(ss7test.SwitchTitle)
	l := locating(func(*camel.InitialDP, *enquiry) time.Duration { return time.Millisecond })
	rate := Rate{From: 20, To: 20, Duration: time.Second}
	// All calls are one subscriber's, each on a switch of its own.
	run := l.load(t, LoadPlan{Rate: rate}, france+"steps: [dial, answer, wait: 1s]"+told("busy at 33609000001 in 208-01-1-2"), "steps: [dial, answer, wait: 1s]"+told(home))
	if got := totals(run.Load); got != "20 offered 20 completed 0 gapped 0 failed []" {
		t.Error(got)
	}

	// Plain scenarios share a switch. These fail, so that their messages are kept.
	l.keys += ", count: 20"
	plan := LoadPlan{Rate: Rate{From: 4, To: 4, Duration: time.Second}, Captures: t.TempDir()}
	run = l.load(t, plan, "steps: [dial: {cell: 262-01-1-2}, answer, move: 262-01-1-3, wait: 1s]\nexpect: {answered: false}")
	kept, err := os.ReadFile(run.Load.Capture)
	if err != nil {
		t.Fatal(err)
	}
	for octets, want := range map[string]int{
		home + " in 262-01-1-2": 4, "idle at " + string(ss7test.SwitchTitle) + " in 262-01-1-3": 4, string(gsmmap.AnyTimeInfoEnquiry.Name()): 16,
	} {
		if got := strings.Count(string(kept), octets); got != want {
			t.Errorf("the capture has %q %d times, want %d", octets, got, want)
		}
	}
}

func TestTheHLRAnswersBetweenCalls(t *testing.T) {
	t.Parallel()
	l, answers := serving(prepaid(time.Hour, time.Minute).Serve), make(chan string, 1)
	l.prepare = func(stack *ss7.Stack, _ *ss7test.Network) {
		own := mapdialogue.Endpoint{Stack: stack, SSN: 147, Timeout: time.Second, Log: zap.NewNop()}
		arg := &enquiry{SubscriberIdentity: gsmmap.SubscriberIdentity{IMSI: "001010000000001"}, GSMSCFAddress: gsmmap.Address(ss7test.SCPTitle)}
		arg.RequestedInfo = gsmmap.RequestedInfo{LocationInformation: true, SubscriberState: true}
		time.AfterFunc(5*time.Second, func() {
			own.Ask(mapdialogue.Question{To: ss7.Address{GlobalTitle: alice, SSN: ss7.HLR}, Argument: arg}, func(v gsmmap.Value, err error) { answers <- locator.Tell(v, err) })
		})
	}
	l.load(t, LoadPlan{Rate: Rate{From: 0.1, To: 0.1, Duration: 15 * time.Second}}, france+"steps: [dial, busy]")
	if got := <-answers; got != "idle at "+string(ss7test.SwitchTitle) {
		t.Error(got)
	}
}

// diverting is an SCP that forwards a caller's own calls to Carol, and then lets hers go on.
func diverting() lab {
	var own atomic.Pointer[ss7.Stack]
	l := serving(func(d *scf.Dialogue) func(scf.Event) {
		return func(e scf.Event) {
			if _, first := e.Operation.(*camel.InitialDP); !first {
				return
			}
			if d.InitialDP.CalledPartyBCDNumber == nil {
				d.End(&camel.Continue{})
				return
			}
			arg := &gsmmap.AnyTimeModificationArg{
				SubscriberIdentity: gsmmap.SubscriberIdentity{IMSI: d.InitialDP.IMSI}, GSMSCFAddress: gsmmap.Address(ss7test.SCPTitle),
				Forwarding: &gsmmap.ForwardingModification{SSCode: gsmmap.CFU, To: new(gsmmap.Address("49405678"))},
			}
			hlr := mapdialogue.Question{To: ss7.Address{GlobalTitle: d.Subscriber().Digits, SSN: ss7.HLR}, Argument: arg}
			mapdialogue.Endpoint{Stack: own.Load(), SSN: mapdialogue.GsmSCF, Timeout: time.Second, Log: zap.NewNop()}.Ask(hlr, func(gsmmap.Value, error) {
				d.Post(func() { d.End(&camel.Continue{}) })
			})
		}
	})
	l.prepare = func(stack *ss7.Stack, _ *ss7test.Network) { own.Store(stack) }
	l.keys = "o_csi: " + trigger(4, "") + ", t_csi: " + trigger(4, "")
	return l
}

func TestAScenarioSeesWhatAModificationDoes(t *testing.T) {
	t.Parallel()
	const callsHer = `dial: {to: "+` + alice + `"}`
	for text, want := range map[string]report.Verdict{
		"steps: [" + callsHer + ", answer]\nexpect: {operations: [anyTimeModification, continue], never: [error, abort], called: '+49405678'}": report.Passed,
		"case: mt\nsteps: [dial, answer]\nexpect: {operations: [anyTimeModification]}":                                                         report.Failed,
	} {
		if s := diverting().play(t, text); s.Verdict != want {
			t.Error(explain(s))
		}
	}
}
