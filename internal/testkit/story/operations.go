package story

import (
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// The functions here spell an SCP's operations briefly.

// Continue is the operation of that name.
var Continue = &camel.Continue{}

// Arm returns a RequestReportBCSMEvent.
func Arm(events ...camel.BCSMEvent) camel.Operation {
	return &camel.RequestReportBCSMEvent{BCSMEvents: events}
}

// Request is an event to be reported as a request. Leg 0 is the default.
func Request(dp camel.EventTypeBCSM, leg camel.LegID) camel.BCSMEvent {
	return camel.BCSMEvent{EventTypeBCSM: dp, LegID: leg, MonitorMode: camel.Interrupted}
}

// Notify is an event to be reported as a notification.
func Notify(dp camel.EventTypeBCSM, leg camel.LegID) camel.BCSMEvent {
	return camel.BCSMEvent{EventTypeBCSM: dp, LegID: leg, MonitorMode: camel.NotifyAndContinue}
}

// Control keeps a control relationship until an originating call's caller hangs up.
func Control() camel.Operation { return Arm(Request(camel.ODisconnect, 1)) }

// Period is a call period.
type Period = camel.TimeDurationCharging

// Grant returns an ApplyCharging for leg 1.
func Grant(length camel.Deciseconds) camel.Operation {
	return GrantTo(1, Period{MaxCallPeriodDuration: length})
}

// GrantTo returns an ApplyCharging.
func GrantTo(leg camel.LegID, p Period) camel.Operation {
	return &camel.ApplyCharging{
		AChBillingChargingCharacteristics: camel.AChBillingChargingCharacteristics{TimeDurationCharging: p},
		AChChargingAddress:                camel.AChChargingAddress{LegID: leg},
	}
}

// Destination returns a destinationRoutingAddress.
func Destination(number string) []tel.CalledPartyNumber {
	return []tel.CalledPartyNumber{{Number: Number(number)}}
}

// Connect returns a Connect.
func Connect(number string) *camel.Connect {
	return &camel.Connect{DestinationRoutingAddress: Destination(number)}
}

// Release returns a ReleaseCall.
func Release(cause tel.CauseValue) camel.Operation {
	return &camel.ReleaseCall{AllCallSegments: new(tel.LocalCause(cause))}
}

// Inquire returns a CallInformationRequest for everything.
func Inquire(leg camel.LegID) camel.Operation {
	return &camel.CallInformationRequest{LegID: leg, RequestedInformationTypeList: []camel.RequestedInformationType{
		camel.CallAttemptElapsedTime, camel.CallStopTime, camel.CallConnectedElapsedTime, camel.ReleaseCause,
	}}
}

// Furnish returns a FurnishChargingInformation.
func Furnish(leg camel.LegID, how camel.AppendFreeFormatData, data ...byte) camel.Operation {
	return &camel.FurnishChargingInformation{
		FCIBCCCAMELSequence1: camel.FCIBCCCAMELSequence1{FreeFormatData: data, PartyToCharge: leg, AppendFreeFormatData: how},
	}
}

// ResumeLeg returns a ContinueWithArgument for a leg.
func ResumeLeg(id camel.LegID) *camel.ContinueWithArgument {
	return resume(camel.LegOrCallSegment{LegID: id})
}

// ResumeSegment returns a ContinueWithArgument for a call segment.
func ResumeSegment(id camel.CallSegmentID) *camel.ContinueWithArgument {
	return resume(camel.LegOrCallSegment{CallSegmentID: id})
}

func resume(target camel.LegOrCallSegment) *camel.ContinueWithArgument {
	return &camel.ContinueWithArgument{ContinueWithArgumentArgExtension: &camel.ContinueWithArgumentArgExtension{LegOrCallSegment: &target}}
}

// Attempt returns an InitiateCallAttempt for a new leg, in the call segment of the same number.
func Attempt(leg camel.LegID, number string) *camel.InitiateCallAttempt {
	return &camel.InitiateCallAttempt{DestinationRoutingAddress: Destination(number), LegToBeCreated: leg, NewCallSegment: camel.CallSegmentID(leg)}
}

// Resource returns a ConnectToResource.
func Resource() *camel.ConnectToResource {
	return &camel.ConnectToResource{ResourceAddress: camel.ResourceAddress{None: true}}
}

// Announcement returns a message to be played once.
func Announcement(id camel.ElementaryMessageID) camel.InformationToSend {
	return camel.InformationToSend{InbandInfo: &camel.InbandInfo{MessageID: camel.MessageID{ElementaryMessageID: &id}}}
}

// Play returns a PlayAnnouncement.
func Play(id camel.ElementaryMessageID) *camel.PlayAnnouncement {
	return &camel.PlayAnnouncement{InformationToSend: Announcement(id)}
}

// Prompt returns a PromptAndCollectUserInformation with message 1 as its prompt.
func Prompt(digits camel.CollectedDigits) *camel.PromptAndCollectUserInformation {
	return &camel.PromptAndCollectUserInformation{
		CollectedInfo: camel.InformationToCollect{CollectedDigits: digits}, InformationToSend: new(Announcement(1)),
	}
}

// Talk has Alice call Bob, the SCP send these operations and Continue, and Bob answer at once.
func (s *Story) Talk(ops ...camel.Operation) (alice, bob *Call, scp *Dialogue) {
	s.T.Helper()
	alice = s.Dial(Bob)
	scp = s.Asked()
	scp.Send(append(ops, Continue)...)
	return alice, s.Called(Bob).Answer(), scp
}
