package tcap

// Component is one component (Q.773 3.1). Fields that its Type does not have
// are ignored when encoding.
type Component struct {
	Type     ComponentType
	InvokeID int8
	// NoInvokeID marks a Reject of a component whose id was not derivable.
	NoInvokeID bool
	// LinkedID is the parent of an Invoke that is Linked.
	LinkedID int8
	Linked   bool
	// BareCode marks a result that names its operation but has no Parameter.
	// Otherwise a result has a Code only beside a Parameter.
	BareCode bool
	// Problem is why a Reject was sent.
	Problem Problem
	// Code is the operation, or the error of a ReturnError.
	Code Code
	// Parameter is one whole element, with tag and length, or nil.
	Parameter []byte
}

// ComponentType is a component's context tag (Q.773 table 19).
//
//ber:enum
type ComponentType uint8

// The values of ComponentType.
const (
	Invoke              ComponentType = 1 // invoke
	ReturnResultLast    ComponentType = 2 // returnResultLast
	ReturnError         ComponentType = 3 // returnError
	Reject              ComponentType = 4 // reject
	ReturnResultNotLast ComponentType = 7 // returnResultNotLast
)

// Code is an operation or error code: Global if that is not nil, else Local.
type Code struct {
	Local  int32
	Global OID
}

// Problem is why a component is rejected: the problem type in the high octet
// and its code in the low one (Q.773 tables 25 to 29).
//
//ber:enum integer
type Problem uint16

// The values of Problem.
const (
	UnrecognizedComponent    Problem = 0x000 // general.unrecognizedComponent
	MistypedComponent        Problem = 0x001 // general.mistypedComponent
	BadlyStructuredComponent Problem = 0x002 // general.badlyStructuredComponent

	DuplicateInvokeID         Problem = 0x100 // invoke.duplicateInvokeID
	UnrecognizedOperation     Problem = 0x101 // invoke.unrecognizedOperation
	InvokeMistypedParameter   Problem = 0x102 // invoke.mistypedParameter
	InvokeResourceLimitation  Problem = 0x103 // invoke.resourceLimitation
	InitiatingRelease         Problem = 0x104 // invoke.initiatingRelease
	UnrecognizedLinkedID      Problem = 0x105 // invoke.unrecognizedLinkedID
	LinkedResponseUnexpected  Problem = 0x106 // invoke.linkedResponseUnexpected
	UnexpectedLinkedOperation Problem = 0x107 // invoke.unexpectedLinkedOperation

	ResultUnrecognizedInvokeID Problem = 0x200 // returnResult.unrecognizedInvokeID
	ReturnResultUnexpected     Problem = 0x201 // returnResult.returnResultUnexpected
	ResultMistypedParameter    Problem = 0x202 // returnResult.mistypedParameter

	ErrorUnrecognizedInvokeID Problem = 0x300 // returnError.unrecognizedInvokeID
	ReturnErrorUnexpected     Problem = 0x301 // returnError.returnErrorUnexpected
	UnrecognizedError         Problem = 0x302 // returnError.unrecognizedError
	UnexpectedError           Problem = 0x303 // returnError.unexpectedError
	ErrorMistypedParameter    Problem = 0x304 // returnError.mistypedParameter
)

// ProblemType says what kind of component a Problem is about.
type ProblemType uint8

// The values of ProblemType, which are the problems' context tags.
const (
	GeneralProblem ProblemType = iota
	InvokeProblem
	ReturnResultProblem
	ReturnErrorProblem
)

// Type returns the kind of component that p is about.
func (p Problem) Type() ProblemType { return ProblemType(p >> 8) }
