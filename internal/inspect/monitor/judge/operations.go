package judge

import (
	"github.com/camelswitch/camelswitch/internal/inspect/dissect"
	"github.com/camelswitch/camelswitch/internal/wire/contract"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// Operations is what the core must know of a service's operations and errors.
type Operations interface {
	// Invoker is zero for an operation that no phase of the service has.
	Invoker(camel.Opcode) camel.Entity
	// HasResults reports whether the gsmSCF returns any, which a [Model] then judges.
	HasResults() bool
	// HasError reports whether an error's code may be one, and Permits whether an operation has it in a message's dialogue.
	HasError(code int32) bool
	Permits(op camel.Opcode, code int32, in *dissect.Message) bool
}

// OperationsOf returns the operations of one of CAP's contracts.
func OperationsOf(c contract.Contract) Operations { return capOperations{c} }

type capOperations struct{ contract contract.Contract }

func (o capOperations) Invoker(code camel.Opcode) camel.Entity {
	if contract.Of(code) != o.contract {
		return 0
	}
	return contract.Op(code).Invoker()
}

func (capOperations) HasResults() bool { return false }

func (capOperations) HasError(code int32) bool { return camel.ErrorCode(code).Phase() != 0 }

func (o capOperations) Permits(op camel.Opcode, code int32, in *dissect.Message) bool {
	return o.Invoker(op) != 0 && contract.Op(op).Permits(camel.ErrorCode(code), in.CAP.Phase)
}
