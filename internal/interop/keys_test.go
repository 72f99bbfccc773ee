//go:build interop

package interop

import (
	"bytes"
	"fmt"
	"net"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/testkit"
)

// expectVoucherAccepted has a caller with 1 s of credit take the steps when she is asked for a voucher, which is worth 3 s.
// If there is a meanwhile, it runs then too, and has the switch's RTP port.
func expectVoucherAccepted(t *testing.T, host, code, invites, steps string, meanwhile func(rtp string)) {
	t.Helper()
	s := startLab(t, host, "--service", "topup", "--balance", "1s", "--warning", "0s", "--voucher", strings.TrimSuffix(code, "#")+"=3s")
	callee := sippPhone{at: host + ":5072", steps: sippAnswers(0) + sippIsHungUp}.start(t)
	caller := sippPhone{at: host + ":5071", via: host + ":5060", steps: invites + `<recv response="183" rrs="true"/>` +
		sippPause(time.Second) + steps + sippConnects + sippIsHungUp}.start(t)
	if meanwhile != nil {
		eventually(t, "the prompt", func() bool { return len(caller.ear.Samples()) > 0 })
		early, _ := caller.message("SIP/2.0 183")
		meanwhile(fmt.Sprint(host, ":", lastNumber(t, `m=audio (\d+)`, early)))
	}
	caller.succeeds()
	callee.succeeds()
	s.stop()

	// Generic Digits (Q.763 3.24) in BCD, even or odd, in which # is 12.
	digits, octets := strings.ReplaceAll(code, "#", "c")+"0", []string{"00", "20"}[len(code)%2]
	for i := 0; i < len(code); i += 2 {
		octets += ":" + digits[i+1:i+2] + digits[i:i+1]
	}
	expectFields(t, dissect(t, s.capture, "-Y", "camel"), "camel.digitsResponse="+octets, "camel.maxCallPeriodDuration=40")
	if r := s.records(); len(r) != 2 || r[0].DurationMS < 3500 || r[0].CAMEL[0].Outcome != "duration_exceeded" {
		t.Errorf("want a call that uses up its 4 s: %+v", r)
	}
}

// sippInforms sends each body in an INFO request of the early dialog.
func sippInforms(bodies ...string) (steps string) {
	for i, body := range bodies {
		steps += sippAsks("INFO", 2+i, "Content-Type: application/dtmf-relay\nContent-Length: [len]\n\n"+body)
	}
	return steps
}

func TestSIPpEntersAVoucherByRFC4733(t *testing.T) {
	t.Parallel()
	// SIPp plays its key presses through a raw socket.
	if !rerunUnder(t, ownNetwork...) {
		return
	}
	expectVoucherAccepted(t, "127.0.0.1", "1224#", strings.ReplaceAll(sippInvites, "101", "96"), `<nop><action><exec play_dtmf="1224#,80"/></action></nop>`, nil)
}

func TestSIPpEntersAVoucherByINFO(t *testing.T) {
	t.Parallel()
	var bodies []string
	for _, key := range "1224#" {
		bodies = append(bodies, fmt.Sprintf("Signal=%c\nDuration=160", key))
	}
	expectVoucherAccepted(t, ownHost(), "1224#", sippInvites, sippInforms(bodies...), nil)
}

func TestCapturedINFOKeysAreThoseThatTsharkShows(t *testing.T) {
	t.Parallel()
	var code string
	var bodies []string
	const capture, filter = "DTMFsipinfo.pcap", `sip.Method == "INFO"`
	for _, request := range capturedBytes(t, capture, filter, "udp.payload") {
		_, body, _ := bytes.Cut(request, []byte("\r\n\r\n"))
		bodies = append(bodies, strings.ReplaceAll(string(body), "\r", "")) // SIPp puts them back
	}
	for _, line := range (&dissection{Children: dissect(t, testkit.Shared(t, "captures/"+capture), "-Y", filter)}).values("") {
		if m := regexp.MustCompile(`^Signal= (.)`).FindStringSubmatch(line); m != nil {
			code += m[1]
		}
	}
	t.Log("tshark shows", code)
	expectVoucherAccepted(t, ownHost(), code+"#", sippInvites, sippInforms(append(bodies, "Signal=#")...), nil)
}

func TestCapturedRTPKeysAreThoseThatTsharkShows(t *testing.T) {
	t.Parallel()
	const capture, phone = "SIP_DTMF2.cap", "ip.src == 192.168.105.172"
	ends := &dissection{Children: dissect(t, testkit.Shared(t, "captures/"+capture), "-Y", phone+" && rtpevent.end_of_event == 1")}
	code := strings.Join(ends.values("rtpevent.event_id"), "")
	t.Log("tshark shows", code)
	stream, host := capturedBytes(t, capture, phone+" && rtp && frame.time_relative > 81 && frame.time_relative < 86", "udp.payload"), ownHost()
	// The capture has no #, so the caller sends that once the last of its keys has been played.
	played := sippPause(6 * time.Second)
	expectVoucherAccepted(t, host, code+"#", strings.ReplaceAll(sippInvites, "101", "96"), played+sippInforms("Signal=#"), func(rtp string) {
		conn, err := (&net.Dialer{LocalAddr: &net.UDPAddr{IP: net.ParseIP(host)}}).Dial("udp", rtp)
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		pace := time.Tick(30 * time.Millisecond) // the capture's
		for _, packet := range stream {
			<-pace
			if _, err := conn.Write(packet); err != nil {
				t.Fatal(err)
			}
		}
	})
}
