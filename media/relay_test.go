package media_test

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pion/rtp"

	"github.com/camelswitch/camelswitch/media"
)

func TestPayloadsPassUntouchedAndAtOnce(t *testing.T) {
	for _, ptime := range []time.Duration{10 * ms, 20 * ms, 30 * ms, 60 * ms} {
		inLab(t, func(l *lab) {
			a, b := l.call()
			for i := range 20 {
				sent := a.packet(440, ptime)
				a.send(sent)
				got := b.packets()
				if len(got) != i+1 || !bytes.Equal(got[i].Payload, sent[12:]) || got[i].Marker != (i == 0) {
					l.Fatalf("packet %d of %v: received %v", i, ptime, got)
				}
				wait(ptime)
			}
			b.hears(440, 0, 20*ptime/ms)
			a.hears(440)
		})
	}
}

func TestHeaderExtensionsAndPaddingAreRemoved(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		a.send([]byte{0xb1, 8, 0, 1, 0, 0, 0, 2, 0, 0, 0, 3 /* CSRC */, 0, 0, 0, 4 /* extension */, 0, 0, 0, 0, 0xd5, 0x55, 0, 2})
		if got := b.packets(); len(got) != 1 || got[0].MarshalSize() != 14 || !bytes.Equal(got[0].Payload, []byte{0xd5, 0x55}) {
			l.Errorf("received %v", got)
		}
	})
}

func TestEachPartyHearsItsOwnCodec(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.phone(media.PCMA), l.phone(media.PCMU)
		media.Connect(a.Endpoint, b.Endpoint)
		a.talk(440, 200*ms, 20*ms)
		b.talk(700, 200*ms, 20*ms)
		a.hears(700, 200, 400)
		b.hears(440, 0, 200)
		b.hears(3 * 440) // the wrong law would distort
		if toA, toB := a.packets()[0].PayloadType, b.packets()[0].PayloadType; toA != 8 || toB != 0 {
			l.Errorf("payload types %d and %d, want 8 and 0", toA, toB)
		}
	})
}

func TestTimestampsFollowRealTimeWhateverTheSenderDoes(t *testing.T) {
	for name, change := range map[string]func(*rtp.Header){
		"clock ran on":        func(h *rtp.Header) { h.Timestamp += 8000 },
		"new SSRC":            func(h *rtp.Header) { h.SSRC++ },
		"jump forward":        func(h *rtp.Header) { h.Timestamp += 1 << 30 },
		"small jump forward":  func(h *rtp.Header) { h.Timestamp += 8800 },
		"jump back":           func(h *rtp.Header) { h.Timestamp -= 2000 },
		"restart":             func(h *rtp.Header) { h.Timestamp, h.SequenceNumber = h.Timestamp-1600, h.SequenceNumber-10 },
		"clock stood, marked": func(h *rtp.Header) { h.Marker = true },
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				a, b := l.call()
				a.talk(440, 200*ms, 20*ms)
				wait(time.Second)
				change(&a.header)
				a.talk(700, 200*ms, 20*ms)
				b.hears(440, 0, 200)
				b.hears(700, 1200, 1400)
			})
		})
	}
}

func TestASenderWhoseClockStoodIsBroughtBackToRealTime(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		a.talk(440, 200*ms, 20*ms)
		wait(time.Second)
		a.talk(700, 200*ms, 20*ms)
		b.hears(700, 200, 260, 1260, 1400)
	})
}

func TestAStallOnTheWayLeavesNoTrace(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		a.talk(440, 200*ms, 20*ms)
		wait(time.Second)
		for range 50 {
			a.send(a.packet(440, 20*ms))
		}
		a.talk(440, 200*ms, 20*ms)
		b.hears(440, 0, 1400)
	})
}

func TestANewSSRCFollowsWithoutAGapAndTheOldOneIsOver(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		a.talk(440, 200*ms, 20*ms)
		straggler := a.packet(440, 20*ms)
		a.header.SSRC, a.header.Timestamp = 8, 5555
		wait(7 * ms)
		a.talk(700, 40*ms, 20*ms)
		a.send(straggler)
		a.talk(700, 160*ms, 20*ms)
		b.hears(440, 0, 200)
		b.hears(700, 200, 400)
	})
}

