package tester

import (
	"errors"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/platform/userfile"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

var inACell = `location: {cell: {mcc: "001", mnc: "01", lac: 1, ci: 2}}, o_csi: ` + trigger(4, "")

// asker is an SCP that asks for her location and state, and lets the call go on unless the outcome upsets it.
type asker struct {
	// patience is how long it waits for the HLR. It resets Tssf first if it is careful.
	patience time.Duration
	careful  bool
	// upset takes an empty info with an error.
	upset func(*gsmmap.SubscriberInfo, error) bool
	// then is what it does instead, if anything.
	then func(*scf.Dialogue, scf.Event)
}

func (a asker) lab() lab {
	var own atomic.Pointer[ss7.Stack]
	l := serving(func(d *scf.Dialogue) func(scf.Event) {
		return func(e scf.Event) {
			if _, opens := e.Operation.(*camel.InitialDP); !opens {
				return
			}
			if a.careful {
				d.Invoke(&camel.ResetTimer{TimerValue: 60})
			}
			arg := &enquiry{SubscriberIdentity: gsmmap.SubscriberIdentity{IMSI: d.InitialDP.IMSI}, GSMSCFAddress: gsmmap.Address(ss7test.SCPTitle)}
			arg.RequestedInfo = gsmmap.RequestedInfo{LocationInformation: true, SubscriberState: true}
			hlr := mapdialogue.Question{To: ss7.Address{GlobalTitle: alice, SSN: ss7.HLR}, Argument: arg}
			mapdialogue.Endpoint{Stack: own.Load(), SSN: mapdialogue.GsmSCF, Timeout: a.patience, Log: zap.NewNop()}.Ask(hlr, func(v gsmmap.Value, err error) {
				info := &gsmmap.SubscriberInfo{}
				if res, told := v.(*gsmmap.SubscriberInfoRes); told {
					info = &res.SubscriberInfo
				}
				d.Post(func() {
					switch {
					case !a.upset(info, err):
						d.End(&camel.Continue{})
					case a.then != nil:
						a.then(d, e)
					}
				})
			})
		}
	})
	l.keys, l.prepare = inACell, func(stack *ss7.Stack, _ *ss7test.Network) { own.Store(stack) }
	return l
}

func TestEachInterrogationCatchesItsFaultySCP(t *testing.T) {
	t.Parallel()
	for name, upset := range map[string]func(*gsmmap.SubscriberInfo, error) bool{
		"refused": func(_ *gsmmap.SubscriberInfo, err error) bool {
			refusal, refused := errors.AsType[*gsmmap.Error](err)
			return refused && refusal.Code == gsmmap.ATINotAllowed
		},
		"unanswered": func(_ *gsmmap.SubscriberInfo, err error) bool { return errors.Is(err, mapdialogue.ErrTimeout) },
		"detached": func(info *gsmmap.SubscriberInfo, _ error) bool {
			return info.SubscriberState != nil && info.SubscriberState.NetDetNotReachable != nil
		},
		"no-cell": func(info *gsmmap.SubscriberInfo, _ error) bool {
			return info.LocationInformation != nil && info.LocationInformation.CellGlobalIDOrServiceAreaIDOrLAI == nil
		},
	} {
		for _, s := range (asker{patience: time.Second, upset: upset}).lab().runNamed(t, "basic/busy", "interrogation") {
			want := report.Passed
			if s.Name == "interrogation/"+name {
				want = report.Failed
			}
			if s.Verdict != want {
				t.Errorf("an SCP that hangs on %s: %s", name, explain(&s))
			}
		}
	}
	patient := asker{patience: 15 * time.Second, upset: func(*gsmmap.SubscriberInfo, error) bool { return false }}
	if s := patient.lab().runNamed(t, "basic/busy", "interrogation/unanswered")[1]; s.Verdict != report.Failed {
		t.Errorf("an SCP that outwaits Tssf: %s", explain(&s))
	}
}

func TestTheGroupOfInterrogationsPassesLawfulSCPs(t *testing.T) {
	t.Parallel()
	priced := func(condition string) lab {
		var problems userfile.Problems
		f, _ := userfile.New("t.csv", []byte("name,only_if,per_minute\nplain,,0.60\ncheap,"+condition+",0.06\n"), &problems)
		tariffs := scf.ReadTariffs(f, scf.Home{CountryCode: "49", Zone: time.UTC})
		if problems != nil {
			t.Fatal(problems)
		}
		p := &scf.Prepaid{Accounts: &scf.Accounts{Opening: new(10 * money.Unit)}, Tariffs: tariffs, Period: time.Minute, HomeZone: []string{"001-01-1"}}
		l := serving(p.Serve)
		l.keys = inACell
		return l
	}
	lost := func(info *gsmmap.SubscriberInfo, _ error) bool {
		return info.LocationInformation == nil || info.LocationInformation.CellGlobalIDOrServiceAreaIDOrLAI == nil
	}
	abort := func(d *scf.Dialogue, _ scf.Event) { d.Abort() }
	release := func(d *scf.Dialogue, _ scf.Event) {
		d.End(&camel.ReleaseCall{AllCallSegments: new(tel.LocalCause(tel.CallRejected))})
	}
	const all = "passed passed passed passed"
	for name, c := range map[string]struct {
		lab
		want string
	}{
		"home zone":       {priced("home_zone"), all},
		"on net":          {priced("on_net"), "skipped skipped passed passed"},
		"asking nothing":  {serving(prepaid(time.Hour, time.Minute).Serve), "skipped skipped skipped skipped"},
		"releasing":       {asker{time.Second, false, lost, release}.lab(), all},
		"declining":       {asker{time.Second, false, lost, (*scf.Dialogue).Decline}.lab(), all},
		"aborting":        {asker{time.Second, false, lost, abort}.lab(), all},
		"releasing later": {asker{30 * time.Second, true, lost, release}.lab(), all},
		"aborting later":  {asker{30 * time.Second, true, lost, abort}.lab(), all},
	} {
		var got, whole []string
		for _, s := range c.runNamed(t, "basic/busy", "interrogation")[1:] {
			got, whole = append(got, string(s.Verdict)), append(whole, explain(&s))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: %v\n%s", name, got, strings.Join(whole, "\n"))
		}
	}
}
