package sms

import (
	"cmp"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/capdialogue"
	"github.com/camelswitch/camelswitch/internal/engine/rules"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// relationship is the process SMS_SSF (TS 23.078 7.5.5), and a [capdialogue.User].
// The methods that its message calls at every stage take a nil one.
type relationship struct {
	*message
	dialogue *capdialogue.Dialogue
	tssf     capdialogue.Tssf
	callCase tel.CallCase
	state    rules.State
	// armed has no entry for an event that is transparent. It outlives the dialogue, to tell what the gsmSCF has missed.
	armed map[capsms.EventTypeSMS]camel.MonitorMode
	// lost says that the dialogue failed before the message had an ending.
	lost bool
}

// trigger asks a gsmSCF for instructions. The direction has filled in its own elements of TS 23.078 7.6.1.2.2.
func (m *message) trigger(service tel.Service, callCase tel.CallCase, sub *tel.Subscriber, idp *capsms.InitialDPSMS) {
	cfg := &m.service.cfg
	idp.ServiceKey, idp.EventTypeSMS, idp.IMSI = service.Key, rules.SMSModels[callCase].Trigger, sub.IMSI
	idp.TimeAndTimezone = &camel.TimeAndTimezone{Time: time.Now().In(cmp.Or(cfg.Visited.Zone, time.Local))}
	idp.SMSReferenceNumber, idp.MSCAddress = m.Reference(), &tel.BCDNumber{Number: tel.International(cmp.Or(cfg.Visited.Address, cfg.Sessions.Node))}

	r := &relationship{
		message: m, callCase: callCase, state: rules.WaitingForInstructions, armed: map[capsms.EventTypeSMS]camel.MonitorMode{},
	}
	r.dialogue = cfg.CAP.New(r, service, m.ID)
	r.dialogue.Title = cfg.Visited.Address
	r.tssf, m.ssf = r.dialogue.Tssf(r.dialogue), r
	m.record.CAMEL = RelationshipRecord{SCF: service.SCF, ServiceKey: service.Key, Phase: uint8(service.Phase), Outcome: ssf.Undecided}
	m.note()
	if err := r.dialogue.Open(camel.SSFToSCF, idp); err != nil {
		// Not default handling, or an address that CAP cannot carry would be a free message.
		r.dialogue.Log().Warn("message refused: it cannot be put to the gsmSCF", zap.Error(err))
		r.refuse(ssf.DefaultRelease, failed(Failed, rp.InvalidMandatoryInformation, "it cannot be put to the gsmSCF"))
	}
}

// Perform is TS 29.078 clause 12.
func (r *relationship) Perform(operation camel.Operation) *rules.Rule {
	record := &r.record.CAMEL
	standing := rules.SMSStanding{Case: r.callCase, State: r.state, AtTrigger: r.Controlled(), FreeFormat: record.FreeFormatData}
	if broken := standing.Admit(operation); broken != nil {
		return broken
	}
	r.tssf.Restart()
	switch op := operation.(type) {
	case *capsms.ConnectSMS:
		if err := r.model.connect(op); err != nil {
			return rules.SMSWrongAddress
		}
		r.resume(ssf.Connected)
	case *capsms.ContinueSMS:
		r.resume(ssf.Continued)
	case *capsms.FurnishChargingInformationSMS:
		fci := &op.FCIBCCCAMELSequence1
		record.FreeFormatData, _ = rules.Furnished(record.FreeFormatData, fci.FreeFormatData, fci.AppendFreeFormatData)
	case *capsms.ReleaseSMS:
		r.ReleaseAnyway(op)
	case *capsms.RequestReportSMSEvent:
		r.arm(op.SMSEvents)
	case *capsms.ResetTimerSMS:
		r.tssf.Load(time.Duration(op.TimerValue) * time.Second)
	}
	return nil
}

func (r *relationship) arm(events []capsms.SMSEvent) {
	if !r.Controlled() { // neither event can come again
		return
	}
	for _, e := range events {
		r.armed[e.EventTypeSMS] = e.MonitorMode
		if e.MonitorMode == camel.Transparent {
			delete(r.armed, e.EventTypeSMS)
		}
	}
}

// resume lets the message go on from where it waits.
func (r *relationship) resume(outcome ssf.Outcome) {
	r.state = rules.Idle
	if r.stage != authorizing {
		return
	}
	r.stage, r.record.CAMEL.Outcome = cleared, outcome
	r.dialogue.Service.DefaultCallHandling = tel.ContinueCall // nothing can fetch it back
	if len(r.armed) > 0 && !r.lost {
		r.state = rules.Monitoring
	}
}

// refuse stops the message at its trigger.
func (r *relationship) refuse(outcome ssf.Outcome, e ending) {
	r.state, r.record.CAMEL.Outcome = rules.Idle, outcome
	clear(r.armed)
	r.conclude(e)
}

// meet is the message's arrival at the detection point of its ending (TS 29.078 12.3).
func (r *relationship) meet(e ending) {
	event := rules.SMSModels[r.callCase].Success
	if !e.OK() {
		event = rules.SMSModels[r.callCase].Failure
	}
	mode, armed := r.armed[event]
	if r.state != rules.Monitoring {
		r.record.CAMEL.Undelivered = armed
		return
	}
	r.state = rules.Idle
	if !armed {
		return
	}
	report := &capsms.EventReportSMS{EventTypeSMS: event, EventSpecificInformationSMS: specificInformation(event, e)}
	if mode == camel.Interrupted {
		r.state = rules.WaitingForInstructions
	} else {
		report.MiscCallInfo.MessageType = camel.Notification
	}
	r.record.CAMEL.Reported = true
	r.dialogue.Invoke(report)
	r.note()
}

// specificInformation is nil for a success (TS 23.078 7.6.1.1.2).
func specificInformation(event capsms.EventTypeSMS, e ending) *capsms.EventSpecificInformationSMS {
	switch event {
	case capsms.OSMSFailure:
		return &capsms.EventSpecificInformationSMS{OSMSFailure: &capsms.OSMSFailureInfo{FailureCause: &e.failure}}
	case capsms.TSMSFailure:
		cause := rp.ProtocolError // TS 23.078 7.5.4.1.3
		if e.outcome == Rejected {
			cause = e.Cause
		}
		return &capsms.EventSpecificInformationSMS{TSMSFailure: &capsms.TSMSFailureInfo{FailureCause: new(uint8(cause))}}
	}
	return nil
}

// stopInterrupting keeps the message from waiting for the gsmSCF, now or at its ending.
func (r *relationship) stopInterrupting() {
	switch {
	case r == nil:
	case r.state == rules.WaitingForInstructions: // TS 29.078 14.1.2.2.4
		r.abort(camel.AbortAbnormalProcessing)
	default:
		for event := range r.armed {
			r.armed[event] = camel.NotifyAndContinue
		}
	}
}

func (r *relationship) abort(reason camel.AbortReason) {
	r.dialogue.Abort(reason)
	r.state, r.lost = rules.Idle, r.stage < concluded
	r.tssf.Stop()
}

// settle sends what there is to send, which may fail and so change the state again.
func (r *relationship) settle() {
	if r == nil {
		return
	}
	r.follow()
	r.dialogue.Transmit()
	r.follow()
}

// follow has Tssf and the trace follow the state.
func (r *relationship) follow() {
	r.tssf.Follow(r.state)
	r.dialogue.TellState("smsSSF", r.state)
}

func (r *relationship) suspends() bool { return r != nil && r.state == rules.WaitingForInstructions }

// reporting reports whether the last report still waits for a link.
func (r *relationship) reporting() bool { return r != nil && r.dialogue.Underway() }

// close completes the record.
func (r *relationship) close() {
	if r != nil && r.record.CAMEL.Reported && r.dialogue.Undelivered() {
		r.record.CAMEL.Reported, r.record.CAMEL.Undelivered = false, true
	}
}

// knowsEnding reports whether the gsmSCF has watched the message to its end, and so can have taken back its charge.
func (r *relationship) knowsEnding() bool {
	return r != nil && len(r.armed) > 0 && !r.lost && !r.record.CAMEL.Undelivered
}

// Ended takes a TC-END for the answer to the last report (TS 29.078 14.1.2.1.3).
func (r *relationship) Ended() {
	if r.suspends() && !r.Controlled() {
		r.state = rules.Idle
	}
}

func (r *relationship) State() rules.State { return r.state }

// Controlled reports whether the message is still at its trigger, the only place where it can be released.
func (r *relationship) Controlled() bool { return r.stage == authorizing }

func (r *relationship) Over() bool { return r.state == rules.Idle }

// HandleByDefault is TS 23.078 7.5.2.1.1 and 7.5.4.1.
func (r *relationship) HandleByDefault(handling tel.DefaultCallHandling) {
	r.lost = r.stage < concluded
	if handling == tel.ReleaseCall {
		r.refuse(ssf.DefaultRelease, failed(Failed, rp.TemporaryFailure, "the gsmSCF gave no instruction, and the default handling is to release"))
		return
	}
	r.resume(ssf.DefaultContinue)
}

func (r *relationship) ReleaseAnyway(op camel.Operation) {
	cause := rp.TransferRejected
	if release, ok := op.(*capsms.ReleaseSMS); ok {
		// Zero is no RP cause. Towards a centre it is MAP's memoryCapacityExceeded (TS 29.078 B.1.2.2).
		if r.callCase == tel.MT {
			cause = rp.MemoryCapacityExceeded
		}
		cause = cmp.Or(rp.Cause(release.Cause&0x7f), cause)
	}
	r.refuse(ssf.ReleasedBySCF, failed(Released, cause, "the gsmSCF released the message"))
}
