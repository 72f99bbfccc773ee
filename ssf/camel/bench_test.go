package camel_test

import (
	"bytes"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// mobileOriginated returns the Begin of an ordinary prepaid call.
func mobileOriginated(b *testing.B) []byte {
	msc := &tel.BCDNumber{Number: tel.International("44770090010")}
	parameter, err := camel.Encode(&camel.InitialDP{
		ServiceKey:            1,
		CallingPartyNumber:    &tel.CallingPartyNumber{Number: tel.International("4477009001")},
		CallingPartysCategory: new(tel.CategoryOrdinary),
		LocationNumber:        &tel.LocationNumber{Number: tel.International("44770090010")},
		BearerCapability:      &camel.BearerCapability{BearerCap: []byte{0x80, 0x90, 0xa3}},
		EventTypeBCSM:         camel.CollectedInfo,
		IMSI:                  "234150123456789",
		LocationInformation: &camel.LocationInformation{
			AgeOfLocationInformation: new(camel.Minutes(0)),
			VLRNumber:                msc,
			CellGlobalIDOrServiceAreaIDOrLAI: &camel.CellGlobalIDOrServiceAreaIDOrLAI{
				CellGlobalIDOrServiceAreaID: &tel.CellGlobalID{LocationArea: tel.LocationArea{MCC: "234", MNC: "15", LAC: 1}, CI: 2},
			},
		},
		ExtBasicServiceCode:  &camel.ExtBasicServiceCode{ExtTeleservice: []byte{0x11}},
		CallReferenceNumber:  []byte{1, 2, 3, 4},
		MSCAddress:           msc,
		CalledPartyBCDNumber: &tel.BCDNumber{Number: tel.International("447700900002")},
		TimeAndTimezone:      &camel.TimeAndTimezone{Time: time.Date(2026, 1, 2, 3, 4, 5, 0, time.FixedZone("", 3600))},
	}, tel.Phase2)
	if err != nil {
		b.Fatal(err)
	}
	begin := tcap.Message{
		Type: tcap.Begin, OTID: tcap.NewTransactionID(1),
		Dialogue:   tcap.Dialogue{Request: &tcap.AARQ{ApplicationContext: camel.ApplicationContext{Phase: tel.Phase2}.Name()}},
		Components: []tcap.Component{{Type: tcap.Invoke, Parameter: parameter}},
	}
	message, err := begin.Append(nil)
	if err != nil || len(message) != 169 {
		b.Fatalf("%d octets, %v", len(message), err)
	}
	return message
}

// BenchmarkBeginWithInitialDP decodes and encodes again through TCAP and CAP.
func BenchmarkBeginWithInitialDP(b *testing.B) {
	in := mobileOriginated(b)
	var parameter, out []byte
	var room [1]tcap.Component // as the stack has
	b.ReportAllocs()
	for b.Loop() {
		m, err := tcap.DecodeInto(room[:], in)
		if err != nil {
			b.Fatal(err)
		}
		op, _, err := camel.Decode(camel.OpInitialDP, tel.Phase2, m.Components[0].Parameter)
		if err != nil {
			b.Fatal(err)
		}
		if parameter, err = camel.Append(parameter[:0], op, tel.Phase2); err != nil {
			b.Fatal(err)
		}
		m.Components[0].Parameter = parameter
		if out, err = m.Append(out[:0]); err != nil {
			b.Fatal(err)
		}
	}
	if !bytes.Equal(out, in) {
		b.Fatalf("got %x, want %x", out, in)
	}
}
