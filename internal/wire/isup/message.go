// Package isup encodes and decodes the messages of ITU-T ISUP (Q.763), and maps
// them to and from the values of package tel. It does no I/O.
package isup

import (
	"fmt"
	"slices"
)

// MaxLength is the most that MTP carries: 272 octets, less the routing label.
const MaxLength = 268

// CIC is a circuit identification code. A decoded one keeps the four spare bits above [MaxCIC].
type CIC uint16

// MaxCIC is the highest code of Q.763 1.2.
const MaxCIC CIC = 1<<12 - 1

// Message is one ISUP message.
type Message struct {
	CIC  CIC
	Type Type
	// Parameters are in the order of the wire: mandatory ones first.
	Parameters []Parameter
	// Opaque is all that follows the type, where that has no known format.
	Opaque []byte
	// EmptyOptionalPart says that an optional part is there though it holds no parameter.
	EmptyOptionalPart bool
}

// Parameter is a parameter's name and contents.
type Parameter struct {
	Code  Code
	Value []byte
}

// Find returns the contents of the first parameter with this code.
func (m Message) Find(code Code) (value []byte, found bool) {
	i := slices.IndexFunc(m.Parameters, func(p Parameter) bool { return p.Code == code })
	if i < 0 {
		return nil, false
	}
	return m.Parameters[i].Value, true
}

// octet returns one octet of a parameter, or 0 if there is none.
func (m Message) octet(code Code, index int) byte {
	if value, _ := m.Find(code); index < len(value) {
		return value[index]
	}
	return 0
}

// Type is a message type code of Q.763 table 4.
type Type uint8

// The message types, by their acronyms in Q.762.
const (
	IAM  Type = 1  // initial address
	SAM  Type = 2  // subsequent address
	INR  Type = 3  // information request
	INF  Type = 4  // information
	COT  Type = 5  // continuity
	ACM  Type = 6  // address complete
	CON  Type = 7  // connect
	FOT  Type = 8  // forward transfer
	ANM  Type = 9  // answer
	REL  Type = 12 // release
	SUS  Type = 13 // suspend
	RES  Type = 14 // resume
	RLC  Type = 16 // release complete
	CCR  Type = 17 // continuity check request
	RSC  Type = 18 // reset circuit
	BLO  Type = 19 // blocking
	UBL  Type = 20 // unblocking
	BLA  Type = 21 // blocking acknowledgement
	UBA  Type = 22 // unblocking acknowledgement
	GRS  Type = 23 // circuit group reset
	CGB  Type = 24 // circuit group blocking
	CGU  Type = 25 // circuit group unblocking
	CGBA Type = 26 // circuit group blocking acknowledgement
	CGUA Type = 27 // circuit group unblocking acknowledgement
	FAR  Type = 31 // facility request
	FAA  Type = 32 // facility accepted
	FRJ  Type = 33 // facility reject
	LPA  Type = 36 // loop back acknowledgement
	GRA  Type = 41 // circuit group reset acknowledgement
	CQM  Type = 42 // circuit group query
	CQR  Type = 43 // circuit group query response
	CPG  Type = 44 // call progress
	USR  Type = 45 // user-to-user information
	UCIC Type = 46 // unequipped circuit identification code
	CFN  Type = 47 // confusion
	OLM  Type = 48 // overload
	NRM  Type = 50 // network resource management
	FAC  Type = 51 // facility
	UPT  Type = 52 // user part test
	UPA  Type = 53 // user part available
	IDR  Type = 54 // identification request
	IRS  Type = 55 // identification response
	SGM  Type = 56 // segmentation
	LOP  Type = 64 // loop prevention
	APM  Type = 65 // application transport
	PRI  Type = 66 // pre-release information
	SDN  Type = 67 // subsequent directory number
)

// String returns the type's acronym.
func (t Type) String() string {
	if f, known := formats[t]; known {
		return f.name
	}
	return fmt.Sprintf("message type %d", uint8(t))
}

