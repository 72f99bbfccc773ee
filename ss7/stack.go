// Package ss7 is a signalling point: M3UA links over TCP or SCTP (RFC 4666),
// connectionless SCCP (Q.714) and TCAP dialogues (Q.774).
package ss7

import (
	"context"
	"errors"
	"net/netip"
	"time"

	"github.com/camelswitch/camelswitch/internal/trace"
)

// Stack is a running signalling point. It is safe for concurrent use.
type Stack struct{}

// New binds the links that listen and starts dialling the others.
func New(c Config) (*Stack, error) { return nil, errors.Join(c.check(), errors.ErrUnsupported) }

// Close writes what is queued, takes the links down and waits for every
// goroutine. Open dialogues end with no message and no indication.
func (s *Stack) Close() {}

// LinkState is the state of a link's best association (RFC 4666 4.3.1).
type LinkState uint8

// The values of LinkState.
const (
	LinkDown LinkState = iota
	LinkInactive
	LinkActive
)

// LinkStatus is a link at one moment.
type LinkStatus struct {
	Name  string
	State LinkState
	// Since is when State last changed.
	Since time.Time
	// Listening is the bound address of a link that listens.
	Listening netip.AddrPort
	// Err is why a link that is not active last failed, or nil.
	Err error
}

// Links returns the status of each link, in the order of the configuration.
func (s *Stack) Links() []LinkStatus { return nil }

// WaitActive returns once any link is active, or with an error when ctx ends.
func (s *Stack) WaitActive(ctx context.Context) error { return ctx.Err() }

// Dialogues returns the number of open dialogues.
func (s *Stack) Dialogues() int { return 0 }

// DialogueConfig describes a dialogue that we begin.
type DialogueConfig struct {
	Local  SSN
	Remote Address
	// Context is the contents octets of the application context's object
	// identifier, or nil for a dialogue with no dialogue portion.
	Context []byte
	// Call labels the dialogue's messages in the trace.
	Call trace.CallID
}

// Open returns a new dialogue. Nothing is sent or held until its first Send.
func (s *Stack) Open(DialogueConfig, Handler) *Dialogue { return nil }

// Listen has accept called for each dialogue that a peer begins at a subsystem.
// The handler that it returns gets the Begin first. It may instead call Refuse
// or Abort and return nil.
func (s *Stack) Listen(ssn SSN, accept func(*Dialogue) Handler) {}

// Dialogue is one TCAP dialogue. It is safe for concurrent use, no method
// blocks, and calls after its end do nothing. Byte slices given to it must not
// change until they have been sent.
type Dialogue struct{}

// Invoke queues an invoke.
func (d *Dialogue) Invoke(Invoke) (InvokeID, error) { return 0, ErrEnded }

// Result queues the result of the peer's invoke. The parameter may be nil.
func (d *Dialogue) Result(id InvokeID, op Opcode, parameter []byte) {}

// Error queues the error of the peer's invoke. The parameter may be nil.
func (d *Dialogue) Error(id InvokeID, code ErrorCode, parameter []byte) {}

// Reject queues a reject of the peer's component.
func (d *Dialogue) Reject(id InvokeID, problem Problem) {}

// Send sends what is queued in a Begin or Continue, as the state requires. Once
// the dialogue is established it sends nothing if nothing is queued. After
// ErrUnanswered the components stay queued; after any other error they are
// discarded and the dialogue is otherwise as it was.
func (d *Dialogue) Send() error { return ErrEnded }

// End sends what is queued in an End. The dialogue ends even if that fails.
// Before the peer has answered, it ends with no message.
func (d *Dialogue) End() error { return nil }

// Close ends the dialogue by prearrangement, with no message.
func (d *Dialogue) Close() {}

// Abort ends the dialogue and discards what is queued. The user information is
// a series of whole EXTERNAL elements, or nil. Before the peer has answered, it
// ends with no message.
func (d *Dialogue) Abort(userInformation []byte) {}

// Refuse aborts a dialogue that the peer has just begun because its context is
// not supported, naming an alternative if that is not nil.
func (d *Dialogue) Refuse(alternative []byte) {}

// Established reports whether the dialogue is open and its Begin has been answered.
func (d *Dialogue) Established() bool { return false }

// Context returns the application context, or nil. The caller must not change it.
func (d *Dialogue) Context() []byte { return nil }

// Remote returns the peer's address, which its first answer may change.
func (d *Dialogue) Remote() Address { return Address{} }
