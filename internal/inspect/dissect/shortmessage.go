package dissect

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"

	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/ber"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// WithoutText returns a TCAP message of the same length, with stars for the user data of its
// short messages. It copies only a message that may have any. It needs no dialogue, and so
// also serves other versions of ForwardSM, and arguments that cannot be decoded.
func WithoutText(message []byte) []byte {
	first := len(message)
	for _, op := range [...]gsmmap.Opcode{gsmmap.OpMOForwardSM, gsmmap.OpMTForwardSM} {
		// An operation code, and the SEQUENCE of its argument.
		if at := bytes.Index(message[:first], []byte{byte(op), 0x30}); at >= 0 {
			first = at + 1
		}
	}
	if first == len(message) {
		return message
	}
	hidden := bytes.Clone(message)
	m, err := tcap.Decode(message)
	if err != nil { // the text may be anywhere
		clear(hidden[first:])
		return hidden
	}
	for i := range m.Components {
		c := &m.Components[i]
		original, direction := tpduIn(c)
		if at := bytes.Index(hidden, c.Parameter); len(original) > 0 && at >= 0 {
			copy(hidden[at+bytes.LastIndex(c.Parameter, original):], blanked(original, direction))
		}
	}
	return hidden
}

// RelaysMessages reports whether an application context is one of ForwardSM, in any version.
func RelaysMessages(name tcap.OID) bool {
	context, _ := gsmmap.ContextNamed(name)
	return context.ID == gsmmap.ShortMsgMORelay.ID || context.ID == gsmmap.ShortMsgMTRelay.ID
}

// tpduIn returns the contents of a ForwardSM's sm-RP-UI. CAP's operations of the same codes have no untagged OCTET STRING.
func tpduIn(c *tcap.Component) (octets []byte, d tpdu.Direction) {
	switch code := gsmmap.Opcode(c.Code.Local); {
	case c.Type != tcap.Invoke:
		return nil, d
	case code == gsmmap.OpMTForwardSM:
		d = tpdu.ToPhone
	case code != gsmmap.OpMOForwardSM:
		return nil, d
	}
	var el ber.Element
	_, err := el.Parse(c.Parameter)
	for rest := el.Contents; err == nil && len(rest) > 0; {
		field := rest
		rest, err = el.Parse(rest)
		switch {
		case err != nil && field[0] == byte(ber.OctetString):
			return field[1:], d
		case err == nil && el.Tag == ber.OctetString:
			return el.Contents, d
		}
	}
	return nil, d
}

// blanked keeps a TPDU's header fields, or nothing of one that cannot be read.
func blanked(original []byte, d tpdu.Direction) []byte {
	blank := make([]byte, len(original))
	t, err := tpdu.Decode(original, d)
	if err != nil {
		blank[0] = 0x03 // a reserved message type, so that the zeros are taken for no message
		return blank
	}
	content := contentOf(t)
	for i := range content.Data {
		content.Data[i] = '*'
		if content.Alphabet() == alphabet.UCS2 && i%2 == 0 {
			content.Data[i] = 0
		}
	}
	header, _ := t.Encode()
	copy(blank, header)
	return blank
}

// contentOf returns a TPDU's user data, which for a command is no text.
func contentOf(t tpdu.TPDU) tpdu.Content {
	switch t := t.(type) {
	case *tpdu.Submit:
		return t.Content
	case *tpdu.Deliver:
		return t.Content
	case *tpdu.Command:
		const eightBitData = 0x04
		return tpdu.Content{DCS: eightBitData, Data: t.Data}
	case *tpdu.StatusReport:
		if t.Parameters != nil {
			return t.Parameters.Content
		}
	}
	return tpdu.Content{}
}

// decodeTPDU reads what a ForwardSM carries.
func (c *Component) decodeTPDU(hidden bool) {
	var err error
	switch arg := c.MAP.(type) {
	case *gsmmap.MOForwardSMArg:
		c.TPDU, err = tpdu.Decode(arg.TPDU, tpdu.FromPhone)
	case *gsmmap.MTForwardSMArg:
		c.TPDU, err = tpdu.Decode(arg.TPDU, tpdu.ToPhone)
	}
	if err != nil && hidden {
		err = errors.New("it cannot be read, and so is hidden whole")
	}
	if err != nil {
		c.TPDU, c.Err = nil, &camel.CodecError{Fault: camel.Mistyped, Path: c.Name + ".sm-RP-UI", Detail: err.Error()}
	}
}

