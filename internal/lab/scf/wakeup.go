package scf

import (
	"encoding/binary"
	"regexp"
	"strconv"
	"time"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

var wakeUpCode = regexp.MustCompile(`^\*55\*([0-9]{1,5})#$`)

// WakeUp is a [Service] that calls back a subscriber who dials *55*SECONDS#, and
// plays her a message. Other calls continue.
func WakeUp(d *Dialogue) func(Event) {
	order := wakeUpCode.FindStringSubmatch(string(d.called().Digits))
	if order == nil || !d.offers(camel.OffersInitiateCallAttempt) {
		d.End(&camel.Continue{})
		return func(Event) {}
	}
	seconds, _ := strconv.Atoi(order[1])
	scp, from, subscriber := d.scp, d.tc.Remote(), d.Subscriber().Digits
	if !scp.others.enter(scp.cfg.Log) {
		d.End(release(tel.SwitchingEquipmentCongestion))
		return func(Event) {}
	}
	time.AfterFunc(time.Duration(seconds)*time.Second, func() {
		scp.others.leave()
		scp.initiate(from, wake(subscriber, scp.cfg.Address))
	})
	d.End(release(tel.NormalCallClearing))
	return func(Event) {}
}

func wake(subscriber, scf tel.Digits) Service {
	const leg, segment, ringing = 3, 3, 30
	return func(d *Dialogue) func(Event) {
		d.callOut(leg, camel.InitiateCallAttempt{
			DestinationRoutingAddress: destination(tel.International(subscriber)),
			CallingPartyNumber:        &tel.CallingPartyNumber{Number: tel.International(scf), Screening: tel.NetworkProvided},
			CallReferenceNumber:       binary.BigEndian.AppendUint64(nil, uint64(time.Now().UnixNano())),
			GSMSCFAddress:             &tel.BCDNumber{Number: tel.International(scf)},
		}, ringing)
		play := func(what camel.InformationToSend) {
			d.Invoke(&camel.PlayAnnouncement{InformationToSend: what, DisconnectFromIPAllowed: true, CallSegmentID: segment})
		}
		beeped := false
		return func(e Event) {
			report, _ := e.Operation.(*camel.EventReportBCSM)
			switch {
			case report != nil && report.EventTypeBCSM == camel.OAnswer:
				d.Invoke(&camel.ConnectToResource{ResourceAddress: camel.ResourceAddress{None: true}, CallSegmentID: segment})
				play(message(messageWakeUp))
			case unavailable(e) && !beeped:
				beeped = true
				play(beep())
			case e.Error != nil:
				d.Abort()
			case e.Operation != nil:
				d.End(release(tel.NormalCallClearing))
			}
		}
	}
}
