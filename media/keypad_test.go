package media_test

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/media"
)

// event returns one packet of a telephone event that starts at the phone's timestamp.
func (p *phone) event(code byte, marker, end bool, duration uint16) []byte {
	h := p.header
	h.PayloadType, h.Marker = 101, marker
	p.header.SequenceNumber++
	volume := byte(10)
	if end {
		volume |= 0x80
	}
	return append(must(h.Marshal()), code, volume, byte(duration>>8), byte(duration))
}

// press returns the five packets of a key pressed for 60 ms (RFC 4733 2.5.1).
func (p *phone) press(code byte) (packets [][]byte) {
	for i, duration := range []uint16{160, 320, 480, 480, 480} {
		packets = append(packets, p.event(code, i == 0, i >= 2, duration))
	}
	p.header.Timestamp += 5 * 160
	return packets
}

func (p *phone) sendEach(packets ...[]byte) {
	for _, b := range packets {
		p.send(b)
		wait(20 * ms)
	}
}

// pressed waits for any key that is still down, and takes the digits so far.
func (p *phone) pressed() (keys string, digits []media.Digit) {
	wait(time.Second)
	p.mu.Lock()
	defer p.mu.Unlock()
	digits, p.digits = p.digits, nil
	for _, d := range digits {
		keys += string(d.Key)
	}
	return keys, digits
}

func TestEachEventIsOneDigitAndIsNotRelayed(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		for code := range byte(20) {
			a.sendEach(a.press(code)...)
		}
		keys, digits := a.pressed()
		if keys != "0123456789*#abcd" || digits[0] != (media.Digit{Key: '0', Duration: 60 * ms}) || len(b.packets()) > 0 {
			l.Errorf("digits %v, and %d packets relayed", digits, len(b.packets()))
		}
	})
}

func TestEventsThroughABadNetwork(t *testing.T) {
	// The packets 0 to 4 are a key, 5 to 9 the same key again, and 10 to 14 another.
	for name, order := range map[string][]int{
		"starts lost":       {1, 2, 3, 4, 7, 8, 9, 14},
		"ends lost":         {0, 1, 5, 6, 10, 11},
		"ends, starts lost": {0, 1, 6, 11},
		"doubled":           {0, 0, 1, 2, 2, 0, 5, 5, 7, 7, 10, 12, 12},
		"start overtaken":   {1, 2, 0, 3, 7, 6, 5, 12, 10},
		"ends overtaken":    {0, 1, 5, 2, 6, 3, 10, 7, 4, 12, 9},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				a := l.phone(media.PCMA)
				packets := slices.Concat(a.press(5), a.press(5), a.press(11))
				for _, i := range order {
					a.sendEach(packets[i])
				}
				if keys, _ := a.pressed(); keys != "55#" {
					l.Errorf("keys %q, want 55#", keys)
				}
			})
		})
	}
}

func TestUnusualEvents(t *testing.T) {
	for name, c := range map[string]struct {
		send func(*phone)
		keys string
		last time.Duration
	}{
		"in two segments": {func(a *phone) {
			a.sendEach(a.event(7, true, false, 160), a.event(7, false, false, 0xffff))
			a.header.Timestamp += 0xffff
			a.sendEach(a.event(7, false, false, 160), a.event(7, false, true, 14465), a.event(7, false, true, 14465))
		}, "7", 10 * time.Second},
		"stalled": {func(a *phone) {
			key := a.press(1)
			a.sendEach(key[0])
			wait(2 * time.Second)
			a.sendEach(key[1:]...)
		}, "1", 20 * ms},
		"a capture played twice": {func(a *phone) {
			key := a.press(1)
			a.sendEach(key...)
			wait(200 * ms)
			a.sendEach(key...)
		}, "11", 60 * ms},
		"two in a packet": {func(a *phone) { a.sendEach(append(a.event(1, true, true, 400), 2, 0x8a, 1, 64)) }, "12", 40 * ms},
		"under our own payload type": {func(a *phone) {
			a.remote.EventPayloadType, a.remote.LocalEventPayloadType = 96, 101
			a.SetRemote(a.remote)
			a.sendEach(a.press(3)...)
		}, "3", 60 * ms},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				a := l.phone(media.PCMA)
				c.send(a)
				if keys, digits := a.pressed(); keys != c.keys || digits[len(digits)-1].Duration != c.last {
					l.Errorf("digits %v, want %q with the last for %v", digits, c.keys, c.last)
				}
			})
		})
	}
}

func TestTheHandlerMayUseTheEndpoint(t *testing.T) {
	inLab(t, func(l *lab) {
		a := l.phone(media.PCMA)
		a.OnDigit(func(d media.Digit) {
			a.SendDigit(d.Key, 0)
			a.OnDigit(nil)
			a.Close()
		})
		if a.sendEach(a.press(1)...); len(a.packets()) != 1 || l.pool.InUse() != 0 {
			l.Errorf("received %v", a.packets())
		}
	})
}

