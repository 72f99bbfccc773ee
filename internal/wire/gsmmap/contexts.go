package gsmmap

import (
	"bytes"
	"time"
)

// Context is an application context (TS 29.002 17.3.3).
type Context struct{ ID, Version uint8 }

// The application contexts.
var (
	NetworkLocUp            = Context{1, 3}
	LocationCancellation    = Context{2, 3}
	RoamingNumberEnquiry    = Context{3, 3}
	LocationInfoRetrieval   = Context{5, 3}
	LocationInfoRetrievalV2 = Context{5, 2}
	SubscriberDataMngt      = Context{16, 3}
	NetworkFunctionalSS     = Context{18, 2}
	NetworkUnstructuredSS   = Context{19, 2}
	ShortMsgGateway         = Context{20, 3}
	ShortMsgMORelay         = Context{21, 3}
	ShortMsgAlert           = Context{23, 2}
	MWDMngt                 = Context{24, 3}
	ShortMsgMTRelay         = Context{25, 3}
	MSPurging               = Context{27, 3}
	SubscriberInfoEnquiry   = Context{28, 3}
	AnyTimeInfoEnquiry      = Context{29, 3}

	SubscriberDataModificationNotification = Context{22, 3}
	AnyTimeInfoHandling                    = Context{43, 3}

	CallControlTransfer      = Context{6, 4}
	SSInvocationNotification = Context{36, 3}
	MMEventReporting         = Context{42, 3}
)

// Contexts has the rules of each application context (TS 29.002 17.3.2). It does not change.
var Contexts = map[Context]Rules{
	NetworkLocUp: {Operations: map[Opcode]Use{
		OpUpdateLocation:       {Initiator, EndsWithOutcome, TimerM},
		OpInsertSubscriberData: {Responder, NeverEnds, TimerM},
	}},
	SubscriberDataMngt: {Operations: map[Opcode]Use{
		OpInsertSubscriberData: {Initiator, EndsWithError, TimerM}, // more may follow, so the HLR ends the dialogue (C.3.1)
		OpDeleteSubscriberData: {Initiator, EndsWithOutcome, TimerM},
	}},
	LocationCancellation:    {Operations: only(OpCancelLocation)},
	RoamingNumberEnquiry:    {Operations: only(OpProvideRoamingNumber)},
	LocationInfoRetrieval:   {Operations: only(OpSendRoutingInfo)},
	LocationInfoRetrievalV2: {Operations: only(OpSendRoutingInfo), BareErrors: true},
	MSPurging:               {Operations: only(OpPurgeMS)},
	SubscriberInfoEnquiry:   {Operations: only(OpProvideSubscriberInfo)},
	AnyTimeInfoEnquiry:      {Operations: only(OpAnyTimeInterrogation)},
	AnyTimeInfoHandling: {Operations: map[Opcode]Use{
		OpAnyTimeSubscriptionInterrogation: {Initiator, EndsWithOutcome, TimerM},
		OpAnyTimeModification:              {Initiator, EndsWithOutcome, TimerM},
	}},
	SubscriberDataModificationNotification: {Operations: only(OpNoteSubscriberDataModified)},
	NetworkFunctionalSS: {BareErrors: true, Operations: map[Opcode]Use{
		OpRegisterSS:    {Initiator, EndsWithOutcome, TimerM},
		OpEraseSS:       {Initiator, EndsWithOutcome, TimerM},
		OpActivateSS:    {Initiator, EndsWithOutcome, TimerM},
		OpDeactivateSS:  {Initiator, EndsWithOutcome, TimerM},
		OpInterrogateSS: {Initiator, EndsWithOutcome, TimerM},
	}},
	NetworkUnstructuredSS: {Lifetime: longestML, BareErrors: true, Operations: map[Opcode]Use{
		OpProcessUnstructuredSSRequest: {Initiator, EndsWithOutcome, longestML},
		OpUnstructuredSSRequest:        {Initiator | Responder, NeverEnds, longestML},
		OpUnstructuredSSNotify:         {Initiator | Responder, NeverEnds, longestML},
	}},
	ShortMsgGateway: {Operations: map[Opcode]Use{
		OpSendRoutingInfoForSM:   {Initiator, EndsWithOutcome, TimerM},
		OpReportSMDeliveryStatus: {Initiator, EndsWithOutcome, TimerM},
	}},
	ShortMsgMORelay: {Operations: map[Opcode]Use{OpMOForwardSM: {Initiator, EndsWithOutcome, shortestML}}},
	ShortMsgMTRelay: {Lifetime: longestML, Operations: map[Opcode]Use{OpMTForwardSM: {Initiator, EndsWithOutcome, shortestML}}},
	ShortMsgAlert:   {Operations: only(OpAlertServiceCentre), BareErrors: true},
	MWDMngt:         {Operations: only(OpReadyForSM)},

	CallControlTransfer:      {Operations: only(OpResumeCallHandling)},
	SSInvocationNotification: {Operations: only(OpSSInvocationNotification)},
	MMEventReporting:         {Operations: only(OpNoteMMEvent)},
}

