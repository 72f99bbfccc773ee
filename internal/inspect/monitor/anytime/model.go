package anytime

import (
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/dissect"
	"github.com/camelswitch/camelswitch/internal/inspect/monitor/judge"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

func open(*dissect.Message) (judge.Relationship, judge.Model) {
	return judge.Stateless(func() judge.Model { return model{} }), model{}
}

// model has no state: each operation stands alone, and the HLR waits for nothing.
type model struct{}

func (model) Clone() judge.Model                        { return model{} }
func (model) Lost() bool                                { return false }
func (model) Lose()                                     {}
func (model) Finished() bool                            { return false }
func (model) Hear(*dissect.Message, *dissect.Component) {}
func (model) Crossed(_, _ []dissect.Component)          {}
func (model) Waits(judge.Wait) bool                     { return false }
func (model) Held() string                              { return "" }
func (model) Awaited() string                           { return "" }
func (model) Pending() string                           { return "" }
func (model) HidesTssf(time.Time, bool) bool            { return false }

var (
	forwardings = []gsmmap.SSCode{gsmmap.CFU, gsmmap.CFB, gsmmap.CFNRy, gsmmap.CFNRc}
	barrings    = []gsmmap.SSCode{gsmmap.BAOC, gsmmap.BOIC, gsmmap.BOICExHC, gsmmap.BAIC, gsmmap.BICRoam}
)

func (model) Judge(j *judge.Judgement) {
	_, scf, read := gsmmap.Parties(j.Component.MAP)
	if !read {
		j.Fail(wrongContext, "it is %v", j.Message.Context)
		return
	}
	if scf.Nature != tel.NatureInternational || scf.Plan != tel.PlanISDN {
		j.Flag(addressFormat, "its nature is %v, and its plan %v", scf.Nature, scf.Plan)
	}
	switch arg := j.Component.MAP.(type) {
	case *gsmmap.AnyTimeInterrogationArg:
		judgeInterrogation(j, arg)
	case *gsmmap.AnyTimeSubscriptionInterrogationArg:
		judgeSubscriptionInterrogation(j, arg.Requested)
	case *gsmmap.AnyTimeModificationArg:
		judgeModification(j, arg)
	}
}

// hasNoMore reports whether an argument has only fields that are declared. Any other, such as a later release's, may be what it asks for.
func hasNoMore(c *dissect.Component) bool {
	known, err := gsmmap.Encode(c.MAP)
	return err == nil && len(known) == len(c.Parameter)
}

func judgeInterrogation(j *judge.Judgement, arg *gsmmap.AnyTimeInterrogationArg) {
	switch wanted := arg.RequestedInfo; {
	case wanted.CurrentLocation && !wanted.LocationInformation:
		j.Flag(currentAlone, "")
	case wanted == gsmmap.RequestedInfo{Domain: wanted.Domain} && hasNoMore(j.Component):
		j.Flag(nothingAsked, "")
	case wanted == gsmmap.RequestedInfo{Domain: wanted.Domain, MNP: true} && arg.SubscriberIdentity.MSISDN == nil:
		j.Flag(portabilityByIMSI, "")
	}
}

func judgeSubscriptionInterrogation(j *judge.Judgement, wanted gsmmap.RequestedSubscriptionInfo) {
	if wanted == (gsmmap.RequestedSubscriptionInfo{}) && hasNoMore(j.Component) {
		j.Flag(nothingAsked, "")
	}
	if wanted.CSI != nil && wanted.AdditionalCSI != nil {
		j.Flag(twoCSIs, "%v and %v", wanted.CSI, wanted.AdditionalCSI)
	}
	if wanted.SS != nil {
		judgeCode(j, wanted.SS.SSCode, slices.Concat(forwardings, barrings))
	}
}

func judgeModification(j *judge.Judgement, arg *gsmmap.AnyTimeModificationArg) {
	// The data of an IP-SM-GW, of reachability and of CSGs are not among the exclusive ones.
	exclusive := *arg
	exclusive.IPSMGW, exclusive.Reachability, exclusive.CSG = nil, 0, nil
	if n := exclusive.Requests(); n > 1 {
		j.Flag(severalChanges, "it has %d", n)
	}
	if arg.Requests() == 0 && hasNoMore(j.Component) {
		j.Flag(noChange, "")
	}
	if arg.Forwarding != nil {
		judgeCode(j, arg.Forwarding.SSCode, forwardings)
	}
	if arg.Barring != nil {
		judgeCode(j, arg.Barring.SSCode, barrings)
	}
}

func judgeCode(j *judge.Judgement, code gsmmap.SSCode, allowed []gsmmap.SSCode) {
	if !slices.Contains(allowed, code) {
		j.Flag(ssCode, "it is %#02x", uint8(code))
	}
}
