package capsms

import (
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/internal/wire/ber"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// The operations (TS 29.078 5.3).
const (
	OpInitialDPSMS                  camel.Opcode = 60
	OpFurnishChargingInformationSMS camel.Opcode = 61
	OpConnectSMS                    camel.Opcode = 62
	OpRequestReportSMSEvent         camel.Opcode = 63
	OpEventReportSMS                camel.Opcode = 64
	OpContinueSMS                   camel.Opcode = 65
	OpReleaseSMS                    camel.Opcode = 66
	OpResetTimerSMS                 camel.Opcode = 67
)

// operation admits the type that embeds it to [camel.Operation], which no other package
// can implement. It takes no room, and package camel's codec refuses the type by its code.
type operation struct{ camel.Continue }

// Operation is a pointer to the struct named after one of this package's operations.
type Operation interface {
	camel.Operation
	appendBER(b []byte, p ber.Profile) ([]byte, *ber.Finding)
}

// Row is what TS 29.078 7.1 says about one operation. Its methods are those of [camel.Opcode].
type Row struct {
	invoker camel.Entity
	errors  []camel.ErrorCode
	// read returns a value even with a fault.
	read func([]byte, ber.Profile) (Operation, ber.Report)
}

var rows = [...]Row{
	OpInitialDPSMS - first: {
		camel.SSF, refusable(camel.MissingCustomerRecord, camel.ParameterOutOfRange, camel.SystemFailure), reads(unmarshalInitialDPSMS),
	},
	OpFurnishChargingInformationSMS - first: {camel.SCF, refusable(), reads(unmarshalFurnishChargingInformationSMS)},
	OpConnectSMS - first:                    {camel.SCF, refusable(camel.ParameterOutOfRange, camel.SystemFailure), reads(unmarshalConnectSMS)},
	OpRequestReportSMSEvent - first:         {camel.SCF, refusable(camel.ParameterOutOfRange, camel.SystemFailure), reads(unmarshalRequestReportSMSEvent)},
	OpEventReportSMS - first:                {camel.SSF, nil, reads(unmarshalEventReportSMS)},
	OpContinueSMS - first:                   {camel.SCF, nil, reads(ber.Absent[ContinueSMS])},
	OpReleaseSMS - first:                    {camel.SCF, nil, reads(unmarshalReleaseSMS)},
	OpResetTimerSMS - first:                 {camel.SCF, refusable(camel.ParameterOutOfRange), reads(unmarshalResetTimerSMS)},
}

const first = OpInitialDPSMS

// refusable adds to others the errors that every operation of class 2 has.
func refusable(others ...camel.ErrorCode) []camel.ErrorCode {
	return slices.Sorted(slices.Values(append(others,
		camel.MissingParameter, camel.TaskRefused, camel.UnexpectedComponentSequence, camel.UnexpectedDataValue, camel.UnexpectedParameter)))
}

func reads[P Operation](unmarshal func([]byte, ber.Profile) (P, ber.Report)) func([]byte, ber.Profile) (Operation, ber.Report) {
	return func(b []byte, p ber.Profile) (Operation, ber.Report) { return unmarshal(b, p) }
}

// RowOf returns an operation's row, or nil if it is none of this package's.
func RowOf(code camel.Opcode) *Row {
	if code < first || int(code-first) >= len(rows) {
		return nil
	}
	return &rows[code-first]
}

// Phase returns the first phase that has the operation.
func (*Row) Phase() tel.Phase { return tel.Phase3 }

// In reports whether a phase has the operation.
func (r *Row) In(phase tel.Phase) bool { return phase >= r.Phase() }

// Invoker returns the end that may invoke the operation.
func (r *Row) Invoker() camel.Entity { return r.invoker }

// Class returns the operation's class. None has a result.
func (r *Row) Class() camel.Class {
	if r.errors == nil {
		return camel.Class4
	}
	return camel.Class2
}

// Timer returns the range of the invoke timer (TS 29.078 table 7-1).
func (*Row) Timer() (shortest, longest time.Duration) { return time.Second, 20 * time.Second }

// Errors returns the errors that the operation may return, which are the same in both phases.
func (r *Row) Errors(tel.Phase) []camel.ErrorCode { return slices.Clone(r.errors) }

// Permits reports whether e is among the operation's Errors.
func (r *Row) Permits(e camel.ErrorCode, _ tel.Phase) bool { return slices.Contains(r.errors, e) }

// New returns the operation with an empty argument.
func (r *Row) New() camel.Operation {
	op, _ := r.Read(nil, tel.Phase4)
	return op
}

// Read reads the parameter of an Invoke.
func (r *Row) Read(parameter []byte, phase tel.Phase) (Operation, ber.Report) {
	return r.read(parameter, ber.Profile{Phase: uint8(phase)})
}

// Write returns the parameter of an Invoke, which is nil if the operation has no argument.
func Write(op Operation, phase tel.Phase) ([]byte, *ber.Finding) {
	return op.appendBER(nil, ber.Profile{Phase: uint8(phase)})
}

func (*ContinueSMS) appendBER(b []byte, _ ber.Profile) ([]byte, *ber.Finding) { return b, nil }

// Opcode returns [OpInitialDPSMS].
func (*InitialDPSMS) Opcode() camel.Opcode { return OpInitialDPSMS }

// Opcode returns [OpFurnishChargingInformationSMS].
func (*FurnishChargingInformationSMS) Opcode() camel.Opcode { return OpFurnishChargingInformationSMS }

// Opcode returns [OpConnectSMS].
func (*ConnectSMS) Opcode() camel.Opcode { return OpConnectSMS }

// Opcode returns [OpRequestReportSMSEvent].
func (*RequestReportSMSEvent) Opcode() camel.Opcode { return OpRequestReportSMSEvent }

// Opcode returns [OpEventReportSMS].
func (*EventReportSMS) Opcode() camel.Opcode { return OpEventReportSMS }

// Opcode returns [OpContinueSMS].
func (*ContinueSMS) Opcode() camel.Opcode { return OpContinueSMS }

// Opcode returns [OpReleaseSMS].
func (*ReleaseSMS) Opcode() camel.Opcode { return OpReleaseSMS }

// Opcode returns [OpResetTimerSMS].
func (*ResetTimerSMS) Opcode() camel.Opcode { return OpResetTimerSMS }
