package media_test

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/media"
)

func (l *lab) gsmCall(other media.Codec) (mobile, b *phone) {
	l.lossy = true
	p := l.conference(media.GSM, other)
	return p[0], p[1]
}

func TestGSMPassesUntouchedBeforeAndAfterATone(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.gsmCall(media.GSM)
		time.AfterFunc(70*ms, func() { b.Play(beep(110 * ms)) })
		for i := range 10 {
			sent := a.packet(440, 40*ms)
			a.send(sent)
			if got := b.packets(); (i < 2 || i > 4) && !bytes.Equal(got[len(got)-1].Payload, sent[12:]) {
				l.Errorf("packet %d was changed", i)
			}
			wait(40 * ms)
		}
		b.hears(900, 80, 190)
		// The phone's decoder needs two frames to pick up the other encoder's thread.
		if before, during, after := b.hearing(440, 0, 80*ms), b.hearing(440, 90*ms, 190*ms), b.hearing(440, 240*ms, 400*ms); before != 80*ms || during != 0 || after != 160*ms {
			l.Errorf("the other party was heard at %v", b.heard(440))
		}
	})
}

func TestGSMIsTranscodedInWholeFrames(t *testing.T) {
	for _, ptime := range []time.Duration{10 * ms, 20 * ms, 30 * ms, 60 * ms} {
		inLab(t, func(l *lab) {
			mobile, b := l.gsmCall(media.PCMU)
			b.talk(700, 300*ms, ptime)
			mobile.talk(440, 400*ms, 200*ms)
			mobile.hears(700, 0, 300)
			b.hears(440, 300, 700)
			got := mobile.packets()
			if len(got) != 15 || slices.ContainsFunc(got[1:], func(p received) bool { return len(p.Payload) != 33 || p.Marker }) {
				l.Errorf("from packets of %v: %v", ptime, got)
			}
		})
	}
}

func TestAFrameOfGSMIsCompletedAcrossALoss(t *testing.T) {
	inLab(t, func(l *lab) {
		mobile, b := l.gsmCall(media.PCMA)
		b.talk(700, 90*ms, 30*ms)
		b.packet(700, 60*ms)
		wait(60 * ms)
		b.talk(700, 120*ms, 30*ms)
		mobile.hears(700, 0, 90, 150, 270)
	})
}

func TestBrokenGSMIsDropped(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.gsmCall(media.GSM)
		good := a.packet(440, 40*ms)
		a.sendEach(good[:44], good[:46], slices.Concat(good[:45], []byte{0xc0}, good[46:]))
		if len(b.packets()) > 0 || l.logs.All()[0].ContextMap()["error"] != "payload does not fit its type" {
			l.Errorf("received %v, and logged %v", b.packets(), l.logs.All())
		}
	})
}
