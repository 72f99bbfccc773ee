package mapdialogue

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/wire/ber"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/trace"
)

// User is a service's part in one dialogue. Either function may be nil, and neither may block.
type User struct {
	// Serve performs the operations that the peer invokes, and gets them one at a time.
	Serve func(*Request)
	// Ended is called once, from any goroutine: with nil if either end ended the dialogue in order.
	Ended func(error)
}

// Dialogue is one MAP dialogue. Both ends may invoke what its context allows them,
// round after round. It is safe for concurrent use, and no method blocks.
type Dialogue struct {
	endpoint Endpoint
	tc       *ss7.Dialogue
	context  gsmmap.Context
	rules    gsmmap.Rules
	role     gsmmap.Role
	user     User
	// unopened is why the MAP-OPEN cannot be encoded.
	unopened error

	mu         sync.Mutex
	references gsmmap.References
	pending    *operation
	accepted   func()
	// lifetime is nil for the initiator.
	lifetime *time.Timer
	ended    bool
}

// Begin opens the dialogue with no operation, as one does whose first argument is too long for the
// Begin. It calls accepted when the peer has accepted it. If the peer does not, the user hears of the end.
func (d *Dialogue) Begin(accepted func()) {
	d.mu.Lock()
	d.accepted = accepted
	d.mu.Unlock()
	if err := d.tc.Send(); err != nil {
		d.tc.Abort(nil)
		d.release(err)
	}
}

func (d *Dialogue) tellAccepted() {
	d.mu.Lock()
	accepted := d.accepted
	d.accepted = nil
	d.mu.Unlock()
	if accepted != nil {
		accepted()
	}
}

// Remote returns the peer's address.
func (d *Dialogue) Remote() ss7.Address { return d.tc.Remote() }

// References returns those of the dialogue's MAP-OPEN. A responder has them before its first request.
func (d *Dialogue) References() gsmmap.References {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.references
}

// TraceAs labels the dialogue's messages in the trace from now on. The function that accepts it labels the Begin too.
func (d *Dialogue) TraceAs(session trace.CallID) { d.tc.TraceAs(session) }

// Preview returns the Begin's first argument, or nil, to the function that accepts the dialogue. It must not be kept.
func (d *Dialogue) Preview() gsmmap.Argument {
	begin, err := tcap.Decode(d.tc.PeerBegin())
	if err != nil || len(begin.Components) == 0 {
		return nil
	}
	first := &begin.Components[0]
	arg, _ := gsmmap.ReadArgument(gsmmap.Opcode(first.Code.Local), d.context, first.Parameter)
	return arg
}

// End ends the dialogue in order.
func (d *Dialogue) End() {
	d.report(d.tc.End())
	d.release(nil)
}

// Abort gives the dialogue up.
func (d *Dialogue) Abort() {
	d.tc.Abort(nil)
	d.release(fmt.Errorf("%w at this end", ErrAborted))
}

// release follows the dialogue's end, whose cause is nil if it was in order.
func (d *Dialogue) release(cause error) {
	d.mu.Lock()
	op, first, ended := d.pending, !d.ended, d.user.Ended
	d.pending, d.ended = nil, true
	if d.lifetime != nil {
		d.lifetime.Stop()
	}
	d.mu.Unlock()
	if op != nil {
		op.done(nil, cmp.Or(cause, ErrNoResult))
	}
	if first && ended != nil {
		ended(cause)
	}
}

// ErrNoResult is the outcome of an operation whose dialogue was ended in order before it.
var ErrNoResult = fmt.Errorf("%w: the dialogue ended with no result", ErrProtocol)

func (d *Dialogue) indicate(in ss7.Indication) {
	if in.Kind == ss7.Begin {
		d.mu.Lock()
		d.references, _ = gsmmap.ReferencesIn(in.UserInformation)
		d.mu.Unlock()
	}
	invoked := false
	for _, c := range in.Components {
		if c.Kind == ss7.Invoked {
			invoked = true
			d.perform(c)
		} else {
			d.receiveOutcome(c)
		}
	}
	switch {
	case in.Last:
		d.release(whyEnded(in))
	case in.Kind == ss7.Continue:
		d.tellAccepted()
	case in.Kind == ss7.Begin && !invoked:
		d.flush(false) // an argument that is too long for the Begin follows its acceptance
	}
}

func whyEnded(in ss7.Indication) error {
	switch {
	case in.Refused:
		alternative, _ := gsmmap.ContextNamed(in.Context)
		return &RefusedError{alternative}
	case in.Kind == ss7.End:
		return nil
	case in.Kind == ss7.Notice:
		return in.Err
	case in.Err != nil:
		return fmt.Errorf("%w: %w", ErrAborted, in.Err)
	}
	return fmt.Errorf("%w by the peer", ErrAborted)
}

// heed returns a decoder's fault, or else logs its deviations.
func (d *Dialogue) heed(op gsmmap.Opcode, report ber.Report) error {
	if report.Fault != nil {
		return fmt.Errorf("%v: %w", op, report.Fault)
	}
	for _, deviation := range report.Deviations {
		d.endpoint.Log.Info("MAP deviation accepted", zap.Stringer("operation", op), zap.String("deviation", deviation.Error()))
	}
	return nil
}

// flush sends what is queued, in an End if it is the last.
func (d *Dialogue) flush(last bool) {
	if last {
		d.End()
	} else {
		d.report(d.tc.Send())
	}
}

func (d *Dialogue) report(err error) {
	if err != nil && !errors.Is(err, ss7.ErrEnded) {
		d.endpoint.Log.Warn("MAP message not sent", zap.Error(err))
	}
}