func TestTheEventsOfACapturedCall(t *testing.T) {
	capture := must(pcapgo.NewReader(bytes.NewReader(must(os.ReadFile(testkit.Shared(t, "captures/SIP_DTMF2.cap"))))))
	inLab(t, func(l *lab) {
		a := l.phone(media.PCMA)
		a.remote.EventPayloadType = 96
		a.SetRemote(a.remote)
		a.DetectInBand()
		var first time.Time
		for {
			data, info, err := capture.ReadPacketData()
			if err != nil {
				break
			}
			p := gopacket.NewPacket(data, capture.LinkType(), gopacket.Default)
			if udp, ok := p.TransportLayer().(*layers.UDP); ok && udp.SrcPort == 4376 && p.NetworkLayer().NetworkFlow().Src().String() == "192.168.105.172" {
				if first.IsZero() {
					first = info.Timestamp
				}
				wait(time.Until(l.start.Add(info.Timestamp.Sub(first))))
				a.send(udp.Payload)
			}
		}
		// tshark shows these, each with a duration of 960.
		if keys, digits := a.pressed(); keys != "6789123" || digits[6].Duration != 120*ms {
			l.Errorf("digits %v, want 6789123", digits)
		}
	})
}

func TestSentDigitsWaitTheirTurnAmidAudio(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		time.AfterFunc(90*ms, func() {
			a.SendDigit('#', 70*ms)
			a.SendDigit('x', 0)
			a.SendDigit('D', ms)
		})
		b.talk(440, 500*ms, 20*ms)
		a.hears(440, 0, 500)

		type sent struct {
			at, start time.Duration
			marker    bool
			payload   string
		}
		var got []sent
		for _, p := range a.packets() {
			if p.PayloadType == 101 {
				got = append(got, sent{p.at / ms, time.Duration(p.Timestamp-a.packets()[0].Timestamp) * sample / ms, p.Marker, string(p.Payload)})
			}
		}
		want := []sent{
			{90, 100, true, "\x0b\x0a\x00\xa0"}, {110, 100, false, "\x0b\x0a\x01\x40"}, {130, 100, false, "\x0b\x0a\x01\xe0"},
			{150, 100, false, "\x0b\x8a\x02\x30"}, {170, 100, false, "\x0b\x8a\x02\x30"}, {190, 100, false, "\x0b\x8a\x02\x30"},
			{230, 240, true, "\x0f\x0a\x00\xa0"}, {250, 240, false, "\x0f\x0a\x01\x40"},
			{270, 240, false, "\x0f\x8a\x01\xe0"}, {290, 240, false, "\x0f\x8a\x01\xe0"}, {310, 240, false, "\x0f\x8a\x01\xe0"},
		}
		if !slices.Equal(got, want) || l.logs.FilterMessageSnippet("no such key").Len() != 1 {
			l.Errorf("sent %#v, and logged %v", got, l.logs.All())
		}
	})
}

func TestTheQueueOfDigitsIsBounded(t *testing.T) {
	inLab(t, func(l *lab) {
		a := l.phone(media.PCMA)
		for range 65 {
			a.SendDigit('1', 0)
		}
		wait(time.Minute)
		if n := len(a.packets()); n != 64*7 || l.logs.FilterMessageSnippet("too many").Len() != 1 {
			l.Errorf("%d packets, and logged %v", n, l.logs.All())
		}
	})
}

func TestAPartyWithoutEventsHearsTonesAndThenThePlaybackAgain(t *testing.T) {
	inLab(t, func(l *lab) {
		a := l.phone(media.PCMA)
		a.remote.EventPayloadType = 0
		a.SetRemote(a.remote)
		a.Play(beep(time.Second))
		wait(90 * ms)
		a.SendDigit('1', 0)
		a.SendDigit('#', 80*ms)
		wait(time.Second)
		a.hears(697, 100, 200)
		a.hears(1209, 100, 200)
		a.hears(1477, 260, 340)
		if tones := a.heard(900); tones[len(tones)-1].Start.Round(10*ms) != 400*ms {
			l.Errorf("the playback was heard at %v", tones)
		}
	})
}

func TestSentTonesAreFoundAgainInEveryCodec(t *testing.T) {
	const all = "0123456789*#abcd"
	for _, codec := range media.Codecs() {
		inLab(t, func(l *lab) {
			sender, receiver := must(l.pool.Open()), l.phone(codec)
			defer sender.Close()
			sender.SetRemote(media.Remote{Addr: receiver.LocalAddr(), Codec: codec, Send: true})
			receiver.SetRemote(media.Remote{Addr: sender.LocalAddr()})
			receiver.DetectInBand()
			for _, key := range []byte(strings.Repeat(all, 2)) {
				sender.SendDigit(key, 0)
			}
			wait(10 * time.Second)
			if keys, _ := receiver.pressed(); keys != all+all {
				l.Errorf("%v: found %q", codec, keys)
			}
		})
	}
}
