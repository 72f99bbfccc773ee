package gsupproxy

import (
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/gsup"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/trace"
)

// takeForwarding reports whether the invoke that begins a dialogue controls a forwarding of the switch's. Its answer ends the dialogue.
func (l *link) takeForwarding(id dialogueID, invoke *tcap.Component, raw []byte) bool {
	arg, _ := gsmmap.ReadArgument(gsmmap.Opcode(invoke.Code.Local), gsmmap.NetworkFunctionalSS, invoke.Parameter) // nil is no forwarding
	service, msisdn := l.proxy.cfg.Forwarding, l.proxy.msisdnOf(id.imsi)
	if !service.Controls(msisdn, arg) {
		return false
	}
	l.trace(0, trace.Received, raw)
	service.Control(msisdn, arg, func(result gsmmap.Value, failure gsmmap.ErrorCode) {
		c := tcap.Component{Type: tcap.ReturnError, InvokeID: invoke.InvokeID, Code: tcap.Code{Local: int32(failure)}}
		if result != nil {
			c.Type, c.Code = tcap.ReturnResultLast, invoke.Code
			c.Parameter, _ = gsmmap.Encode(result) // the service keeps to the bounds
		}
		l.send(0, id.message(gsup.ProcessSS+gsup.Result, gsup.End, &c))
	})
	return true
}
