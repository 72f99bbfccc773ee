package tcap

import "fmt"

// Portion is a part of a message.
//
//ber:enum
type Portion uint8

// The values of Portion.
const (
	TransactionPortion Portion = 1 // transaction
	DialoguePortion    Portion = 2 // dialogue
	ComponentPortion   Portion = 3 // component
)

// DecodeError says which portion of a message is broken and how Q.774 refuses it.
// The Message returned beside it holds what was derived:
//
//   - TransactionPortion: Type, and those of OTID and DTID that could be read.
//     Abort with Cause (Q.774 table 7).
//   - DialoguePortion: Type and the ids. Abort with an ABRT from the service
//     provider (Q.774 3.2.2.1).
//   - ComponentPortion: everything up to the broken component. Send Reject,
//     unless Broken is itself a Reject (Q.774 table 5).
type DecodeError struct {
	Portion Portion
	Cause   PAbortCause
	// Reject has the general problem, and the invoke id if it is derivable.
	Reject Component
	// Broken is the type of the broken component, or zero if that is unknown.
	Broken ComponentType
	Err    error
}

func (e *DecodeError) Error() string { return fmt.Sprintf("tcap: %v portion: %v", e.Portion, e.Err) }

// Unwrap returns the fault that was found.
func (e *DecodeError) Unwrap() error { return e.Err }
