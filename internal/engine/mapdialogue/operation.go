package mapdialogue

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
)

// Why an operation has no result. They are wrapped with the details.
var (
	ErrTimeout  = errors.New("no answer")
	ErrAborted  = errors.New("the dialogue was aborted")
	ErrProtocol = errors.New("protocol error")
)

// RefusedError says that the peer does not have the application context.
type RefusedError struct {
	// Alternative is the one that the peer named, if it is MAP's.
	Alternative gsmmap.Context
}

func (e *RefusedError) Error() string {
	return fmt.Sprintf("the application context was refused; the peer names context %d version %d", e.Alternative.ID, e.Alternative.Version)
}

// maxPieces bounds what one result may hold on to.
const maxPieces = 16

// Outcome receives an operation's result or why there is none. It is called
// once, from any goroutine, perhaps before Ask returns. The error is the peer's
// [*gsmmap.Error], a [*RefusedError], one of this package's, or one of sending.
type Outcome func(gsmmap.Value, error)

// operation is an invoke of ours that awaits its outcome.
type operation struct {
	code  gsmmap.Opcode
	id    ss7.InvokeID
	timer time.Duration
	done  Outcome

	// Only the handler uses the rest.
	result gsmmap.Value
	pieces int
}

// Ask invokes an operation. Each end has one at a time: the next may be asked once done is called.
func (d *Dialogue) Ask(arg gsmmap.Argument, done Outcome) {
	code, _ := arg.Operation()
	op := &operation{code: code, timer: cmp.Or(d.rules.Operations[code].Timer, d.endpoint.Timeout), done: done}
	if err := d.invoke(op, arg); err != nil {
		done(nil, err)
		return
	}
	if err := d.tc.Send(); err != nil {
		d.finish(op, nil, err)
	}
}

func (d *Dialogue) invoke(op *operation, arg gsmmap.Argument) error {
	if !d.rules.Allows(d.role, op.code) {
		return fmt.Errorf("%w: this end may not invoke %v in context %d", ErrProtocol, op.code, d.context.ID)
	}
	b, err := gsmmap.Encode(arg)
	if err := cmp.Or(err, d.unopened); err != nil {
		return fmt.Errorf("%w: %v cannot be encoded: %w", ErrProtocol, op.code, err)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.pending != nil {
		return fmt.Errorf("%w: %v still awaits its outcome", ErrProtocol, d.pending.code)
	}
	op.id, err = d.tc.Invoke(ss7.Invoke{Opcode: ss7.Opcode(op.code), Class: ss7.Class1, Timeout: op.timer, Parameter: b})
	if err == nil {
		d.pending = op
	}
	return err
}

func (d *Dialogue) awaited() *operation {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.pending
}

// finish gives an operation its outcome, if it has had none.
func (d *Dialogue) finish(op *operation, result gsmmap.Value, err error) {
	d.mu.Lock()
	first := d.pending == op
	if first {
		d.pending = nil
	}
	d.mu.Unlock()
	if first {
		op.done(result, err)
	}
}

func (d *Dialogue) receiveOutcome(c ss7.Component) {
	switch op := d.awaited(); {
	case op == nil:
	case c.Kind == ss7.Rejected:
		d.finish(op, nil, fmt.Errorf("%w: the peer rejected a component: %v", ErrProtocol, c.Problem))
	case c.Kind == ss7.LocalReject:
		d.finish(op, nil, fmt.Errorf("%w: a component of the peer's was rejected: %v", ErrProtocol, c.Problem))
	case c.InvokeID != op.id: // it is of an earlier round, which was given up
	case c.Kind == ss7.ReturnError:
		refusal, _ := gsmmap.ReadError(gsmmap.ErrorCode(c.ErrorCode), c.Parameter)
		d.finish(op, nil, refusal)
	case c.Kind == ss7.TimedOut:
		d.finish(op, nil, fmt.Errorf("%w within %v", ErrTimeout, op.timer))
	default:
		d.receiveResult(op, c)
	}
}

func (d *Dialogue) receiveResult(op *operation, c ss7.Component) {
	op.pieces++
	if len(c.Parameter) > 0 || c.Kind == ss7.ResultLast && op.result == nil {
		piece, report := gsmmap.ReadResult(op.code, c.Parameter)
		err := d.heed(op.code, report)
		if err == nil {
			op.result, err = gsmmap.Join(op.result, piece)
		}
		if err != nil {
			d.tc.Reject(c.InvokeID, ss7.ResultMistypedParameter)
			d.finish(op, nil, fmt.Errorf("%w: the result cannot be read: %w", ErrProtocol, err))
			return
		}
	}
	if c.Kind == ss7.ResultLast {
		d.finish(op, op.result, nil)
	} else if op.pieces == maxPieces {
		d.finish(op, nil, fmt.Errorf("%w: the result has more than %d pieces", ErrProtocol, maxPieces))
	}
}
