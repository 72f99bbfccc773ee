package sip

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pion/sdp/v3"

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
	addr      netip.AddrPort
	codec     media.Codec
	events    uint8
	direction direction
	rtcp      netip.AddrPort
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

// parseSDP fails with a [refusal].
func parseSDP(raw []byte, allowed []media.Codec) (*description, error) {
	var session sdp.SessionDescription
	// Peers end the last line with nothing, or with blank lines.
	if err := session.UnmarshalString(strings.TrimSpace(string(raw)) + "\r\n"); err != nil {
		return nil, refusal{statusNotAcceptableHere, "its SDP cannot be read: " + err.Error()}
	}
	d := &description{}
	for _, stream := range session.MediaDescriptions {
		name := &stream.MediaName
		if d.codec == 0 && d.takeAudio(&session, stream, allowed) {
			continue
		}
		if len(name.Formats) == 0 || hasControl(name.Formats[0]) {
			return nil, refusal{statusNotAcceptableHere, "its SDP has a stream with no format"}
		}
		d.video = d.video || name.Media == "video" && name.Port.Value != 0
		refused := "m=" + name.Media + " 0 " + strings.Join(name.Protos, "/") + " " + name.Formats[0] + "\r\n"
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

func (d *description) takeAudio(session *sdp.SessionDescription, stream *sdp.MediaDescription, allowed []media.Codec) bool {
	name, connection := &stream.MediaName, cmp.Or(stream.ConnectionInformation, session.ConnectionInformation)
	if name.Media != "audio" || name.Port.Value == 0 || !slices.Equal(name.Protos, []string{"RTP", "AVP"}) || connection == nil || connection.Address == nil {
		return false
	}
	host, err := netip.ParseAddr(connection.Address.Address)
	if err != nil || host.IsMulticast() {
		return false
	}
	for _, format := range name.Formats {
		if n, err := strconv.ParseUint(format, 10, 7); err == nil && slices.Contains(allowed, media.CodecOf(uint8(n))) {
			d.addr, d.codec, d.direction = netip.AddrPortFrom(host, uint16(name.Port.Value)), media.CodecOf(uint8(n)), sendRecv
			for _, attributes := range [...][]sdp.Attribute{session.Attributes, stream.Attributes} {
				for _, a := range attributes {
					d.takeAttribute(a, name.Formats)
				}
			}
			return true
		}
	}
	return false
}

func (d *description) takeAttribute(a sdp.Attribute, formats []string) {
	first, rest := cutWord(a.Value)
	switch a.Key {
	case "rtpmap":
		if strings.EqualFold(rest, "telephone-event/8000") && slices.Contains(formats, first) {
			n, _ := strconv.ParseUint(first, 10, 7)
			d.events = uint8(n)
		}
	case "rtcp": // RFC 3605. Its host is left alone: reports go where the audio goes.
		if port, err := strconv.ParseUint(first, 10, 16); err == nil {
			d.rtcp = netip.AddrPortFrom(d.addr.Addr(), uint16(port))
		}
	case "rtcp-mux":
		d.muxed = true
	case string(sendRecv), string(sendOnly), string(recvOnly), string(inactive):
		d.direction = direction(a.Key)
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
