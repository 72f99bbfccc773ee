package scf

import (
	"cmp"
	"encoding/hex"
	"time"

	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// longestTransfer is how long a text's outcome may take.
const longestTransfer = 3 * time.Minute

// textModel is what differs between a text that she sends and one that she gets (TS 23.078 7.4).
type textModel struct {
	success, failure capsms.EventTypeSMS
	// refusal is among the causes that TS 24.011 table 8.4 has for the direction.
	refusal rp.Cause
}

var textModels = map[Usage]textModel{
	Text:         {capsms.OSMSSubmission, capsms.OSMSFailure, rp.TransferRejected},
	IncomingText: {capsms.TSMSDelivery, capsms.TSMSFailure, rp.ProtocolError},
}

// prepaidText is one short message's account with [Prepaid].
type prepaidText struct {
	*Prepaid
	d      *Dialogue
	what   chargeable
	state  chargingState
	purse  purse
	record Record
}

// ServeText is a [Service] for [Config.Texts]. It reserves a text's price, and keeps it if the text is taken.
func (p *Prepaid) ServeText(d *Dialogue) func(Event) {
	idp := d.InitialDPSMS
	sender := cmp.Or(idp.CallingPartyNumber, &capsms.Address{}).Number
	what := chargeable{usage: Text, subscriber: sender, other: numberOf(idp.DestinationSubscriberNumber)}
	if idp.EventTypeSMS == capsms.SMSDeliveryRequested {
		what = chargeable{usage: IncomingText, subscriber: numberOf(idp.CalledPartyNumber), other: sender}
	}
	what.vlr = servedBy(idp.LocationInformationMSC, cmp.Or(idp.MSCAddress, idp.SGSNNumber))
	t := &prepaidText{
		Prepaid: p, d: d, what: what, purse: purse{ledger: p.Accounts, subscriber: p.Tariffs.accountOf(what.subscriber)},
		record: Record{Time: time.Now(), Reference: hex.EncodeToString(idp.SMSReferenceNumber)},
	}
	return t.handle
}

func numberOf(n *tel.BCDNumber) tel.Number { return cmp.Or(n, &tel.BCDNumber{}).Number }

func (t *prepaidText) handle(e Event) {
	switch op := e.Operation.(type) {
	case *capsms.InitialDPSMS:
		t.start(op)
	case *capsms.EventReportSMS:
		t.settle(op.EventTypeSMS == textModels[t.what.usage].success)
		if op.MiscCallInfo.MessageType == camel.Request && t.d.state < ending {
			t.d.End(&capsms.ContinueSMS{})
		}
	}
	switch {
	case e.Error != nil && e.Of != capsms.OpFurnishChargingInformationSMS:
		t.d.Abort() // the text cannot be charged
	case e.Closed:
		// A failure waits for an answer. So if the switch ends the dialogue, a report that was lost was of success.
		t.settle(e.EndedByPeer)
	}
}

// rate returns the text's, or nil if it has none.
func (t *prepaidText) rate() *rate {
	if t.Tariffs != nil {
		if s := t.Tariffs.find(t.what); s != nil {
			r, _ := s.at(t.record.Time)
			return r
		}
	}
	switch {
	case t.what.usage == IncomingText:
		return nil
	case t.TextPrice != nil:
		return &rate{fee: *t.TextPrice}
	case t.Tariffs == nil:
		return &rate{fee: money.Unit}
	}
	return nil
}

func (t *prepaidText) start(idp *capsms.InitialDPSMS) {
	const typeBits, deliver = 3, 0 // TS 23.040 9.2.3.1
	isReport := idp.TPShortMessageSpecificInfo != nil && *idp.TPShortMessageSpecificInfo&typeBits != deliver
	r := t.rate()
	switch {
	case t.what.usage == IncomingText && (r == nil || isReport):
		t.d.End(&capsms.ContinueSMS{})
		return
	case r == nil:
		t.refuse(NoTariff)
		return
	}
	t.record.Rate = r.name
	t.purse.cover(func(available money.Amount) money.Amount {
		if available < r.fee {
			return 0
		}
		return r.fee
	})
	if t.purse.held < r.fee {
		t.refuse(NoCredit)
		return
	}
	t.state = charging
	m := textModels[t.what.usage]
	t.d.Invoke(&capsms.RequestReportSMSEvent{SMSEvents: []capsms.SMSEvent{
		{EventTypeSMS: m.success, MonitorMode: camel.NotifyAndContinue}, {EventTypeSMS: m.failure, MonitorMode: camel.Interrupted},
	}})
	if r.name != "" {
		t.d.Invoke(&capsms.FurnishChargingInformationSMS{FCIBCCCAMELSequence1: capsms.FCIBCCCAMELSequence1{FreeFormatData: []byte(r.name)}})
	}
	t.d.Invoke(&capsms.ContinueSMS{})
	t.d.expectBy(t.record.Time.Add(longestTransfer))
}

func (t *prepaidText) refuse(why Outcome) {
	t.record.Outcome = why
	t.conclude(t.d.scp.cfg.Log, t.what, &t.purse, 0, t.record)
	t.d.End(&capsms.ReleaseSMS{Cause: uint8(textModels[t.what.usage].refusal)})
}

func (t *prepaidText) settle(taken bool) {
	if t.state != charging {
		return
	}
	t.state = settled
	var price money.Amount
	t.record.Outcome = Failed
	if taken {
		t.record.Outcome, price = Completed, t.purse.held
	}
	t.conclude(t.d.scp.cfg.Log, t.what, &t.purse, price, t.record)
}
