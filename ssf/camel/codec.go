package camel

import (
	"fmt"
	"strconv"

	"github.com/camelswitch/camelswitch/internal/wire/ber"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Operation is an operation with its argument: a pointer to the struct named
// after it, such as [*InitialDP].
type Operation interface {
	Opcode() Opcode
	appendBER(b []byte, p ber.Profile) ([]byte, *ber.Finding)
}

// Result is a result that has a parameter: [*InitiateCallAttemptResult] or [*ReceivedInformation].
type Result interface {
	// ResultOf returns the operation that the result answers.
	ResultOf() Opcode
	appendBER(b []byte, p ber.Profile) ([]byte, *ber.Finding)
}

// ResultOf returns [OpInitiateCallAttempt].
func (*InitiateCallAttemptResult) ResultOf() Opcode { return OpInitiateCallAttempt }

// ResultOf returns [OpPromptAndCollectUserInformation].
func (*ReceivedInformation) ResultOf() Opcode { return OpPromptAndCollectUserInformation }

// Encode returns the parameter of an Invoke, with its tag and length, or nil if
// the operation has no argument.
//
// It leaves out the fields of later phases, and before phase 3 a cause's
// diagnostic. It fails with a [*CodecError] on a value that is out of range, and
// on an operation, alternative or enumerated value of a later phase.
func Encode(op Operation, phase tel.Phase) ([]byte, error) {
	b, err := Append(make([]byte, 0, typicalSize(op.Opcode())), op, phase)
	if len(b) == 0 {
		return nil, err
	}
	return b, nil
}

// typicalSize spares Encode from growing its buffer step by step.
func typicalSize(code Opcode) int {
	if code == OpInitialDP || code == OpRequestReportBCSMEvent {
		return 192
	}
	return 48
}

// Append is [Encode] into the caller's buffer. On failure it returns b as it was.
func Append(b []byte, op Operation, phase tel.Phase) ([]byte, error) {
	code := op.Opcode()
	p, err := profile(code, UnknownOperation, phase, code.Invoker())
	if err != nil {
		return b, err
	}
	b, fault := op.appendBER(b, p)
	return b, codecError(code, fault)
}

// Decode reads the parameter of an Invoke, which is empty if there was none. It
// accepts all of BER. Any error is a [*CodecError].
func Decode(code Opcode, phase tel.Phase, parameter []byte) (Operation, []Deviation, error) {
	p, err := profile(code, UnknownOperation, phase, code.Invoker())
	if err != nil {
		return nil, nil, err
	}
	op, r := code.row().argument.unmarshal(parameter, p)
	return outcome(code, op, r)
}

// EncodeResult returns the parameter of a ReturnResult. It fails as [Encode] does.
func EncodeResult(r Result, phase tel.Phase) ([]byte, error) {
	p, err := profile(r.ResultOf(), UnknownOperation, phase, SSF)
	if err != nil {
		return nil, err
	}
	b, fault := r.appendBER(nil, p)
	return b, codecError(r.ResultOf(), fault)
}

// DecodeResult reads the parameter of a ReturnResult. The result is nil for an
// operation whose result has no parameter. It fails as [Decode] does.
func DecodeResult(code Opcode, phase tel.Phase, parameter []byte) (Result, []Deviation, error) {
	p, err := profile(code, UnknownOperation, phase, SSF)
	if err != nil {
		return nil, nil, err
	}
	var result Result
	var r ber.Report
	switch code {
	case OpInitiateCallAttempt:
		result, r = unmarshalInitiateCallAttemptResult(parameter, p)
	case OpPromptAndCollectUserInformation:
		result, r = unmarshalReceivedInformation(parameter, p)
	default:
		_, r = ber.Absent[Empty](parameter, p)
	}
	return outcome(code, result, r)
}

// phased is an operation or error code.
type phased interface {
	~int32
	fmt.Stringer
	Phase() tel.Phase
}

// profile checks that a phase has a code, and returns the rules for what sender sends in it.
func profile[C phased](code C, fault Fault, phase tel.Phase, sender Entity) (ber.Profile, error) {
	if first := code.Phase(); first == 0 || first > phase || phase > tel.Phase4 {
		path := code.String()
		if first == 0 { // even if it has a name outside calls
			path = strconv.Itoa(int(code))
		}
		return ber.Profile{}, &CodecError{Fault: fault, Path: path, Detail: fmt.Sprintf("not in phase %d", phase)}
	}
	p := ber.Profile{Phase: uint8(phase)}
	if sender == SSF {
		p.Side = 1 // receivingSideID
	}
	return p, nil
}

// argument makes and decodes the values of one operation's type.
type argument struct {
	create    func() Operation
	unmarshal func([]byte, ber.Profile) (Operation, ber.Report)
}

func takes[T any, P interface {
	*T
	Operation
}](unmarshal func([]byte, ber.Profile) (*T, ber.Report)) argument {
	return argument{
		create: func() Operation { return P(new(T)) },
		unmarshal: func(b []byte, p ber.Profile) (Operation, ber.Report) {
			v, r := unmarshal(b, p)
			return P(v), r
		},
	}
}

func (*ActivityTest) appendBER(b []byte, _ ber.Profile) ([]byte, *ber.Finding) { return b, nil }

func (*Continue) appendBER(b []byte, _ ber.Profile) ([]byte, *ber.Finding) { return b, nil }

func (*DisconnectForwardConnection) appendBER(b []byte, _ ber.Profile) ([]byte, *ber.Finding) {
	return b, nil
}
