package admin

import (
	"bytes"
	"slices"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/internal/wire/m3ua"
	"github.com/camelswitch/camelswitch/internal/wire/sccp"
	"github.com/camelswitch/camelswitch/trace"
)

func TestTheHistoryKeepsNoTextOfAShortMessage(t *testing.T) {
	// An MO-ForwardSM that ends in "Hello", which two segments share.
	const head = "6225 480400000001 6c1d a11b 020101 02012e 3013 8500 8500 040d 01 07 029194 00 00 05"
	message, hidden := testkit.Hex(t, head+"c8329bfd06"), testkit.Hex(t, head+"2a954aa502")
	for _, direction := range []trace.Direction{trace.Sent, trace.Received} {
		events := []trace.Event{{Kind: trace.TCAP, Call: 1, Bytes: message}}
		for segment := range slices.Chunk(message, len(message)-3) {
			address := sccp.Address{HasSSN: true, SSN: 8, RouteOnSSN: true}
			unit, err := (&sccp.Message{Type: sccp.UDT, Called: address, Calling: address, Data: segment}).Append(nil)
			if err != nil {
				t.Fatal(err)
			}
			carrier, _ := (&m3ua.Message{Type: m3ua.DATA, Data: m3ua.ProtocolData{SI: m3ua.SCCP, Payload: unit}}).Append(nil)
			events = append(events, trace.Event{Kind: trace.M3UA, Bytes: carrier})
		}
		if direction == trace.Received {
			events = append(events[1:], events[0])
		}
		h := newHistory(newMetrics())
		for _, e := range events {
			e.Direction = direction
			h.trace(e)
		}
		var whole, carried []byte
		for _, e := range h.calls[1].packed.events(1) {
			if e.Kind == trace.TCAP {
				whole = e.Bytes
			} else {
				carried = append(carried, sccpPayload(e.Bytes)...)
			}
		}
		if !bytes.Equal(whole, hidden) || !bytes.Equal(carried, hidden) || bytes.Equal(message, hidden) {
			t.Errorf("%v: %x is kept as %x, and carried as %x", direction, message, whole, carried)
		}
	}
}