func tpduHighlights(t tpdu.TPDU) []string {
	var party string
	switch t := t.(type) {
	case *tpdu.Submit:
		party = " to " + t.Destination.String()
	case *tpdu.Command:
		party = " on a message to " + t.Destination.String()
	case *tpdu.Deliver:
		party = " from " + t.Originator.String()
	case *tpdu.StatusReport:
		party = " on a message to " + t.Recipient.String()
	}
	part, isPart := contentOf(t).Part()
	return []string{t.Name() + party, when(isPart, fmt.Sprintf("part %d of %d", part.Number, part.Total))}
}

// tpduTree has the fields under their abbreviations of TS 23.040 9.2.2, and of the flags those that are set.
func tpduTree(t tpdu.TPDU, hidden bool) Node {
	n := Node{Name: "TPDU", Value: t.Name()}
	flag := func(name string, set bool, meaning string) { n.add(name, when(set, meaning)) }
	octet := func(name string, v byte) { n.add(name, fmt.Sprintf("0x%02x", v)) }
	number := func(name string, v uint8) { n.add(name, strconv.Itoa(int(v))) }
	switch t := t.(type) {
	case *tpdu.Submit:
		flag("TP-RD", t.RejectDuplicates, "reject duplicates")
		flag("TP-RP", t.ReplyPath, "reply path")
		flag("TP-SRR", t.StatusReportRequest, "status report requested")
		number("TP-MR", t.Reference)
		n.add("TP-DA", t.Destination.String())
		octet("TP-PID", t.Protocol)
		format := [...]string{tpdu.Enhanced: "enhanced", tpdu.Relative: "relative", tpdu.Absolute: "absolute"}[t.Validity.Format]
		n.add("TP-VP", when(format != "", fmt.Sprintf("%s, %x", format, t.Validity.Octets())))
	case *tpdu.Deliver:
		flag("TP-MMS", t.MoreMessages, "more messages are waiting")
		flag("TP-LP", t.LoopPrevention, "loop prevention")
		flag("TP-RP", t.ReplyPath, "reply path")
		flag("TP-SRI", t.StatusReportIndication, "status report will be returned")
		n.add("TP-OA", t.Originator.String())
		octet("TP-PID", t.Protocol)
		n.add("TP-SCTS", t.Received.String())
	case *tpdu.StatusReport:
		flag("TP-MMS", t.MoreMessages, "more messages are waiting")
		flag("TP-LP", t.LoopPrevention, "loop prevention")
		flag("TP-SRQ", t.OfCommand, "of a command")
		number("TP-MR", t.Reference)
		n.add("TP-RA", t.Recipient.String())
		n.add("TP-SCTS", t.Received.String())
		n.add("TP-DT", t.Discharged.String())
		octet("TP-ST", byte(t.Status))
		if t.Parameters == nil || !t.Parameters.HasUserData {
			return n
		}
	case *tpdu.Command:
		flag("TP-SRR", t.StatusReportRequest, "status report requested")
		number("TP-MR", t.Reference)
		octet("TP-PID", t.Protocol)
		octet("TP-CT", byte(t.Type))
		number("TP-MN", t.Number)
		n.add("TP-DA", t.Destination.String())
		n.add("TP-CD", when(!hidden, hex.EncodeToString(t.Data)))
		return n
	}
	n.addContent(contentOf(t), hidden)
	return n
}

func (n *Node) addContent(c tpdu.Content, hidden bool) {
	n.add("TP-DCS", fmt.Sprintf("0x%02x, %v", c.DCS, c.Alphabet()))
	n.add("TP-UDH", hex.EncodeToString(c.Header))
	if part, ok := c.Part(); ok {
		n.add("part", fmt.Sprintf("%d of %d, reference %d", part.Number, part.Total, part.Reference))
	}
	switch text, err := c.Text(); {
	case hidden:
		n.add("text", "(hidden)")
	case err != nil:
		n.add("data", hex.EncodeToString(c.Data))
	default:
		n.add("text", text)
	}
}
