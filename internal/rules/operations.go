// Package rules holds the tables of TS 23.078 and TS 29.078 that say what a
// gsmSCF may do and what follows. The gsmSSF obeys them, and whatever judges or
// documents a dialogue reads the same rows.
package rules

import (
	"slices"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// State is a state of the process CS_gsmSSF (TS 23.078 4.5.7.5).
type State string

// The states.
const (
	Idle                               State = "Idle"
	WaitingForInstructions             State = "Waiting_For_Instructions"
	WaitingForEndOfUserInteraction     State = "Waiting_For_End_Of_User_Interaction"
	WaitingForEndOfTemporaryConnection State = "Waiting_For_End_Of_Temporary_Connection"
	Monitoring                         State = "Monitoring"
)

// Operation is the preconditions of an operation that the gsmSCF invokes.
type Operation struct {
	// Clause is the operation's procedure in TS 29.078.
	Clause string
	States []State
	// Control says that a monitor relationship is not enough.
	Control bool
	// Dialled says that a dialled service may use it without being enhanced (TS 22.078 5.3.1).
	Dialled bool
	// Cases lists the call cases that have the operation; nil is all of them.
	Cases []tel.CallCase
}

var (
	waiting             = []State{WaitingForInstructions}
	waitingOrMonitoring = []State{WaitingForInstructions, Monitoring}
	suspended           = []State{WaitingForInstructions, WaitingForEndOfUserInteraction, WaitingForEndOfTemporaryConnection}
	anyState            = append(slices.Clone(suspended), Monitoring)
)

// Operations has a row for each operation that the gsmSSF takes.
var Operations = map[camel.Opcode]Operation{
	camel.OpActivityTest:               {Clause: "11.1", States: anyState, Dialled: true},
	camel.OpApplyCharging:              {Clause: "11.2", States: anyState, Control: true},
	camel.OpCallGap:                    {Clause: "11.5", States: anyState, Dialled: true},
	camel.OpCallInformationRequest:     {Clause: "11.7", States: waiting, Control: true},
	camel.OpCancel:                     {Clause: "11.8", States: waitingOrMonitoring, Dialled: true},
	camel.OpConnect:                    {Clause: "11.9", States: waiting, Control: true, Dialled: true},
	camel.OpContinue:                   {Clause: "11.11", States: waiting, Control: true, Dialled: true},
	camel.OpContinueWithArgument:       {Clause: "11.12", States: waiting, Control: true, Dialled: true},
	camel.OpFurnishChargingInformation: {Clause: "11.19", States: anyState, Dialled: true},
	camel.OpReleaseCall:                {Clause: "11.26", States: waitingOrMonitoring, Control: true, Dialled: true},
	camel.OpRequestReportBCSMEvent:     {Clause: "11.27", States: waitingOrMonitoring, Control: true},
	camel.OpResetTimer:                 {Clause: "11.28", States: suspended, Dialled: true},
	camel.OpSendChargingInformation:    {Clause: "11.29", States: anyState, Dialled: true, Cases: []tel.CallCase{tel.MO, tel.VT}},
}

// Standing is where a relationship stands when an operation arrives.
type Standing struct {
	Case tel.CallCase
	// State is that of the call segment which the operation addresses.
	State   State
	Control bool
	// Dialled marks a dialled service that is not enhanced.
	Dialled bool
}

// Admit returns the rule that the operation breaks in this standing, or nil.
func (o Operation) Admit(s Standing) *Rule {
	switch {
	case !inCase(o.Cases, s.Case):
		return OperationNotInCase
	case s.Dialled && !o.Dialled:
		return NeedsEnhancedDialledServices
	case !slices.Contains(o.States, s.State):
		return WrongState
	case o.Control && !s.Control:
		return NeedsControl
	}
	return nil
}

func inCase(cases []tel.CallCase, c tel.CallCase) bool {
	return cases == nil || slices.Contains(cases, c)
}

// Offered is the phase 4 functionalities that the gsmSSF has.
const Offered = camel.OffersAlertingDP | camel.OffersLocationAtAlerting | camel.OffersWarningToneEnhancements |
	camel.OffersSubscribedEnhancedDialledServices | camel.OffersServingNetworkEnhancedDialledServices

// Supported is the phases that the gsmSSF has.
const Supported = camel.SupportsPhase1 | camel.SupportsPhase2 | camel.SupportsPhase3 | camel.SupportsPhase4
