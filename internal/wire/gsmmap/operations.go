package gsmmap

import "github.com/camelswitch/camelswitch/internal/wire/ber"

// Opcode is a local operation code (TS 29.002 17.6).
//
//ber:enum integer
type Opcode int32

// The operations.
const (
	OpUpdateLocation               Opcode = 2  // updateLocation
	OpCancelLocation               Opcode = 3  // cancelLocation
	OpProvideRoamingNumber         Opcode = 4  // provideRoamingNumber
	OpInsertSubscriberData         Opcode = 7  // insertSubscriberData
	OpDeleteSubscriberData         Opcode = 8  // deleteSubscriberData
	OpSendRoutingInfo              Opcode = 22 // sendRoutingInfo
	OpMTForwardSM                  Opcode = 44 // mt-ForwardSM
	OpSendRoutingInfoForSM         Opcode = 45 // sendRoutingInfoForSM
	OpMOForwardSM                  Opcode = 46 // mo-ForwardSM
	OpReportSMDeliveryStatus       Opcode = 47 // reportSM-DeliveryStatus
	OpProcessUnstructuredSSRequest Opcode = 59 // processUnstructuredSS-Request
	OpUnstructuredSSRequest        Opcode = 60 // unstructuredSS-Request
	OpUnstructuredSSNotify         Opcode = 61 // unstructuredSS-Notify
	OpAlertServiceCentre           Opcode = 64 // alertServiceCentre
	OpReadyForSM                   Opcode = 66 // readyForSM
	OpPurgeMS                      Opcode = 67 // purgeMS
	OpProvideSubscriberInfo        Opcode = 70 // provideSubscriberInfo
	OpAnyTimeInterrogation         Opcode = 71 // anyTimeInterrogation

	OpNoteSubscriberDataModified       Opcode = 5  // noteSubscriberDataModified
	OpAnyTimeSubscriptionInterrogation Opcode = 62 // anyTimeSubscriptionInterrogation
	OpAnyTimeModification              Opcode = 65 // anyTimeModification

	OpResumeCallHandling       Opcode = 6  // resumeCallHandling
	OpSSInvocationNotification Opcode = 72 // ss-InvocationNotification
	OpNoteMMEvent              Opcode = 89 // noteMM-Event

	OpRegisterSS    Opcode = 10 // registerSS
	OpEraseSS       Opcode = 11 // eraseSS
	OpActivateSS    Opcode = 12 // activateSS
	OpDeactivateSS  Opcode = 13 // deactivateSS
	OpInterrogateSS Opcode = 14 // interrogateSS
)

// Value is an argument or a result: a pointer to a struct whose name ends in Arg or Res.
type Value interface {
	appendBER(b []byte, p ber.Profile) ([]byte, *ber.Finding)
}

// Argument is the argument of an operation.
type Argument interface {
	Value
	// Operation returns the operation, and the context of a dialogue that begins with it.
	Operation() (Opcode, Context)
}

// Operation implements [Argument].
func (*UpdateLocationArg) Operation() (Opcode, Context) { return OpUpdateLocation, NetworkLocUp }

// Operation implements [Argument].
func (*CancelLocationArg) Operation() (Opcode, Context) {
	return OpCancelLocation, LocationCancellation
}

// Operation implements [Argument].
func (*ProvideRoamingNumberArg) Operation() (Opcode, Context) {
	return OpProvideRoamingNumber, RoamingNumberEnquiry
}

// Operation implements [Argument].
func (*InsertSubscriberDataArg) Operation() (Opcode, Context) {
	return OpInsertSubscriberData, SubscriberDataMngt
}

// Operation implements [Argument].
func (*DeleteSubscriberDataArg) Operation() (Opcode, Context) {
	return OpDeleteSubscriberData, SubscriberDataMngt
}

// Operation implements [Argument].
func (*SendRoutingInfoArg) Operation() (Opcode, Context) {
	return OpSendRoutingInfo, LocationInfoRetrieval
}