func TestLossAndReorderingMoveNoSample(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		var sent [][]byte
		for range 10 {
			sent = append(sent, a.packet(437, 20*ms))
		}
		for _, i := range []int{0, 1, 3, 2, 4, 4, 7, 8, 5, 9} {
			a.send(sent[i])
			wait(20 * ms)
		}
		got := b.packets()
		var order []int
		for _, p := range got {
			i := int(p.Timestamp-got[0].Timestamp) / 160
			if !bytes.Equal(p.Payload, sent[i][12:]) {
				l.Errorf("frame %d holds another frame's samples", i)
			}
			order = append(order, i)
		}
		if want := []int{0, 1, 3, 4, 7, 8, 9}; !slices.Equal(order, want) {
			l.Errorf("received frames %v, want %v", order, want)
		}
	})
}

func TestJitterLosesNothing(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		random := rand.New(rand.NewPCG(1, 2))
		for i := range 200 {
			time.Sleep(time.Until(l.start.Add(time.Duration(i) * 20 * ms)))
			a.send(a.packet(440, 20*ms))
			time.Sleep(time.Duration(random.IntN(35)) * ms)
		}
		b.hears(440, 0, 4000)
	})
}

func TestWhoHearsWhom(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b, c := l.phone(media.PCMA), l.phone(media.PCMU), l.phone(media.PCMA)
		for _, regroup := range []func(){
			func() { media.Connect(a.Endpoint, b.Endpoint) },
			func() { media.Connect(a.Endpoint, b.Endpoint) },
			func() { media.Connect(c.Endpoint, nil, c.Endpoint, a.Endpoint) },
			func() { media.Connect(a.Endpoint) },
			func() { media.Connect(b.Endpoint, a.Endpoint) },
			func() { b.Close(); media.Connect(b.Endpoint, c.Endpoint) },
		} {
			regroup()
			for range 5 {
				a.send(a.packet(400, 20*ms))
				b.send(b.packet(700, 20*ms))
				c.send(c.packet(1000, 20*ms))
				wait(20 * ms)
			}
		}
		a.hears(700, 0, 200, 400, 500)
		a.hears(1000, 200, 300)
		b.hears(400, 0, 200, 400, 500)
		b.hears(1000)
		c.hears(400, 200, 300)
		c.hears(700)
	})
}

func TestNothingIsSentToAPartyThatWantsNothing(t *testing.T) {
	for name, change := range map[string]func(*media.Remote){
		"direction": func(r *media.Remote) { r.Send = false },
		"no codec":  func(r *media.Remote) { r.Codec = 0 },
		"bad codec": func(r *media.Remote) { r.Codec = 99 },
		"port 0":    func(r *media.Remote) { r.Addr = netip.AddrPortFrom(phoneHost, 0) },
		"0.0.0.0":   func(r *media.Remote) { r.Addr = netip.AddrPortFrom(netip.IPv4Unspecified(), 4000) },
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				a, b := l.call()
				a.talk(440, 100*ms, 20*ms)
				held := b.remote
				change(&held)
				b.SetRemote(held)
				b.Play(beep(100 * ms))
				a.talk(440, 300*ms, 20*ms)
				b.SetRemote(b.remote)
				a.talk(440, 100*ms, 20*ms)
				b.hears(440, 0, 100, 400, 500)
				b.hears(900)
			})
		})
	}
}

func TestBadPacketsAreDroppedWithOneLogLine(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		good := a.packet(440, 20*ms)
		stranger := must(l.network.Listen(netip.MustParseAddrPort("192.0.2.3:4000")))
		must(stranger.WriteToUDPAddrPort(good, a.LocalAddr()))
		for name, bad := range map[string][]byte{
			"empty":         {},
			"short":         good[:11],
			"no payload":    good[:12],
			"version 1":     slices.Concat([]byte{0x40}, good[1:]),
			"G.729":         slices.Concat([]byte{0x80, 18}, good[2:]),
			"RTCP":          slices.Concat([]byte{0x80, 200}, good[2:]),
			"short event":   slices.Concat([]byte{0x80, 101}, good[2:15]),
			"wrong padding": slices.Concat([]byte{0xa0}, good[1:20], []byte{99}),
			"too long":      slices.Concat(good, make([]byte, 2000)),
		} {
			if a.send(bad); len(b.packets()) > 0 {
				l.Fatalf("%s was relayed", name)
			}
		}
		if logs := l.logs.All(); len(logs) != 1 || logs[0].ContextMap()["error"] != "not from the negotiated host" {
			l.Errorf("logged %v", logs)
		}
		otherPort := must(l.network.Listen(netip.AddrPortFrom(phoneHost, 0)))
		if must(otherPort.WriteToUDPAddrPort(good, a.LocalAddr())); len(b.packets()) != 1 {
			l.Error("a packet from another port of the right host was dropped")
		}
	})
}
