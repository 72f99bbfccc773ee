package sip

import (
	"crypto/rand"
	"encoding/hex"
	"hash/maphash"
	"strconv"
	"strings"
)

const (
	allowed   = "INVITE, ACK, CANCEL, BYE, PRACK, UPDATE, INFO, OPTIONS"
	supported = "100rel, timer"
	// maxForwards is what a request starts with (RFC 3261 8.1.1.6).
	maxForwards = 70
)

// draft is the lines of a message being written. Nothing that goes into one has
// a control character: [parse] sees to that for what peers say.
type draft []byte

// add appends a header whose value is the parts joined.
func (d *draft) add(name string, parts ...string) {
	*d = append(append(*d, name...), ": "...)
	for _, part := range parts {
		*d = append(*d, part...)
	}
	*d = append(*d, "\r\n"...)
}

// content is what a message has beyond the headers that route it.
type content struct {
	headers draft
	body    body
}

func (d draft) finish(c content) []byte {
	contentType, payload := c.body.encode(&c.headers)
	d = append(d, c.headers...)
	if contentType != "" {
		d.add("Content-Type", contentType)
	}
	d.add("Content-Length", strconv.Itoa(len(payload)))
	return append(append(d, "\r\n"...), payload...)
}

func newDraft(c content, words ...string) draft {
	const routing = 448 // a guess at the other headers
	d := make(draft, 0, routing+len(c.headers)+len(c.body.sdp))
	for _, word := range words {
		d = append(d, word...)
	}
	return append(d, "\r\n"...)
}

// request is what routes a request, and identifies its transaction.
type request struct {
	method      method
	uri         string
	routes      []string
	via         string
	maxForwards int
	from, to    string
	callID      string
	cseq        uint32
}

func (r *request) encode(c content) []byte {
	d := newDraft(c, string(r.method), " ", r.uri, " SIP/2.0")
	d.add("Via", r.via)
	for _, route := range r.routes {
		d.add("Route", route)
	}
	d.add("Max-Forwards", strconv.Itoa(r.maxForwards))
	d.add("From", r.from)
	d.add("To", r.to)
	d.add("Call-ID", r.callID)
	d.add("CSeq", decimal(r.cseq), " ", string(r.method))
	return d.finish(c)
}

// response returns a response to the request m (RFC 3261 8.2.6).
func (m *message) response(code status, toTag string, c content) []byte {
	d := newDraft(c, "SIP/2.0 ", strconv.Itoa(int(code)), " ", phrases[code])
	top := true
	for via := range m.list("Via") {
		if top {
			via, top = m.stamp(via), false
		}
		d.add("Via", via)
	}
	if m.method == methodInvite && code > statusTrying && code < statusRedirection {
		for route := range m.lines("Record-Route") {
			d.add("Record-Route", route)
		}
	}
	d.add("From", m.from)
	if m.toTag == "" && code != statusTrying {
		d.add("To", m.to, ";tag=", toTag)
	} else {
		d.add("To", m.to)
	}
	d.add("Call-ID", m.callID)
	d.add("CSeq", m.get("CSeq"))
	return d.finish(c)
}

// stamp tells in a Via where its request came from (RFC 3261 18.2.1, RFC 3581 4).
func (m *message) stamp(via string) string {
	source := m.source.remote
	host := source.Addr().WithZone("").String()
	if port, asked := params(via).lookup("rport"); asked && port == "" {
		return strings.Replace(via, ";rport", ";rport="+decimal(uint32(source.Port())), 1) + ";received=" + host
	}
	if sentBy, _ := m.sentBy(); sentBy.Addr() != source.Addr() {
		return via + ";received=" + host
	}
	return via
}

func decimal(n uint32) string { return strconv.FormatUint(uint64(n), 10) }

// token returns a tag, branch or call id that nobody can guess.
func token() string {
	var b [10]byte
	rand.Read(b[:])
	return hex.EncodeToString(b[:])
}

// statelessTag is the same for every copy of a request (RFC 3261 8.2.7).
func (s *Server) statelessTag(m *message) string {
	return strconv.FormatUint(maphash.String(s.seed, m.callID+m.fromTag), 16)
}
