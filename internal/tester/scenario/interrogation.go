package scenario

// Interrogation is what comes of the SCP's AnyTimeInterrogations. It is empty where the HLR tells all that it knows.
type Interrogation string

// The answers that an SCP must reckon with (TS 23.078 11.2.2, 11.3.4.1).
const (
	InterrogationRefused    Interrogation = "refused"
	InterrogationUnanswered Interrogation = "unanswered"
	FoundDetached           Interrogation = "detached"
	FoundInNoCell           Interrogation = "no_cell"
)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (i *Interrogation) UnmarshalText(text []byte) error {
	return oneOf(i, text, InterrogationRefused, InterrogationUnanswered, FoundDetached, FoundInNoCell)
}
