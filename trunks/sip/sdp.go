package sip

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/camelswitch/camelswitch/media"
)

// direction is a stream's direction attribute (RFC 3264 5.1).
type direction string

const (
	sendRecv direction = "sendrecv"
	sendOnly direction = "sendonly"
	recvOnly direction = "recvonly"
	inactive direction = "inactive"
)

// mirrored is the direction that answers each.
var mirrored = map[direction]direction{sendRecv: sendRecv, sendOnly: recvOnly, recvOnly: sendOnly, inactive: inactive}

// description is what the switch needs of a peer's SDP.
type description struct {
	// addr, codec and all that follows belong to the first audio stream that the switch can serve.
	addr netip.AddrPort
	// name, if set, stands for addr's host.
	name      string
	codec     media.Codec
	events    uint8
	direction direction
	rtcp      uint16
	muxed     bool

	// before and after are the refusals of the other streams (RFC 3264 6).
	before, after string
	video         bool
}

// held reports whether the peer wants to hear nothing (RFC 3264 8.4).
func (d *description) held() bool {
	return d.direction == sendOnly || d.direction == inactive || d.addr.Addr().IsUnspecified()
}

var errNoCommonCodec = refusal{statusNotAcceptableHere, "its SDP has no RTP/AVP audio in a codec that the trunk allows"}

// parseSDP fails with a [refusal]. It reads only the lines that it needs, in any
// order: peers' SDP is often outside the grammar, or has streams that libraries refuse.
func parseSDP(raw []byte, allowed []media.Codec) (*description, error) {
	session, streams, _ := strings.Cut(string(raw), "\nm=")
	d := &description{}
	for stream := range strings.SplitSeq(streams, "\nm=") {
		line, rest, _ := strings.Cut(stream, "\n")
		words := strings.Fields(line) // media, port, protocol and formats: RFC 4566 5.14
		if len(words) < 4 || slices.ContainsFunc(words[:4], hasControl) {
			return nil, refusal{statusNotAcceptableHere, "its SDP cannot be read: a media line is missing or faulty"}
		}
		if d.codec == 0 && d.takeAudio(words, session, rest, allowed) {
			continue
		}
		d.video = d.video || words[0] == "video" && words[1] != "0"
		refused := declined(words[0], words[2], words[3])
		if d.codec == 0 {
			d.before += refused
		} else {
			d.after += refused
		}
	}
	if d.codec == 0 {
		return nil, errNoCommonCodec
	}
	return d, nil
}

// declined is the media line of a stream that is not in use.
func declined(media, protocol, format string) string {
	return "m=" + media + " 0 " + protocol + " " + format + "\r\n"
}

// takeAudio reads a stream, whose own lines prevail over the session's, if the switch can serve it.
func (d *description) takeAudio(words []string, session, stream string, allowed []media.Codec) bool {
	first, _, _ := strings.Cut(words[1], "/")
	port, err := strconv.ParseUint(first, 10, 16)
	if words[0] != "audio" || words[2] != "RTP/AVP" || err != nil || port == 0 {
		return false
	}
	audio, formats := description{before: d.before, video: d.video, direction: sendRecv}, words[3:]
	for _, format := range formats {
		if n, err := strconv.ParseUint(format, 10, 7); err == nil && audio.codec == 0 && slices.Contains(allowed, media.CodecOf(uint8(n))) {
			audio.codec = media.CodecOf(uint8(n))
		}
	}
	var connection string
	for _, lines := range [...]string{session, stream} {
		for line := range strings.Lines(lines) {
			switch kind, value, _ := strings.Cut(strings.TrimSpace(line), "="); kind {
			case "c":
				connection = value[strings.LastIndexByte(value, ' ')+1:]
			case "a":
				audio.takeAttribute(value, formats)
			}
		}
	}
	host, err := netip.ParseAddr(connection)
	if err != nil && isHostName(connection) {
		audio.name = strings.Clone(connection)
	}
	if audio.codec == 0 || !host.IsValid() && audio.name == "" || host.IsMulticast() {
		return false
	}
	audio.addr = netip.AddrPortFrom(host, uint16(port))
	*d = audio
	return true
}

func (d *description) takeAttribute(attribute string, formats []string) {
	name, value, _ := strings.Cut(attribute, ":")
	switch first, rest := cutWord(value); name {
	case "rtpmap":
		if strings.EqualFold(strings.TrimSuffix(rest, "/1"), "telephone-event/8000") && slices.Contains(formats, first) {
			n, _ := strconv.ParseUint(first, 10, 7)
			d.events = uint8(n)
		}
	case "rtcp": // RFC 3605. Its host is left alone: reports go where the audio goes.
		port, _ := strconv.ParseUint(first, 10, 16)
		d.rtcp = uint16(port)
	case "rtcp-mux":
		d.muxed = true
	case string(sendRecv), string(sendOnly), string(recvOnly), string(inactive):
		d.direction = direction(strings.Clone(name))
	}
}

// audioLines returns the switch's own audio stream.
func audioLines(port uint16, codecs []media.Codec, events uint8, way direction, muxed bool) string {
	var b strings.Builder
	b.Grow(200)
	write := func(parts ...string) {
		for _, part := range parts {
			b.WriteString(part)
		}
	}
	write("m=audio ", strconv.Itoa(int(port)), " RTP/AVP")
	for _, c := range codecs {
		write(" ", strconv.Itoa(int(c.PayloadType())))
	}
	event := strconv.Itoa(int(events))
	if events != 0 {
		write(" ", event)
	}
	for _, c := range codecs {
		write("\r\na=rtpmap:", strconv.Itoa(int(c.PayloadType())), " ", c.String(), "/8000")
	}
	if events != 0 {
		write("\r\na=rtpmap:", event, " telephone-event/8000\r\na=fmtp:", event, " 0-15")
	}
	if muxed {
		write("\r\na=rtcp-mux")
	}
	write("\r\na=ptime:20\r\na=", string(way), "\r\n")
	return b.String()
}