// Operation implements [Argument].
func (*SendRoutingInfoArgV2) Operation() (Opcode, Context) {
	return OpSendRoutingInfo, LocationInfoRetrievalV2
}

// Operation implements [Argument].
func (*PurgeMSArg) Operation() (Opcode, Context) { return OpPurgeMS, MSPurging }

// Operation implements [Argument].
func (*ProvideSubscriberInfoArg) Operation() (Opcode, Context) {
	return OpProvideSubscriberInfo, SubscriberInfoEnquiry
}

// Operation implements [Argument].
func (*AnyTimeInterrogationArg) Operation() (Opcode, Context) {
	return OpAnyTimeInterrogation, AnyTimeInfoEnquiry
}

// Three types of version 3 are [3] SEQUENCE, to tell them from those of version 2.
const sequence, version3Sequence = 0x30, 0xa3

func taggedAsVersion3(v Value) bool {
	switch v.(type) {
	case *SendRoutingInfoRes, *CancelLocationArg, *PurgeMSArg:
		return true
	}
	return false
}

// Encode returns v as the parameter of a component.
func Encode(v Value) ([]byte, error) {
	b, fault := v.appendBER(make([]byte, 0, 96), profile)
	if fault != nil {
		return nil, fault
	}
	if taggedAsVersion3(v) {
		b[0] = version3Sequence
	}
	return b, nil
}

type decoder func([]byte) (Value, ber.Report)

func decodes[V Value](unmarshal func([]byte, ber.Profile) (V, ber.Report)) decoder {
	return func(b []byte) (Value, ber.Report) {
		if taggedAsVersion3(*new(V)) && len(b) > 0 && b[0] == version3Sequence {
			b = append([]byte{sequence}, b[1:]...)
		}
		v, report := unmarshal(b, profile)
		if report.Fault != nil {
			return nil, report
		}
		return v, report
	}
}

// optional is for a result whose parameter may be left out.
func (d decoder) optional(b []byte) (Value, ber.Report) {
	if len(b) == 0 {
		b = []byte{sequence, 0}
	}
	return d(b)
}

// NoRes is a result without a parameter.
type NoRes struct{}

func (*NoRes) appendBER([]byte, ber.Profile) ([]byte, *ber.Finding) { return nil, nil }

// orNone is for a result whose parameter has a mandatory field, but may be left out.
func (d decoder) orNone(b []byte) (Value, ber.Report) {
	if len(b) == 0 {
		return &NoRes{}, ber.Report{}
	}
	return d(b)
}

