package sip

import (
	"bytes"
	"fmt"
	"io"
	"mime/multipart"
	"strings"
)

const (
	typeSDP  = "application/sdp"
	typeISUP = "application/isup"
	typeCUG  = "application/vnd.etsi.cug+xml"
	accepted = typeSDP + ", multipart/mixed, " + typeISUP + ", " + typeDTMFRelay

	maxParts = 16
)

// body is the parts of a message body that the switch knows.
type body struct {
	sdp []byte
	// isup is an ITU-T ISUP message from its type on (RFC 3204).
	isup []byte
	// cug is the closed user group of TS 24.654.
	cug []byte
	// info is an INFO request's own, of the type infoType.
	infoType string
	info     []byte
	// own is the part of the type ownType, which is that of a [Dialog]'s package.
	ownType string
	own     []byte
}

// parts returns the parts of m's body. It fails with a [refusal].
func (m *message) parts() (body, error) { return m.partsWith("") }

// partsWith is parts for a reader who knows one more type, unless that is empty.
func (m *message) partsWith(ownType string) (body, error) {
	b := body{ownType: ownType}
	if len(m.body) == 0 {
		return b, nil
	}
	contentType := m.get("Content-Type")
	kind, rest := cutOutside(contentType, ';')
	if !strings.HasPrefix(strings.ToLower(kind), "multipart/") {
		err := b.take(contentType, m.get("Content-Disposition"), m.body)
		return b, err
	}
	reader := multipart.NewReader(bytes.NewReader(m.body), params(rest).get("boundary"))
	for range maxParts + 1 {
		part, err := reader.NextRawPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a body that was cut short
			return b, nil
		}
		var payload []byte
		if err == nil {
			payload, err = io.ReadAll(part)
		}
		if err != nil {
			return b, refusal{statusBadRequest, "its multipart body cannot be read: " + err.Error()}
		}
		// An unknown part beside known ones is no reason to fail a call, unless it says so.
		disposition := part.Header.Get("Content-Disposition")
		err = b.take(part.Header.Get("Content-Type"), disposition, payload)
		if strings.EqualFold(params(disposition).get("handling"), "required") && err != nil {
			return b, err
		}
	}
	return b, refusal{statusBadRequest, fmt.Sprintf("its body has more than %d parts", maxParts)}
}

func (b *body) take(contentType, disposition string, payload []byte) error {
	kind, rest := cutOutside(contentType, ';')
	kind = strings.ToLower(kind)
	switch {
	case kind == typeSDP:
		b.sdp = payload
	case kind == typeISUP && isITU(params(rest)):
		b.isup = payload
	case kind != "" && strings.EqualFold(kind, b.ownType):
		b.own = payload
	case kind == typeCUG:
		b.cug = payload
	case kind == typeDTMFRelay, kind == typeDTMF, kind == typeAdvice:
		b.infoType, b.info = kind, payload
	case !strings.EqualFold(params(disposition).get("handling"), "optional"): // RFC 3261 20.11
		return refusal{statusUnsupportedMediaType, "its body is of an unknown type: " + contentType}
	}
	return nil
}

// isITU reports whether ISUP of this version has the format of Q.763 (RFC 3204 3).
func isITU(p params) bool {
	name := strings.ToLower(p.get("base") + p.get("version"))
	return name == "" || strings.HasPrefix(name, "itu") || strings.HasPrefix(name, "etsi")
}

// encode returns the body's type and octets. It adds to headers what a lone part needs.
func (b body) encode(headers *draft) (contentType string, payload []byte) {
	type part struct {
		contentType, disposition string
		payload                  []byte
	}
	parts := make([]part, 0, 4)
	for _, p := range [...]part{
		{typeSDP, "", b.sdp},
		{"application/ISUP;version=itu-t92+", "signal;handling=optional", b.isup},
		{typeCUG, "render;handling=optional", b.cug},
		{b.infoType, "", b.info},
	} {
		if p.payload != nil {
			parts = append(parts, p)
		}
	}
	describe := func(d *draft, p part) {
		if p.disposition != "" {
			d.add("Content-Disposition", p.disposition)
		}
	}
	switch len(parts) {
	case 0:
		return "", nil
	case 1:
		describe(headers, parts[0])
		return parts[0].contentType, parts[0].payload
	}
	boundary := token()
	var d draft
	for _, p := range parts {
		d = fmt.Appendf(d, "--%s\r\n", boundary)
		d.add("Content-Type", p.contentType)
		describe(&d, p)
		d = fmt.Appendf(d, "\r\n%s\r\n", p.payload)
	}
	headers.add("MIME-Version", "1.0")
	return "multipart/mixed;boundary=" + boundary, fmt.Appendf(d, "--%s--\r\n", boundary)
}
