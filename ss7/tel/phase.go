package tel

// Phase is a CAMEL phase, which is also the version of CAP that it speaks.
type Phase uint8

// The CAMEL phases.
const (
	Phase1 Phase = iota + 1
	Phase2
	Phase3
	Phase4
)