var operations = map[Opcode]struct{ argument, result decoder }{
	OpUpdateLocation:        {decodes(unmarshalUpdateLocationArg), decodes(unmarshalUpdateLocationRes)},
	OpCancelLocation:        {decodes(unmarshalCancelLocationArg), decodes(unmarshalEmptyRes).optional},
	OpProvideRoamingNumber:  {decodes(unmarshalProvideRoamingNumberArg), decodes(unmarshalProvideRoamingNumberRes)},
	OpInsertSubscriberData:  {decodes(unmarshalInsertSubscriberDataArg), decodes(unmarshalInsertSubscriberDataRes).optional},
	OpDeleteSubscriberData:  {decodes(unmarshalDeleteSubscriberDataArg), decodes(unmarshalEmptyRes).optional},
	OpSendRoutingInfo:       {decodes(unmarshalSendRoutingInfoArg), decodes(unmarshalSendRoutingInfoRes)},
	OpPurgeMS:               {decodes(unmarshalPurgeMSArg), decodes(unmarshalEmptyRes).optional},
	OpProvideSubscriberInfo: {decodes(unmarshalProvideSubscriberInfoArg), decodes(unmarshalSubscriberInfoRes)},
	OpAnyTimeInterrogation:  {decodes(unmarshalAnyTimeInterrogationArg), decodes(unmarshalSubscriberInfoRes)},

	OpAnyTimeSubscriptionInterrogation: {decodes(unmarshalAnyTimeSubscriptionInterrogationArg), decodes(unmarshalAnyTimeSubscriptionInterrogationRes)},
	OpAnyTimeModification:              {decodes(unmarshalAnyTimeModificationArg), decodes(unmarshalAnyTimeModificationRes)},
	OpNoteSubscriberDataModified:       {decodes(unmarshalNoteSubscriberDataModifiedArg), decodes(unmarshalEmptyRes).optional},

	OpResumeCallHandling:       {decodes(unmarshalResumeCallHandlingArg), decodes(unmarshalEmptyRes).optional},
	OpSSInvocationNotification: {decodes(unmarshalSSInvocationNotificationArg), decodes(unmarshalEmptyRes).optional},
	OpNoteMMEvent:              {decodes(unmarshalNoteMMEventArg), decodes(unmarshalEmptyRes).optional},

	OpMOForwardSM:            {decodes(unmarshalMOForwardSMArg), decodes(unmarshalForwardSMRes).optional},
	OpMTForwardSM:            {decodes(unmarshalMTForwardSMArg), decodes(unmarshalForwardSMRes).optional},
	OpSendRoutingInfoForSM:   {decodes(unmarshalRoutingInfoForSMArg), decodes(unmarshalRoutingInfoForSMRes)},
	OpReportSMDeliveryStatus: {decodes(unmarshalReportSMDeliveryStatusArg), decodes(unmarshalReportSMDeliveryStatusRes).optional},
	OpAlertServiceCentre:     {decodes(unmarshalAlertServiceCentreArg), decodes(unmarshalEmptyRes).orNone},
	OpReadyForSM:             {decodes(unmarshalReadyForSMArg), decodes(unmarshalEmptyRes).optional},

	OpRegisterSS:    {decodes(unmarshalRegisterSSArg), decodes(unmarshalSSInfoRes).orNone},
	OpEraseSS:       {decodes(unmarshalEraseSSArg), decodes(unmarshalSSInfoRes).orNone},
	OpActivateSS:    {decodes(unmarshalActivateSSArg), decodes(unmarshalSSInfoRes).orNone},
	OpDeactivateSS:  {decodes(unmarshalDeactivateSSArg), decodes(unmarshalSSInfoRes).orNone},
	OpInterrogateSS: {decodes(unmarshalInterrogateSSArg), decodes(unmarshalInterrogateSSRes)},

	OpProcessUnstructuredSSRequest: {decodes(unmarshalProcessUnstructuredSSRequestArg), decodes(unmarshalUSSDRes).orNone}, // TS 23.078 5.5.1.4.2
	OpUnstructuredSSRequest:        {decodes(unmarshalUnstructuredSSRequestArg), decodes(unmarshalUSSDRes).orNone},
	OpUnstructuredSSNotify:         {decodes(unmarshalUnstructuredSSNotifyArg), decodes(unmarshalEmptyRes).orNone},
}

// ReadArgument reads the parameter of an Invoke in a dialogue of context c. The value
// aliases b. It is nil after a fault, and unless c has the operation.
func ReadArgument(op Opcode, c Context, b []byte) (Argument, ber.Report) {
	if !c.Has(op) {
		return nil, ber.Report{}
	}
	decode := operations[op].argument
	if c == LocationInfoRetrievalV2 {
		decode = decodes(unmarshalSendRoutingInfoArgV2)
	}
	v, report := decode(b)
	arg, _ := v.(Argument)
	return arg, report
}

// ReadResult reads the parameter of a ReturnResult. The tag of SendRoutingInfo's gives
// its version. The value aliases b. It is nil after a fault, and for an unknown operation.
func ReadResult(op Opcode, b []byte) (Value, ber.Report) {
	decode := operations[op].result
	switch {
	case decode == nil:
		return nil, ber.Report{}
	case op == OpSendRoutingInfo && len(b) > 0 && b[0] == sequence:
		decode = decodes(unmarshalSendRoutingInfoResV2)
	}
	return decode(b)
}