// only is the operations of a context that has one question and one answer.
func only(op Opcode) map[Opcode]Use { return map[Opcode]Use{op: {Initiator, EndsWithOutcome, TimerM}} }

// Rules say what may happen in a dialogue of one context.
type Rules struct {
	Operations map[Opcode]Use
	// BareErrors says that the version is older than [Error.Parameter], so its errors go without.
	BareErrors bool
	// Lifetime is when the responder gives up a dialogue that is still open: after two minutes if zero.
	Lifetime time.Duration
}

// Use is an operation's place in a context.
type Use struct {
	Invoker Role
	Ending  Ending
	// Timer is how long the invoker waits for the outcome (TS 29.002 17.1.2).
	Timer time.Duration
}

// TimerM stands for timer m, whose value each node chooses.
const TimerM time.Duration = 0

// The range of timer ml.
const shortestML, longestML = time.Minute, 10 * time.Minute

// Role is an end of a dialogue, or a set of them.
type Role uint8

// The values of Role.
const (
	Initiator Role = 1 << iota
	Responder
)

// Ending says which outcome of an operation its performer ends the dialogue with.
// After any other the dialogue goes on, for as many rounds as its users want.
type Ending uint8

// The values of Ending.
const (
	NeverEnds Ending = iota
	EndsWithError
	EndsWithOutcome // a result or an error
)

// Allows reports whether an end may invoke an operation.
func (r Rules) Allows(invoker Role, op Opcode) bool { return r.Operations[op].Invoker&invoker != 0 }

// EndsWithResult reports whether the result of an operation with this argument ends the dialogue.
func (r Rules) EndsWithResult(arg Argument) bool {
	if mt, ok := arg.(*MTForwardSMArg); ok && mt.MoreMessagesToSend { // TS 29.002 23.3.3
		return false
	}
	if resume, ok := arg.(*ResumeCallHandlingArg); ok && !resume.AllInformationSent { // TS 29.002 21.3.1
		return false
	}
	op, _ := arg.Operation()
	return r.Operations[op].Ending == EndsWithOutcome
}

// Has reports whether this package declares an operation as c has it.
func (c Context) Has(op Opcode) bool { return Contexts[c].Allows(Initiator|Responder, op) }

// mapAC is map-ac: 0.4.0.0.1.0.
const mapAC = "\x04\x00\x00\x01\x00"

// Name returns the contents octets of the context's object identifier.
func (c Context) Name() []byte { return append([]byte(mapAC), c.ID, c.Version) }

// ContextNamed undoes [Context.Name].
func ContextNamed(name []byte) (Context, bool) {
	rest, ok := bytes.CutPrefix(name, []byte(mapAC))
	if !ok || len(rest) != 2 {
		return Context{}, false
	}
	return Context{rest[0], rest[1]}, true
}
