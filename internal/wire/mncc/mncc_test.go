package mncc_test

import (
	"bytes"
	"net/netip"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/internal/wire/mncc"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// layout makes a message from runs of octets at their offsets, as a little-endian machine has them.
func layout(t testing.TB, size int, runs string) []byte {
	b := make([]byte, size)
	for run := range strings.FieldsSeq(runs) {
		offset, octets, _ := strings.Cut(run, "=")
		at, _ := strconv.Atoi(offset)
		copy(b[at:], testkit.Hex(t, octets))
	}
	return b
}

var examples = []struct {
	message mncc.Message
	size    int
	runs    string
	line    string
}{
	{
		mncc.Message{
			Type: mncc.SetupReq, Reference: 5, Bearer: mncc.Speech, IMSI: "001011",
			Calling: &tel.CallingPartyNumber{Number: tel.International("4930"), Screening: tel.NetworkProvided},
		}, 1876, "0=010100000500000005000000 24=01 36=ffffffff 156=01000000010000000000000003000000 172=34393330 816=303031303131",
		"MNCC_SETUP_REQ callref=0x5 imsi=001011 bearer=speech calling=+4930",
	},
	{
		mncc.Message{Type: mncc.DiscReq, Reference: 0x80000001, Cause: &tel.Cause{Value: 31, Location: 2}}, 1896,
		"0=0e0100000100008020000000 312=0200000003000000 328=1f", "MNCC_DISC_REQ callref=0x80000001 cause=31",
	},
	{
		mncc.Message{Type: mncc.ProgressReq, Reference: 1, Progress: mncc.InBand}, 1876,
		"0=090100000100000080000000 368=030000000200000008", "MNCC_PROGRESS_REQ callref=0x1 progress=8",
	},
	{
		mncc.Message{Type: mncc.StartDTMFInd, Reference: 1, Key: '#', Withheld: true, Emergency: true}, 1876,
		"0=150100000100000000100000 792=01 800=23 812=01", "MNCC_START_DTMF_IND callref=0x1 key='#' clir=yes emergency=yes",
	},
	{
		mncc.Message{Type: mncc.RTPConnect, Reference: 1, RTP: netip.MustParseAddrPort("192.0.2.1:4002"), Codec: mncc.Codec{PayloadType: 3, Frame: mncc.FullRate}},
		1168, "0=050200000100000002000fa2c0000201 136=0300000000030000", "MNCC_RTP_CONNECT callref=0x1 rtp=192.0.2.1:4002 codec=fr1",
	},
	{
		mncc.Message{Type: mncc.RTPCreate, Reference: 1, RTP: netip.MustParseAddrPort("[::1]:2"), Codec: mncc.Codec{PayloadType: 8}},
		1168, "0=04020000010000000a000002 31=01 136=08", "MNCC_RTP_CREATE callref=0x1 rtp=[::1]:2 codec=payload type 8",
	},
}

func TestValuesBesideTheirOctets(t *testing.T) {
	for _, e := range examples {
		wire := layout(t, e.size, e.runs)
		if got := e.message.Encode(max(e.size, mncc.UsualSize)); !bytes.Equal(got, wire) {
			t.Errorf("%v is\n%x, want\n%x", e.message.Type, mncc.Trim(got), mncc.Trim(wire))
		}
		if got, err := mncc.Decode(mncc.Trim(wire)); err != nil || !reflect.DeepEqual(got, e.message) || got.String() != e.line {
			t.Errorf("%s reads as %s (%v)", e.line, &got, err)
		}
	}
}

func TestGreetings(t *testing.T) {
	for runs, want := range map[string]string{
		"0=00040000080000005407000008000000680000001c0300002c03000040030000": "1876",
		"0=00040000080000006807000008000000680000001c0300002c03000040030000": "1896",
		"0=00040000050000004803000008000000680000001c0300002c03000040030000": "MNCC version 5, and this switch only version 8",
		"0=000400000800000054070000080000006c0000001c0300002c03000040030000": "in an unknown way",
		"0=0201": "no MNCC greeting",
	} {
		size, err := mncc.ReadHello(layout(t, 32, runs))
		if strconv.Itoa(size) != want && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s: %d, %v; want %s", runs, size, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, e := range examples {
		f.Add(mncc.Trim(layout(f, e.size, e.runs)))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		_, _ = mncc.ReadHello(b)
		m, err := mncc.Decode(b)
		line := m.String()
		if again, _ := mncc.Decode(m.Encode(mncc.UsualSize)); err == nil && again.String() != line || strings.ContainsAny(line, "\n\x1b") {
			t.Errorf("%q became %q", line, &again)
		}
	})
}
