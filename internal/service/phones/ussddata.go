package phones

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"

	"golang.org/x/text/encoding/ianaindex"
)

// This file is the body of TS 24.390.

// ussdData is that document.
type ussdData struct {
	XMLName   xml.Name   `xml:"ussd-data"`
	Language  string     `xml:"language,omitempty"`
	Text      *string    `xml:"ussd-string"`
	ErrorCode *errorCode `xml:"error-code"`
	Operation *operation `xml:"anyExt"`
}

// operation names what the network has begun, in its request and in the phone's answer.
type operation struct {
	Request *struct{} `xml:"UnstructuredSS-Request"`
	Notify  *struct{} `xml:"UnstructuredSS-Notify"`
}

var (
	requesting = &operation{Request: &struct{}{}}
	notifying  = &operation{Notify: &struct{}{}}
)

// errorCode is why USSD fails. A reader takes any other value for unspecified.
type errorCode int

const (
	unspecified errorCode = iota + 1
	alphabetNotSupported
	unexpectedDataValue
	ussdBusy
)

// saying returns a document with a text. MAP seldom tells the language, and phones want one.
func saying(text string, o *operation) ussdData {
	return ussdData{Language: "en", Text: &text, Operation: o}
}

func (d ussdData) encode() []byte {
	body, _ := xml.Marshal(d) // it replaces what XML cannot hold, and nothing else can fail
	return append([]byte(xml.Header), body...)
}

// errFaultyData does not wrap the parser's error, which may quote a PIN.
var errFaultyData = &refusal{statusBadRequest, "its body is no ussd-data"}

func readUSSDData(body []byte) (d ussdData, err error) {
	decoder := xml.NewDecoder(bytes.NewReader(body))
	decoder.Strict = false // phones leave an ampersand bare
	decoder.CharsetReader = func(charset string, r io.Reader) (io.Reader, error) {
		encoding, err := ianaindex.MIME.Encoding(charset)
		if encoding == nil {
			return nil, cmp.Or(err, errors.ErrUnsupported)
		}
		return encoding.NewDecoder().Reader(r), nil
	}
	if decoder.Decode(&d) != nil {
		return ussdData{}, errFaultyData
	}
	return d, nil
}
