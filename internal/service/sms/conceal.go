package sms

import (
	"bytes"

	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
)

// Conceal returns a TCAP message of the record's session with stars for any text in it, and of the same length.
func (r *Record) Conceal(message []byte) []byte {
	m, err := tcap.Decode(message)
	concealed := bytes.Clone(message)
	if err != nil && r.Outcome == "" { // it is a centre's, and may have the text anywhere
		clear(concealed[min(len(message), 16):])
	}
	for _, c := range m.Components {
		if op := gsmmap.Opcode(c.Code.Local); c.Type == tcap.Invoke && (op == gsmmap.OpMOForwardSM || op == gsmmap.OpMTForwardSM) {
			concealArgument(op, concealed[bytes.Index(message, c.Parameter):][:len(c.Parameter)])
		}
	}
	return concealed
}

func concealArgument(op gsmmap.Opcode, parameter []byte) {
	context, direction := gsmmap.ShortMsgMORelay, tpdu.FromPhone
	if op == gsmmap.OpMTForwardSM {
		context, direction = gsmmap.ShortMsgMTRelay, tpdu.ToPhone
	}
	var octets []byte
	switch arg, _ := gsmmap.ReadArgument(op, context, parameter); arg := arg.(type) {
	case *gsmmap.MOForwardSMArg:
		octets = arg.TPDU
	case *gsmmap.MTForwardSMArg:
		octets = arg.TPDU
	}
	at := bytes.Index(parameter, octets)
	if len(octets) == 0 || at < 0 {
		clear(parameter)
		return
	}
	starred := withStars(octets, direction)
	place := parameter[at:][:len(octets)]
	clear(place)
	copy(place, starred)
}

// withStars returns nil for a TPDU that cannot be read.
func withStars(octets []byte, d tpdu.Direction) []byte {
	unit, err := tpdu.Decode(octets, d)
	if err != nil {
		return nil
	}
	var content tpdu.Content
	switch u := unit.(type) {
	case *tpdu.Submit:
		content = u.Content
	case *tpdu.Deliver:
		content = u.Content
	case *tpdu.Command:
		content.Data = u.Data
	case *tpdu.StatusReport:
		if u.Parameters != nil {
			content = u.Parameters.Content
		}
	}
	for i := range content.Data {
		content.Data[i] = '*'
		if content.Alphabet() == alphabet.UCS2 && i%2 == 0 {
			content.Data[i] = 0
		}
	}
	starred, _ := unit.Encode()
	return starred
}
