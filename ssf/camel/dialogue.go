package camel

import (
	"bytes"

	"github.com/camelswitch/camelswitch/internal/wire/ber"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Role says who opens a dialogue, and for what.
//
//ber:enum
type Role uint8

// The values of Role.
const (
	// SSFToSCF starts with InitialDP.
	SSFToSCF Role = 0 // gsmSSF-scfGeneric
	// AssistToSCF starts with AssistRequestInstructions from an assisting gsmSSF.
	AssistToSCF Role = 1 // gsmSSF-scfAssistHandoff
	// SCFToSSF starts with InitiateCallAttempt.
	SCFToSSF Role = 2 // scf-gsmSSFGeneric
	// SRFToSCF starts with AssistRequestInstructions from a gsmSRF.
	SRFToSCF Role = 3 // gsmSRF-gsmSCF
)

// ApplicationContext is one of CAP's circuit-switched application contexts.
type ApplicationContext struct {
	Phase tel.Phase
	Role  Role
}

// mobileDomain is 0.4.0.0.1, under which every name lies (TS 29.078 5.6).
const mobileDomain = "\x04\x00\x00\x01"

var contexts = [...]struct {
	ApplicationContext
	arcs [3]byte
}{
	{ApplicationContext{tel.Phase1, SSFToSCF}, [3]byte{0, 50, 0}},
	{ApplicationContext{tel.Phase2, SSFToSCF}, [3]byte{0, 50, 1}},
	{ApplicationContext{tel.Phase2, AssistToSCF}, [3]byte{0, 51, 1}},
	{ApplicationContext{tel.Phase2, SRFToSCF}, [3]byte{0, 52, 1}},
	{ApplicationContext{tel.Phase3, SSFToSCF}, [3]byte{21, 3, 4}},
	{ApplicationContext{tel.Phase3, AssistToSCF}, [3]byte{21, 3, 6}},
	{ApplicationContext{tel.Phase3, SRFToSCF}, [3]byte{20, 3, 14}},
	{ApplicationContext{tel.Phase4, SSFToSCF}, [3]byte{23, 3, 4}},
	{ApplicationContext{tel.Phase4, AssistToSCF}, [3]byte{23, 3, 6}},
	{ApplicationContext{tel.Phase4, SCFToSSF}, [3]byte{23, 3, 8}},
	{ApplicationContext{tel.Phase4, SRFToSCF}, [3]byte{22, 3, 14}},
}

// Name returns the contents octets of the context's object identifier, or nil
// if the phase does not have the role.
func (c ApplicationContext) Name() []byte {
	for _, row := range contexts {
		if row.ApplicationContext == c {
			return append([]byte(mobileDomain), row.arcs[:]...)
		}
	}
	return nil
}

// String returns the context's object identifier in dotted form.
func (c ApplicationContext) String() string { return ber.OID(c.Name()).String() }

// ContextNamed returns the context whose Name is name.
func ContextNamed(name []byte) (ApplicationContext, bool) {
	if arcs, ok := bytes.CutPrefix(name, []byte(mobileDomain)); ok {
		for _, row := range contexts {
			if bytes.Equal(arcs, row.arcs[:]) {
				return row.ApplicationContext, true
			}
		}
	}
	return ApplicationContext{}, false
}

// AbortReason says why a CAP user aborts a dialogue (TS 29.078 5.7).
//
//ber:enum
//ber:root
type AbortReason uint8

// The values of AbortReason.
const (
	AbortNoReasonGiven           AbortReason = 1 // no-reason-given
	AbortApplicationTimerExpired AbortReason = 2 // application-timer-expired
	AbortNotAllowedProcedures    AbortReason = 3 // not-allowed-procedures
	AbortAbnormalProcessing      AbortReason = 4 // abnormal-processing
	AbortCongestion              AbortReason = 5 // congestion
	AbortInvalidReference        AbortReason = 6 // invalid-reference
	AbortMissingReference        AbortReason = 7 // missing-reference
	AbortOverlappingDialogue     AbortReason = 8 // overlapping-dialogue
)

const abortReasonSyntax = mobileDomain + "\x01\x02\x02"

// UserInformation returns the reason as the user information of a TC-U-ABORT:
// one whole EXTERNAL element. An undefined reason is sent as no reason.
func (r AbortReason) UserInformation() []byte {
	reason, fault := r.appendBER(nil, ber.Profile{Phase: uint8(tel.Phase4)})
	if fault != nil {
		return AbortNoReasonGiven.UserInformation()
	}
	b, external, value := ber.OpenExternal(nil, abortReasonSyntax)
	return ber.Close(ber.Close(append(b, reason...), value), external)
}

// AbortReasonIn finds the reason among the EXTERNAL elements of user information.
func AbortReasonIn(userInformation []byte) (AbortReason, bool) {
	for v := range ber.Externals(userInformation, abortReasonSyntax) {
		if reason, r := unmarshalAbortReason(v, ber.Profile{Phase: uint8(tel.Phase4)}); r.Fault == nil {
			return *reason, true
		}
	}
	return 0, false
}
