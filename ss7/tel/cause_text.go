package tel

import (
	"encoding/json"
	"errors"
	"fmt"
)

// causeNames is Q.850 table 1.
var causeNames = names[CauseValue]{
	1:   "unallocated number",
	2:   "no route to specified transit network",
	3:   "no route to destination",
	4:   "send special information tone",
	5:   "misdialled trunk prefix",
	6:   "channel unacceptable",
	7:   "call awarded and being delivered in an established channel",
	8:   "preemption",
	9:   "preemption, circuit reserved for reuse",
	14:  "ported number",
	16:  "normal call clearing",
	17:  "user busy",
	18:  "no user responding",
	19:  "no answer from user",
	20:  "subscriber absent",
	21:  "call rejected",
	22:  "number changed",
	23:  "redirection to new destination",
	24:  "call rejected due to feature at the destination",
	25:  "exchange routing error",
	26:  "non-selected user clearing",
	27:  "destination out of order",
	28:  "invalid number format",
	29:  "facility rejected",
	30:  "response to status enquiry",
	31:  "normal, unspecified",
	34:  "no circuit/channel available",
	38:  "network out of order",
	39:  "permanent frame mode connection out of service",
	40:  "permanent frame mode connection operational",
	41:  "temporary failure",
	42:  "switching equipment congestion",
	43:  "access information discarded",
	44:  "requested circuit/channel not available",
	46:  "precedence call blocked",
	47:  "resource unavailable, unspecified",
	49:  "quality of service not available",
	50:  "requested facility not subscribed",
	53:  "outgoing calls barred within CUG",
	55:  "incoming calls barred within CUG",
	57:  "bearer capability not authorized",
	58:  "bearer capability not presently available",
	62:  "inconsistency in designated outgoing access information and subscriber class",
	63:  "service or option not available, unspecified",
	65:  "bearer capability not implemented",
	66:  "channel type not implemented",
	69:  "requested facility not implemented",
	70:  "only restricted digital information bearer capability is available",
	79:  "service or option not implemented, unspecified",
	81:  "invalid call reference value",
	82:  "identified channel does not exist",
	83:  "a suspended call exists, but this call identity does not",
	84:  "call identity in use",
	85:  "no call suspended",
	86:  "call having the requested call identity has been cleared",
	87:  "user not member of CUG",
	88:  "incompatible destination",
	90:  "non-existent CUG",
	91:  "invalid transit network selection",
	95:  "invalid message, unspecified",
	96:  "mandatory information element is missing",
	97:  "message type non-existent or not implemented",
	98:  "message not compatible with call state or message type non-existent or not implemented",
	99:  "information element/parameter non-existent or not implemented",
	100: "invalid information element contents",
	101: "message not compatible with call state",
	102: "recovery on timer expiry",
	103: "parameter non-existent or not implemented, passed on",
	110: "message with unrecognized parameter, discarded",
	111: "protocol error, unspecified",
	127: "interworking, unspecified",
}

// String returns the value with its name in Q.850, as in "17 (user busy)".
func (v CauseValue) String() string {
	if name, ok := causeNames[v]; ok {
		return fmt.Sprintf("%d (%s)", v, name)
	}
	return causeNames.format(v)
}

// MarshalText returns the name as one word, as in "userBusy", or else the number.
func (v CauseValue) MarshalText() ([]byte, error) {
	return []byte(camelCase(causeNames.format(v))), nil
}

// UnmarshalText accepts a name or a number.
func (v *CauseValue) UnmarshalText(text []byte) error {
	found, ok := causeNames.lookup(string(text))
	if !ok || found > Interworking {
		return fmt.Errorf("cause %q is neither a number up to 127 nor a name in Q.850, such as userBusy", text)
	}
	*v = found
	return nil
}

// UnmarshalJSON accepts a name or a number.
func (v *CauseValue) UnmarshalJSON(data []byte) error {
	return unmarshalJSON(data, func(decode decoder) error {
		text, ok := scalar(decode)
		if !ok {
			text = string(data)
		}
		return v.UnmarshalText([]byte(text))
	})
}

// String returns the cause's value with its name.
func (c Cause) String() string { return c.Value.String() }

type causeForm struct {
	Value      *CauseValue   `json:"value" yaml:"value"`
	Location   CauseLocation `json:"location" yaml:"location"`
	Coding     uint8         `json:"coding,omitempty" yaml:"coding,omitempty"`
	Diagnostic octets        `json:"diagnostic,omitempty" yaml:"diagnostic,omitempty"`
}

func (c Cause) form() causeForm { return causeForm{&c.Value, c.Location, c.Coding, c.Diagnostic} }

// MarshalJSON implements [json.Marshaler].
func (c Cause) MarshalJSON() ([]byte, error) { return json.Marshal(c.form()) }

// MarshalYAML returns the same form as MarshalJSON.
func (c Cause) MarshalYAML() (any, error) { return c.form(), nil }

// UnmarshalJSON implements [json.Unmarshaler]. A bare value is a [LocalCause].
func (c *Cause) UnmarshalJSON(data []byte) error { return unmarshalJSON(data, c.UnmarshalYAML) }

// UnmarshalYAML reads the same forms as UnmarshalJSON.
func (c *Cause) UnmarshalYAML(decode func(any) error) error {
	*c = LocalCause(0)
	if text, ok := scalar(decode); ok {
		return c.Value.UnmarshalText([]byte(text))
	}
	form := causeForm{Location: c.Location}
	if err := decode(&form); err != nil {
		return err
	}
	if form.Value == nil {
		return errors.New("cause has no value")
	}
	*c = Cause{*form.Value, form.Location, form.Coding, form.Diagnostic}
	return nil
}
