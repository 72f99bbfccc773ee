package ccf_test

import (
	"bytes"
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/ccf"
	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trunks"
)

var sequences = flag.Int("sequences", 15, "how many random sequences of transfers and multiparty calls to try")

const (
	dora         = "+491711000002"
	twoPrepaid   = `subscribers: [{msisdn: "491711000001", o_csi: {scf: "491710000099", service_key: 100}}, {msisdn: "491711000002", o_csi: {scf: "491710000099", service_key: 100}}]`
	randomLength = 60
)

// crowd is phones that do anything, at times two things at once, and an SCP that times every call.
type crowd struct {
	*Story
	rand *rand.Rand
	// owners has the number of each phone's user.
	phones    []*Call
	owners    map[*Call]string
	dialogues []*Dialogue
}

func (c *crowd) number() string {
	return []string{Bob, Carol, Bob, Alice, dora, "8000"}[c.rand.IntN(6)]
}

// any returns a phone that is in a call and suits, or nil.
func (c *crowd) any(suits func(*Call) bool) *Call {
	for _, i := range c.rand.Perm(len(c.phones)) {
		if p := c.phones[i]; !p.State().Ended() && suits(p) {
			return p
		}
	}
	return nil
}

// act does not wait for the switch.
func (c *crowd) act() {
	p := c.any(func(p *Call) bool { return p.Trunk == "phones" })
	other := c.any(func(q *Call) bool { return q != p && c.owners[q] == c.owners[p] })
	switch n := c.rand.IntN(12); {
	case n < 3 || p == nil:
		from := []string{Alice, Alice, dora}[c.rand.IntN(3)]
		c.add(c.DialFrom("phones", from, c.number()), from)
	case n < 5:
		p.Call.Transfer(Number(c.number()))
	case n < 7 && other != nil:
		p.Call.TransferWith(other.Call)
	case n < 9 && other != nil:
		p.Call.Join(other.Call)
	case n == 9:
		p.Call.Hold(c.rand.IntN(2) == 0)
	case n == 10:
		p.Call.Send(trunks.Split{})
	default:
		cmp.Or(c.any(func(*Call) bool { return true }), p).Call.HangUp() // the last call may have ended meanwhile
	}
}

func (c *crowd) add(p *Call, owner string) { c.phones, c.owners[p] = append(c.phones, p), owner }

// serve has the SCP grant time, which may run out, and most called phones answer.
func (c *crowd) serve() {
	c.Wait(0)
	for _, d := range c.Openings() {
		c.dialogues = append(c.dialogues, d)
		d.Send(GrantTo(1, Period{MaxCallPeriodDuration: camel.Deciseconds(5 + c.rand.IntN(300)), ReleaseIfDurationExceeded: true}), Continue)
	}
	for _, p := range c.Arrivals() {
		c.add(p.Ring(), p.Setup.Called.String())
		if c.rand.IntN(5) > 0 {
			p.Answer()
		}
	}
}

// TestRandomSequencesOfTransfersConserveTime wants each second in which a called party
// was connected in a report to the SCP and in a record, and nobody left in a call alone.
func TestRandomSequencesOfTransfersConserveTime(t *testing.T) {
	used := map[ccf.Supplementary]int{}
	for seed := range uint64(*sequences) {
		Run(t, withConference+twoPrepaid, func(s *Story) {
			c := &crowd{Story: s, rand: rand.New(rand.NewPCG(seed, 19)), owners: map[*Call]string{}}
			for range randomLength {
				for range 1 + c.rand.IntN(2) {
					c.act()
				}
				c.serve()
				s.Wait(time.Duration(c.rand.IntN(3)) * 100 * time.Millisecond)
			}
			last := c.any(func(p *Call) bool { return p.Trunk == "pstn" })
			for _, p := range c.phones {
				if p != last {
					p.HangUp()
				}
			}
			c.serve()
			if last != nil && !last.State().Ended() {
				t.Errorf("seed %d: a party is left alone in a call", seed)
			}
			s.Finish()
			c.audit(fmt.Sprint("seed ", seed))
			for _, r := range s.Records() {
				for _, service := range r.Supplementary {
					used[service.Service]++
				}
			}
		})
	}
	if t.Logf("%v", used); min(used[ccf.ExplicitCallTransfer], used[ccf.Multiparty]) < *sequences {
		t.Error("too few transfers or multiparty calls came about")
	}
}

func (c *crowd) audit(name string) {
	var talked, recorded int64
	for _, p := range c.phones {
		if state := p.State(); p.Setup.Called.String() == c.owners[p] && p.Trunk == "pstn" && !state.Answered.IsZero() {
			talked += state.Released.Sub(state.Answered).Milliseconds()
		}
	}
	records := c.Records()
	for _, r := range records {
		if r.Trunk == "pstn" {
			recorded += r.DurationMS
		}
	}
	if talked != recorded {
		c.T.Errorf("%s: the parties beyond the trunk talked for %d ms, and the records have %d", name, talked, recorded)
	}
	for _, d := range c.dialogues {
		var reported int64
		for _, m := range d.Messages() {
			for _, op := range m.Operations {
				if report, ok := op.(*camel.ApplyChargingReport); ok {
					reported = report.TimeDurationChargingResult.TimeInformation.TimeIfNoTariffSwitch.Duration().Milliseconds()
				}
			}
		}
		legs := slices.DeleteFunc(slices.Clone(records), func(r ccf.Record) bool { return !bytes.Equal(r.CallReference, d.InitialDP.CallReferenceNumber) })
		for _, r := range legs {
			if r.DurationMS != reported || r.Leg == 1 && (r.CAMEL[0].ReportedMS != reported || r.CAMEL[0].UnreportedMS != 0) {
				c.T.Errorf("%s: %d ms were reported, and a record is %+v", name, reported, r)
			}
		}
		if len(legs) == 0 {
			c.T.Errorf("%s: a call has no record", name)
		}
	}
}
