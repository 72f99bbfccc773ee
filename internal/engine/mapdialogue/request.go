package mapdialogue

import (
	"fmt"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
)

// Request is an operation that a peer has invoked. It is answered once, from any
// goroutine. Until then its dialogue may have other rounds.
type Request struct {
	Argument gsmmap.Argument
	Dialogue *Dialogue
	op       gsmmap.Opcode
	id       ss7.InvokeID
}

// Answer sends the result, and ends the dialogue if its context says so.
func (r *Request) Answer(result gsmmap.Value) {
	d := r.Dialogue
	b, err := gsmmap.Encode(result)
	if err != nil {
		d.endpoint.Log.Error("MAP result cannot be encoded", zap.Stringer("operation", r.op), zap.Error(err))
		r.Fail(&gsmmap.Error{Code: gsmmap.SystemFailure})
		return
	}
	d.tc.Result(r.id, ss7.Opcode(r.op), b)
	d.flush(d.rules.EndsWithResult(r.Argument))
}

// Fail sends an error, and ends the dialogue if its context says so.
func (r *Request) Fail(e *gsmmap.Error) {
	r.fail(e, r.Dialogue.rules.Operations[r.op].Ending != gsmmap.NeverEnds)
}

// Refuse sends an error, and ends the dialogue with it.
func (r *Request) Refuse(e *gsmmap.Error) { r.fail(e, true) }

func (r *Request) fail(e *gsmmap.Error, last bool) {
	d := r.Dialogue
	var parameter []byte
	if !d.rules.BareErrors {
		parameter = e.Parameter()
	}
	d.tc.Error(r.id, ss7.ErrorCode(e.Code), parameter)
	d.flush(last)
}

func (d *Dialogue) perform(c ss7.Component) {
	op := gsmmap.Opcode(c.Opcode)
	arg, report := gsmmap.ReadArgument(op, d.context, c.Parameter)
	switch err := d.heed(op, report); {
	case err != nil:
		d.reject(c, ss7.InvokeMistypedParameter, err)
	case arg == nil:
		d.reject(c, ss7.UnrecognizedOperation, fmt.Errorf("unknown operation %v in context %d", op, d.context.ID))
	case d.user.Serve == nil || !d.rules.Allows(^d.role, op):
		d.reject(c, ss7.UnrecognizedOperation, fmt.Errorf("%v is for the other end to perform", op))
	default:
		d.user.Serve(&Request{Argument: arg, Dialogue: d, op: op, id: c.InvokeID})
	}
}

// reject ends a responder's dialogue. An initiator's still has its own operation to wait for.
func (d *Dialogue) reject(c ss7.Component, problem ss7.Problem, why error) {
	d.endpoint.Log.Warn("MAP invoke rejected", zap.Error(why))
	d.tc.Reject(c.InvokeID, problem)
	d.flush(d.role == gsmmap.Responder)
}
