package isup

import (
	"slices"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// The causes of Q.850 that the compatibility procedure gives.
const (
	MessageNotImplemented   tel.CauseValue = 97
	ParameterNotImplemented tel.CauseValue = 99
	MessageDiscarded        tel.CauseValue = 110 // for an unrecognised parameter
)

// Action is what becomes of a message that holds unrecognised information.
type Action uint8

// The values of Action, from the mildest up.
const (
	Proceed Action = iota
	DiscardMessage
	ReleaseCall
)

// Verdict is the outcome of the compatibility procedure (Q.764 2.9.5.3).
type Verdict struct {
	Action Action
	// Cause, if its value is not zero, is for the REL under ReleaseCall, and otherwise for a CFN.
	Cause tel.Cause
}

// The instruction indicators of Q.763 3.33 and 3.41.
const (
	endNodeInterpretation = 1 << 0
	releaseCall           = 1 << 1
	sendNotification      = 1 << 2
	discardMessage        = 1 << 3

	// For a message: what to do if it cannot be passed on. Clear, it means release.
	elseDiscard = 1 << 4

	// For a parameter.
	discardParameter     = 1 << 4
	passOnNotPossible    = 3 << 5
	elseDiscardMessage   = 1 << 5
	elseDiscardParameter = 2 << 5
)

// instructions returns a parameter's instruction indicators, or nil (Q.763 3.41).
func (m Message) instructions(code Code) []byte {
	list, _ := m.Find(ParameterCompatibility)
	for len(list) > 1 {
		last := slices.IndexFunc(list[1:], func(octet byte) bool { return octet&lastOctet != 0 })
		if last < 0 {
			return nil
		}
		if Code(list[0]) == code {
			return list[1 : last+2]
		}
		list = list[last+2:]
	}
	return nil
}

// Screen applies Q.764 2.9.5.3.2 to the parameters that Q.763 does not define,
// and takes out of m those that are to be discarded. Only an IAM's can be passed
// on, so the switch is a transit exchange for that message and an end node for others.
func (m *Message) Screen() Verdict {
	var (
		action   Action
		kept     = make([]Parameter, 0, len(m.Parameters))
		reported [ReleaseCall + 1][]byte
	)
	for _, p := range m.Parameters {
		if p.Code.recognised() {
			kept = append(kept, p)
			continue
		}
		switch do := m.instruction(p.Code); {
		case do&(releaseCall|discardMessage|discardParameter) == 0:
			kept = append(kept, p)
		case do&releaseCall != 0:
			action = ReleaseCall
			reported[ReleaseCall] = append(reported[ReleaseCall], byte(p.Code))
		default:
			own := Proceed
			if do&discardMessage != 0 {
				own = DiscardMessage
			}
			action = max(action, own)
			if do&sendNotification != 0 {
				reported[own] = append(reported[own], byte(p.Code))
			}
		}
	}
	m.Parameters = kept
	switch codes := reported[action]; {
	case codes == nil:
		return Verdict{Action: action}
	case action == DiscardMessage:
		return verdict(action, MessageDiscarded, append([]byte{byte(m.Type)}, codes...))
	default:
		return verdict(action, ParameterNotImplemented, codes)
	}
}

// instruction returns the indicators that hold here for an unrecognised
// parameter. None is set if it is to be passed on.
func (m Message) instruction(code Code) byte {
	given, passable := m.instructions(code), m.Type == IAM
	switch {
	case passable && (given == nil || given[0]&endNodeInterpretation == 0):
		return 0
	case given == nil:
		return discardParameter | sendNotification
	case passable || given[0]&(releaseCall|discardMessage|discardParameter) != 0:
		return given[0]
	case given[0]&passOnNotPossible == elseDiscardParameter:
		return given[0] | discardParameter
	case given[0]&passOnNotPossible == elseDiscardMessage:
		return given[0] | discardMessage
	default:
		return releaseCall
	}
}

// Unrecognised applies Q.764 2.9.5.3.1 to a message that the switch neither
// acts on nor can pass on.
func (m Message) Unrecognised() Verdict {
	// A message newer than the switch has nothing but an optional part.
	if m.Opaque != nil && m.decode(format{optional: true}, m.Opaque) != nil {
		m.Parameters = nil
	}
	do := byte(discardMessage | sendNotification)
	if given, _ := m.Find(MessageCompatibility); len(given) > 0 {
		do = given[0]
	}
	switch diagnostic := []byte{byte(m.Type)}; {
	case do&releaseCall != 0 || do&(discardMessage|elseDiscard) == 0:
		return verdict(ReleaseCall, MessageNotImplemented, diagnostic)
	case do&sendNotification != 0:
		return verdict(DiscardMessage, MessageNotImplemented, diagnostic)
	default:
		return Verdict{Action: DiscardMessage}
	}
}

func verdict(action Action, value tel.CauseValue, diagnostic []byte) Verdict {
	cause := tel.LocalCause(value)
	cause.Diagnostic = diagnostic
	return Verdict{action, cause}
}

// upgraded is the parameters of ours that an exchange of Q.767 does not know.
var upgraded = []Code{
	HopCounter, LocationNumber, CorrelationID, SCFID, CallDiversionTreatment, ConferenceTreatment, GenericNumber,
}

// finish adds parameter compatibility information: for passed-on parameters as it
// came, and for our own such that an older exchange passes them on or drops them.
func (b *builder) finish(transit []tel.TransitParameter) (Message, error) {
	var list []byte
	var listed [256]bool
	for _, p := range b.Parameters {
		var instructions []byte
		if i := slices.IndexFunc(transit, func(t tel.TransitParameter) bool { return Code(t.Code) == p.Code }); i >= 0 {
			instructions = transit[i].Instructions
		} else if slices.Contains(upgraded, p.Code) {
			instructions = []byte{lastOctet | elseDiscardParameter}
		}
		if len(instructions) > 0 && !listed[p.Code] {
			list, listed[p.Code] = append(append(list, byte(p.Code)), instructions...), true
		}
	}
	if list != nil {
		b.octets(ParameterCompatibility, list...)
	}
	return b.Message, b.err
}