// format is the layout of a message type (Q.763 1.4 to 1.8).
type format struct {
	name     string
	fixed    []Code
	variable []Code
	optional bool
}

// formats is Q.763 clause 4. Pass-along and charge information have no format of their own.
var formats = map[Type]format{
	IAM: {
		"IAM", []Code{NatureOfConnection, ForwardCallIndicators, CallingPartysCategory, TransmissionMedium},
		[]Code{CalledPartyNumber}, true,
	},
	SAM:  {"SAM", nil, []Code{SubsequentNumber}, true},
	INR:  {"INR", []Code{InformationRequestIndicators}, nil, true},
	INF:  {"INF", []Code{InformationIndicators}, nil, true},
	COT:  {"COT", []Code{ContinuityIndicators}, nil, false},
	ACM:  {"ACM", []Code{BackwardCallIndicators}, nil, true},
	CON:  {"CON", []Code{BackwardCallIndicators}, nil, true},
	FOT:  {"FOT", nil, nil, true},
	ANM:  {"ANM", nil, nil, true},
	REL:  {"REL", nil, []Code{CauseIndicators}, true},
	SUS:  {"SUS", []Code{SuspendResumeIndicators}, nil, true},
	RES:  {"RES", []Code{SuspendResumeIndicators}, nil, true},
	RLC:  {"RLC", nil, nil, true},
	CCR:  {"CCR", nil, nil, false},
	RSC:  {"RSC", nil, nil, false},
	BLO:  {"BLO", nil, nil, false},
	UBL:  {"UBL", nil, nil, false},
	BLA:  {"BLA", nil, nil, false},
	UBA:  {"UBA", nil, nil, false},
	GRS:  {"GRS", nil, []Code{RangeAndStatus}, false},
	CGB:  {"CGB", []Code{SupervisionType}, []Code{RangeAndStatus}, false},
	CGU:  {"CGU", []Code{SupervisionType}, []Code{RangeAndStatus}, false},
	CGBA: {"CGBA", []Code{SupervisionType}, []Code{RangeAndStatus}, false},
	CGUA: {"CGUA", []Code{SupervisionType}, []Code{RangeAndStatus}, false},
	FAR:  {"FAR", []Code{FacilityIndicator}, nil, true},
	FAA:  {"FAA", []Code{FacilityIndicator}, nil, true},
	FRJ:  {"FRJ", []Code{FacilityIndicator}, []Code{CauseIndicators}, true},
	LPA:  {"LPA", nil, nil, false},
	GRA:  {"GRA", nil, []Code{RangeAndStatus}, false},
	CQM:  {"CQM", nil, []Code{RangeAndStatus}, false},
	CQR:  {"CQR", nil, []Code{RangeAndStatus, CircuitStateIndicator}, false},
	CPG:  {"CPG", []Code{EventInformation}, nil, true},
	USR:  {"USR", nil, []Code{UserToUserInformation}, true},
	UCIC: {"UCIC", nil, nil, false},
	CFN:  {"CFN", nil, []Code{CauseIndicators}, true},
	OLM:  {"OLM", nil, nil, false},
	NRM:  {"NRM", nil, nil, true},
	FAC:  {"FAC", nil, nil, true},
	UPT:  {"UPT", nil, nil, true},
	UPA:  {"UPA", nil, nil, true},
	IDR:  {"IDR", nil, nil, true},
	IRS:  {"IRS", nil, nil, true},
	SGM:  {"SGM", nil, nil, true},
	LOP:  {"LOP", nil, nil, true},
	APM:  {"APM", nil, nil, true},
	PRI:  {"PRI", nil, nil, true},
	SDN:  {"SDN", nil, nil, true},
}

// pointers returns the number of pointers that follow the fixed part.
func (f format) pointers() int {
	if f.optional {
		return len(f.variable) + 1
	}
	return len(f.variable)
}
