// Package contract is the whole of CAP: the call's operations, which package camel
// exports, and those of the other services. A contract is the operations that one
// kind of dialogue has (TS 29.078 6.1.2, 7.2). An operation of another is unknown in it.
package contract

import (
	"bytes"
	"time"

	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// Contract is a kind of CAP dialogue.
type Contract uint8

// The contracts.
const (
	Call Contract = iota
	SMS
)

// smsContexts has the names of cap3-sms-AC and cap4-sms-AC: 0.4.0.0.1.21.3.61 and 0.4.0.0.1.23.3.61.
var smsContexts = map[camel.ApplicationContext][]byte{
	{Phase: tel.Phase3}: {4, 0, 0, 1, 21, 3, 61},
	{Phase: tel.Phase4}: {4, 0, 0, 1, 23, 3, 61},
}

// Name returns the contents octets of a context's object identifier, or nil if c has no such context.
func (c Contract) Name(context camel.ApplicationContext) []byte {
	if c == SMS {
		return bytes.Clone(smsContexts[context])
	}
	return context.Name()
}

// Named undoes [Contract.Name].
func Named(name []byte) (Contract, camel.ApplicationContext, bool) {
	if context, ok := camel.ContextNamed(name); ok {
		return Call, context, true
	}
	for context, known := range smsContexts {
		if bytes.Equal(name, known) {
			return SMS, context, true
		}
	}
	return Call, camel.ApplicationContext{}, false
}

// Of returns the contract that has an operation, and Call for an unknown one.
func Of(code camel.Opcode) Contract {
	if capsms.RowOf(code) != nil {
		return SMS
	}
	return Call
}

// Has reports whether c has an operation in a phase.
func (c Contract) Has(code camel.Opcode, phase tel.Phase) bool {
	return Of(code) == c && Op(code).In(phase)
}

// Opcodes returns c's operations in a phase, in ascending order.
func (c Contract) Opcodes(phase tel.Phase) (codes []camel.Opcode) {
	if c == Call {
		return camel.Opcodes(phase)
	}
	for code := capsms.OpInitialDPSMS; c.Has(code, phase); code++ {
		codes = append(codes, code)
	}
	return codes
}

// Operation is what the standard says about an operation. The methods are those of [camel.Opcode].
type Operation interface {
	Phase() tel.Phase
	In(tel.Phase) bool
	Invoker() camel.Entity
	Class() camel.Class
	Timer() (shortest, longest time.Duration)
	Errors(tel.Phase) []camel.ErrorCode
	Permits(camel.ErrorCode, tel.Phase) bool
	New() camel.Operation
}

// Op returns an operation of any contract.
func Op(code camel.Opcode) Operation {
	if row := capsms.RowOf(code); row != nil {
		return row
	}
	return code
}
