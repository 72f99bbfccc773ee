//go:build interop

package interop

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pion/rtp"

	"github.com/camelswitch/camelswitch/internal/testkit/memnet"
	"github.com/camelswitch/camelswitch/media"
)

// keysIn returns the keys that the switch finds in A-law audio.
func keysIn(t *testing.T, alaw []byte) string {
	found := make(chan byte, 1000)
	mediaLab(t, media.Remote{Codec: media.PCMA}, func(endpoint *media.Endpoint, phone *memnet.Conn) {
		endpoint.DetectInBand()
		endpoint.OnDigit(func(d media.Digit) { found <- d.Key })
		p := rtp.Packet{Header: rtp.Header{Version: 2, PayloadType: 8}}
		for p.Payload = range slices.Chunk(alaw, 160) {
			datagram, err := p.Marshal()
			if err == nil {
				_, err = phone.WriteToUDPAddrPort(datagram, endpoint.LocalAddr())
			}
			if err != nil {
				t.Error(err)
			}
			p.SequenceNumber, p.Timestamp = p.SequenceNumber+1, p.Timestamp+160
			time.Sleep(20 * time.Millisecond)
		}
		time.Sleep(time.Second)
		synctest.Wait()
	})
	close(found)
	var keys []byte
	for key := range found {
		keys = append(keys, key)
	}
	return string(keys)
}

func TestKeysThatSoxMakesAreFoundAndSpeechIsNot(t *testing.T) {
	var alaw []byte
	for i, voice := range []string{"en", "en+f2", "en+f4", "en+m3", "en-us+f5", "de+f3", "it+m7", "en+whisper"} {
		speech, _ := runSox(t, rawSamples(espeak(t, voice)), strings.Fields("-R -t s16 -L -r 8000 -c 1 - -t al -")...)
		alaw = append(alaw, speech...)
		for _, key := range []int{2 * i, 2*i + 1} {
			low, high := []int{697, 770, 852, 941}[key/4], []int{1209, 1336, 1477, 1633}[key%4]
			tone, _ := runSox(t, nil, strings.Fields(fmt.Sprintf("-R -n -r 8000 -t al - synth 0.04 sine %d sine %d remix 1,2 gain -12 pad 0.02 0.02", low, high))...)
			alaw = append(alaw, tone...)
		}
	}
	if got := keysIn(t, alaw); got != "123a456b789c*0#d" {
		t.Errorf("found %q", got)
	}
}

func TestTsharkReadsOurEventsAndReports(t *testing.T) {
	var events, reports [][]byte
	mediaLab(t, media.Remote{Codec: media.PCMA, EventPayloadType: 101, RTCP: media.RTCPMuxed}, func(endpoint *media.Endpoint, phone *memnet.Conn) {
		endpoint.SendDigit('#', 60*time.Millisecond)
		time.AfterFunc(16*time.Second, endpoint.Close)
		eachDatagram(phone, func(datagram []byte) {
			if datagram[1]&0x7f == 101 {
				events = append(events, datagram)
			} else {
				reports = append(reports, datagram)
			}
		})
	})
	for _, c := range []struct {
		protocol string
		messages [][]byte
		want     map[string]string
	}{
		{"rtp", events, map[string]string{
			"rtpevent.event_id": "11 11 11 11 11", "rtpevent.end_of_event": "0 0 1 1 1",
			"rtpevent.duration": "160 320 480 480 480", "rtpevent.volume": "10 10 10 10 10", "rtp.marker": "1 0 0 0 0",
		}},
		{"rtcp", reports, map[string]string{
			"rtcp.pt": "200 202 200 202 201 202 201 202 203", "rtcp.sender.packetcount": "5 5", "rtcp.sender.octetcount": "20 20",
		}},
	} {
		packets := dissect(t, writeMessages(t, c.protocol, c.messages...), "-d", "rtp.pt==101,rtpevent")
		for field, want := range c.want {
			var got []string
			for _, p := range packets {
				got = append(got, p.values(field)...)
			}
			if strings.Join(got, " ") != want {
				t.Errorf("%s is %v, want %s", field, got, want)
			}
		}
		for _, p := range packets {
			if warnings := p.warnings(); len(warnings) > 0 {
				t.Errorf("tshark warns: %v", warnings)
			}
		}
	}
}
