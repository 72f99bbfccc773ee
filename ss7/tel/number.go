// Package tel holds the values that every telephony protocol shares: numbers,
// causes, locations, call data and CAMEL subscription data.
//
// A type that has a wire form implements [encoding.BinaryAppender] and
// [encoding.BinaryUnmarshaler] for the contents of its parameter, without tag
// or length. Decoding keeps no reference to its input, and ignores spare bits.
// Limits on length are for the protocol that carries the parameter to check.
//
// In JSON and YAML, numbers are digits, enumerations are names and opaque octets
// are hexadecimal. On input a bare string such as "+4917112345" stands for any
// kind of number, and a bare value or name for a cause.
package tel

// Digits is a string of address signals: 0 to 9, *, # and a to e.
//
// TBCD has no d or e. In ISUP, b and c are the codes of * and #, and read back as those.
type Digits string

// Nature is the nature of address indicator of Q.763 3.9.
type Nature uint8

// The natures of address that a switch interprets. Others pass through.
const (
	NatureSubscriber      Nature = 1
	NatureUnknown         Nature = 2
	NatureNational        Nature = 3
	NatureInternational   Nature = 4
	NatureNetworkSpecific Nature = 5
)

// Plan is a numbering plan indicator.
type Plan uint8

// The numbering plans that a switch interprets. Others pass through.
const (
	PlanUnknown Plan = 0
	PlanISDN    Plan = 1 // E.164
)

// Presentation is the address presentation restricted indicator of Q.763 3.10.
type Presentation uint8

// The values of Presentation.
const (
	PresentationAllowed Presentation = iota
	PresentationRestricted
	AddressNotAvailable
	PresentationRestrictedByNetwork
)

// Screening is the screening indicator of Q.763 3.10.
type Screening uint8

// The values of Screening.
const (
	UserProvidedNotVerified Screening = iota
	UserProvidedPassed
	UserProvidedFailed
	NetworkProvided
)

// Qualifier is the number qualifier indicator of Q.763 3.26.
type Qualifier uint8

// The qualifiers that a switch interprets. Others pass through.
const (
	AdditionalCalledNumber       Qualifier = 1
	AdditionalConnectedNumber    Qualifier = 5
	AdditionalCallingPartyNumber Qualifier = 6
)

// Number is an address in ISUP's terms, whichever parameter carries it.
type Number struct {
	Digits Digits
	Nature Nature
	Plan   Plan
}

// International returns the E.164 number with these digits.
func International(d Digits) Number {
	return Number{Digits: d, Nature: NatureInternational, Plan: PlanISDN}
}

// CalledPartyNumber is the parameter of Q.763 3.9.
type CalledPartyNumber struct {
	Number
	INNNotAllowed bool // routing to an internal network number is not allowed
	EndOfPulsing  bool // the ST signal follows the digits
}

// CallingPartyNumber is the parameter of Q.763 3.10. The connected number of
// 3.16 has the same form, with Incomplete spare.
type CallingPartyNumber struct {
	Number
	Presentation Presentation
	Screening    Screening
	Incomplete   bool
}

// LocationNumber is the parameter of Q.763 3.30. CAP's charge number has the same form.
type LocationNumber struct {
	Number
	Presentation  Presentation
	Screening     Screening
	INNNotAllowed bool
}

// RedirectingNumber is the parameter of Q.763 3.44. The original called number
// of 3.39 has the same form.
type RedirectingNumber struct {
	Number
	Presentation Presentation
}

// GenericNumber is the parameter of Q.763 3.26.
type GenericNumber struct {
	Qualifier Qualifier
	CallingPartyNumber
}

// BCDNumber is the called party BCD number of TS 24.008 10.5.4.7, and equally
// MAP's AddressString. On the wire its Nature becomes a type of number.
type BCDNumber struct {
	Number
}

// IMSI is a subscriber's identity (TS 23.003 2.2), TBCD on the wire.
type IMSI string

// IMEI is a handset's identity (TS 23.003 6.2), TBCD on the wire.
type IMEI string
