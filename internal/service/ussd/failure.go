package ussd

import (
	"errors"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
)

// Failure is why a session did not come to its end.
type Failure uint8

// The failures.
const (
	None Failure = iota
	UnknownCode
	UnknownSubscriber
	DataMissing
	TooLong
	UnknownAlphabet
	Busy
	Absent
	Barred
	// Refused is any other error of the network's.
	Refused
	// NoAnswer is the network's silence, and NoReply the phone's.
	NoAnswer
	NoReply
	// Aborted is also a dialogue that the network could not carry, or spoke wrongly.
	Aborted
	TooManyRounds
	Unavailable
)

var failures = [...]struct {
	name, words string
	code        gsmmap.ErrorCode
}{
	None:              {"", "no failure", gsmmap.SystemFailure},
	UnknownCode:       {"unknown_code", "no service has this code", gsmmap.UnexpectedDataValue},
	UnknownSubscriber: {"unknown_subscriber", "the subscriber is unknown", gsmmap.UnexpectedDataValue},
	DataMissing:       {"data_missing", "the request names no subscriber", gsmmap.DataMissing},
	TooLong:           {"too_long", "the text is too long for USSD", gsmmap.SystemFailure},
	UnknownAlphabet:   {"unknown_alphabet", "the text is in an unknown alphabet", gsmmap.UnknownAlphabet},
	Busy:              {"busy", "another USSD session is in progress", gsmmap.USSDBusy},
	Absent:            {"absent", "the phone cannot be reached", gsmmap.AbsentSubscriber},
	Barred:            {"barred", "the service is barred", gsmmap.SystemFailure},
	Refused:           {"refused", "the service refused the request", gsmmap.SystemFailure},
	NoAnswer:          {"no_answer", "the service did not answer", gsmmap.SystemFailure},
	NoReply:           {"no_reply", "no reply came in time", gsmmap.SystemFailure},
	Aborted:           {"aborted", "the connection to the service failed", gsmmap.SystemFailure},
	TooManyRounds:     {"too_many_rounds", "the session had too many rounds", gsmmap.SystemFailure},
	Unavailable:       {"unavailable", "USSD is not available at the moment", gsmmap.SystemFailure},
}

// Error returns words for a person.
func (f Failure) Error() string { return failures[f].words }

// String is Error.
func (f Failure) String() string { return f.Error() }

// MarshalText returns the name that records have.
func (f Failure) MarshalText() ([]byte, error) { return []byte(failures[f].name), nil }

// mapError returns an error that UnstructuredSS-Request and -Notify may have (TS 29.002 11.10.3).
func (f Failure) mapError() *gsmmap.Error { return &gsmmap.Error{Code: failures[f].code} }

// failureOf tells what a dialogue's error means to the subscriber.
func failureOf(err error) Failure {
	refusal, refused := errors.AsType[*gsmmap.Error](err)
	switch {
	case errors.Is(err, mapdialogue.ErrTimeout):
		return NoAnswer
	case !refused:
		return Aborted
	case refusal.Code == gsmmap.CallBarred:
		return Barred
	case refusal.Code == gsmmap.UnknownAlphabet:
		return UnknownAlphabet
	}
	return Refused
}
