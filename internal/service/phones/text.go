package phones

import (
	"bytes"
	"errors"
	"mime"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/ianaindex"
)

const (
	typePlain = "text/plain"
	typeCPIM  = "message/cpim"
	// These tell that somebody is composing (RFC 3994), and what became of a message (RFC 5438).
	typeComposing   = "application/im-iscomposing+xml"
	typeDisposition = "message/imdn+xml"
)

// errNotice is what reading a notice as a text gives.
var errNotice = errors.New("it is a notice, and no text")

var errEmpty = &refusal{statusBadRequest, "it has no text"}

// readText returns the text in a MESSAGE's body, which may be wrapped in CPIM.
func readText(contentType, coding string, body []byte) (string, error) {
	kind, parameters, err := mime.ParseMediaType(contentType)
	coded := coding != "" && !strings.EqualFold(coding, "identity")
	if kind == typeCPIM && !coded {
		contentType, coded, body = unwrap(body)
		kind, parameters, err = mime.ParseMediaType(contentType)
	}
	switch {
	case kind == typeComposing, kind == typeDisposition:
		return "", errNotice
	case len(body) == 0:
		return "", errEmpty
	case coded:
		return "", &refusal{statusUnsupportedMedia, "its body is compressed or encoded"}
	case kind != typePlain:
		return "", &refusal{statusUnsupportedMedia, "its body is not plain text"}
	case err != nil:
		return "", &refusal{statusBadRequest, "its Content-Type cannot be read"}
	}
	return decode(parameters["charset"], body)
}

// unwrap returns the content of a CPIM message, which follows the message's headers and its own (RFC 3862 2).
// Some phones leave out the blank line between the two.
func unwrap(body []byte) (contentType string, coded bool, content []byte) {
	for blanks := 0; len(body) > 0 && blanks < 2; {
		var line []byte
		line, body, _ = bytes.Cut(body, []byte("\n"))
		name, value, _ := strings.Cut(strings.TrimSpace(string(line)), ":")
		value = strings.TrimSpace(value)
		switch strings.ToLower(name) {
		case "":
			blanks++
			if contentType != "" {
				return contentType, coded, body
			}
		case "content-type":
			contentType = value
		case "content-transfer-encoding":
			coded = strings.EqualFold(value, "base64") || strings.EqualFold(value, "quoted-printable")
		}
	}
	return typePlain, coded, body
}

// decode reads text in a character set of IANA's, which in SIP is UTF-8 unless it is named (RFC 3261 7.4.1).
func decode(charset string, body []byte) (string, error) {
	switch strings.ToLower(charset) {
	case "", "utf-8", "utf8", "us-ascii":
	default:
		encoding, err := ianaindex.MIME.Encoding(charset)
		if err != nil || encoding == nil {
			return "", &refusal{statusUnsupportedMedia, "its character set is unknown"}
		}
		body, err = encoding.NewDecoder().Bytes(body)
		if err != nil {
			return "", &refusal{statusBadRequest, "its text is not in the character set that it names"}
		}
	}
	if !utf8.Valid(body) {
		return "", &refusal{statusBadRequest, "its text is not UTF-8, and it names no other character set"}
	}
	text := strings.TrimPrefix(string(body), "\ufeff")
	if text == "" {
		return "", errEmpty
	}
	return text, nil
}
