// Package locator is an SCP's service that asks the HLR where its subscribers are.
package locator

import (
	"fmt"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

const gsmSCF ss7.SSN = 147

// Service asks at the InitialDP and at the caller's release, and tells the
// switch each answer as the text of a FurnishChargingInformation.
type Service struct {
	Stack atomic.Pointer[ss7.Stack]
	// Change, if set, alters the question, which is about the subscriber's location and state. It returns how long to wait before asking.
	Change func(*camel.InitialDP, *gsmmap.AnyTimeInterrogationArg) time.Duration
}

// Serve is an [scf.Service].
func (s *Service) Serve(d *scf.Dialogue) func(scf.Event) {
	return func(e scf.Event) {
		switch e.Operation.(type) {
		case *camel.InitialDP:
			disconnect := camel.ODisconnect
			if d.InitialDP.EventTypeBCSM == camel.TermAttemptAuthorized {
				disconnect = camel.TDisconnect
			}
			arm := &camel.RequestReportBCSMEvent{BCSMEvents: []camel.BCSMEvent{{EventTypeBCSM: disconnect, MonitorMode: camel.Interrupted, LegID: camel.Leg1}}}
			s.ask(d, func(answer camel.Operation) { d.Invoke(arm, answer, &camel.Continue{}) })
		case *camel.EventReportBCSM:
			s.ask(d, func(answer camel.Operation) { d.End(answer, &camel.Continue{}) })
		}
	}
}

func (s *Service) ask(d *scf.Dialogue, then func(camel.Operation)) {
	msisdn := d.Subscriber().Digits
	arg := &gsmmap.AnyTimeInterrogationArg{
		SubscriberIdentity: gsmmap.SubscriberIdentity{MSISDN: new(gsmmap.Address(msisdn))},
		RequestedInfo:      gsmmap.RequestedInfo{LocationInformation: true, SubscriberState: true}, GSMSCFAddress: gsmmap.Address("491710000099"),
	}
	var pause time.Duration
	if s.Change != nil {
		pause = s.Change(d.InitialDP, arg)
	}
	own := mapdialogue.Endpoint{Stack: s.Stack.Load(), SSN: gsmSCF, Timeout: 2 * time.Second, Log: zap.NewNop()}
	time.AfterFunc(pause, func() {
		own.Ask(mapdialogue.Question{To: ss7.Address{GlobalTitle: msisdn, SSN: ss7.HLR}, Argument: arg}, func(result gsmmap.Value, err error) {
			text := []byte(Tell(result, err))
			d.Post(func() {
				then(&camel.FurnishChargingInformation{FCIBCCCAMELSequence1: camel.FCIBCCCAMELSequence1{FreeFormatData: text}})
			})
		})
	})
}

// Tell returns such as "busy at 33609000001 in 208-01-1-2".
func Tell(result gsmmap.Value, err error) string {
	if err != nil {
		return err.Error()
	}
	info := &result.(*gsmmap.SubscriberInfoRes).SubscriberInfo
	var sub tel.Subscriber
	info.ApplyTo(&sub)
	state := "in no state"
	switch {
	case info.PSSubscriberState != nil:
		return fmt.Sprint("for packets ", info.PSSubscriberState.NetDetNotReachable)
	case info.MNPInfoRes != nil:
		return info.MNPInfoRes.Status.String()
	case info.SubscriberState == nil:
	case info.SubscriberState.CamelBusy:
		state = "busy"
	case info.SubscriberState.AssumedIdle:
		state = "idle"
	}
	if sub.Location.Cell == nil {
		return fmt.Sprint(state, " at ", sub.Location.VLR)
	}
	return fmt.Sprint(state, " at ", sub.Location.VLR, " in ", sub.Location.Cell)
}

// Told returns a scenario's pattern for an answer.
func Told(text string) string {
	return fmt.Sprintf(`{furnishChargingInformation: {fCIBCCCAMELsequence1: {freeFormatData: "%x"}}}`, text)
}
