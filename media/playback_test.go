package media_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/media"
)

func beep(d time.Duration) media.Bursts {
	return media.Bursts{Frequency: 900, Bursts: 1, Tones: 1, ToneDuration: d}
}

// twoBursts sounds from 0 to 100, 200 to 300, 600 to 700 and 800 to 900 ms.
var twoBursts = media.Bursts{
	Frequency: 900, Bursts: 2, BurstInterval: 300 * ms,
	Tones: 2, ToneDuration: 100 * ms, ToneInterval: 100 * ms,
}

func TestBurstsWithNobodySending(t *testing.T) {
	for _, codec := range media.Codecs() {
		inLab(t, func(l *lab) {
			a := l.phone(codec)
			wait(1007 * ms)
			a.Play(twoBursts)
			wait(time.Hour)
			a.hears(900, 1007, 1107, 1207, 1307, 1607, 1707, 1807, 1907)
			got := a.packets()
			if len(got) != 20 {
				l.Fatalf("%d packets, want 20", len(got))
			}
			for i, p := range got {
				due := 1007*ms + time.Duration(p.Timestamp-got[0].Timestamp)*sample
				if p.at != due || len(p.Payload) != frameOctets[codec] || p.PayloadType != codec.PayloadType() || p.Marker != (i%5 == 0) {
					l.Errorf("packet %d at %v, due at %v: %v", i, p.at, due, p.Packet)
				}
			}
		})
	}
}

func TestBurstsInAConversation(t *testing.T) {
	for _, ptime := range []time.Duration{10 * ms, 20 * ms, 30 * ms, 40 * ms, 60 * ms} {
		for _, play := range []time.Duration{241 * ms, 253 * ms, 279 * ms, 299 * ms} {
			t.Run(fmt.Sprintf("%v packets, play at %v", ptime, play), func(t *testing.T) {
				inLab(t, func(l *lab) {
					a, b := l.call()
					time.AfterFunc(play, func() { a.Play(twoBursts) })
					go a.talk(700, 1440*ms, ptime)
					b.talk(440, 1440*ms, ptime)

					s := (play.Truncate(ptime) + ptime) / ms // where the audio already sent ends
					a.hears(900, s, s+100, s+200, s+300, s+600, s+700, s+800, s+900)
					a.hears(440, 0, s, s+100, s+200, s+300, s+600, s+700, s+800, s+900, 1440)
					b.hears(900)
					b.hears(700, 0, 1440)

					got, total := a.packets(), 0
					if first := got[play/ptime+1]; first.at != play {
						l.Errorf("the tone's first packet came at %v", first.at)
					}
					for _, p := range got {
						total += len(p.Payload)
						if due := time.Duration(p.Timestamp-got[0].Timestamp) * sample; p.at > due {
							l.Errorf("the packet due at %v came at %v", due, p.at)
						}
						if ptime == 20*ms && len(p.Payload) != 160 {
							l.Errorf("a packet of %d samples at %v", len(p.Payload), p.at)
						}
					}
					if total != 1440*8 {
						l.Errorf("%d samples, want each of %d once", total, 1440*8)
					}
				})
			})
		}
	}
}

func TestAToneIsOnTimeAfterTheSendersClockHasDrifted(t *testing.T) {
	for _, interval := range []time.Duration{19980 * time.Microsecond, 20020 * time.Microsecond} {
		inLab(t, func(l *lab) {
			a, b := l.call()
			var end time.Duration // of the audio sent
			for ; end < 100*time.Second; end += 20 * ms {
				wait(interval)
				b.send(b.packet(0, 20*ms))
			}
			wait(10 * ms)
			a.Play(beep(100 * ms))
			wait(110 * ms)
			got := a.packets()
			if len(got) != 5005 || time.Duration(got[5000].Timestamp-got[0].Timestamp)*sample != end {
				l.Errorf("%d packets, or the tone does not follow the speech directly", len(got))
			}
		})
	}
}

func TestTheOtherPartyMayComeAndGoDuringBursts(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		a.Play(twoBursts)
		wait(405 * ms)
		b.talk(440, 340*ms, 20*ms)
		wait(time.Second)
		a.hears(900, 0, 100, 200, 300, 600, 700, 800, 900)
		a.hears(440, 405, 600, 700, 745)
	})
}

func TestAToneLastsExactlyItsDuration(t *testing.T) {
	inLab(t, func(l *lab) {
		a := l.phone(media.PCMA)
		a.Play(beep(130 * ms))
		wait(time.Second)
		if got := len(a.ear.Samples()); got != 130*8 {
			l.Errorf("%d samples, want %d", got, 130*8)
		}
	})
}

// checkNoClick fails if the phone's samples, with silence around them, depart
// sharply from a sine wave, in which each sample follows from the two before.
func (p *phone) checkNoClick(frequency float64) {
	p.lab.Helper()
	samples := append(append([]int16{0, 0}, p.ear.Samples()...), 0, 0)
	k := 2 * math.Cos(2*math.Pi*frequency/media.ClockRate)
	for i := 2; i < len(samples); i++ {
		if jump := float64(samples[i]) - k*float64(samples[i-1]) + float64(samples[i-2]); math.Abs(jump) > 1500 {
			p.lab.Fatalf("a click of %.0f at sample %d", jump, i-2)
		}
	}
}

func TestStopEndsAToneWithoutAClick(t *testing.T) {
	inLab(t, func(l *lab) {
		a := l.phone(media.PCMA)
		tone := beep(time.Second)
		tone.Frequency = 912 // so that frames do not end at a zero crossing
		playback := a.Play(tone)
		wait(90 * ms)
		playback.Stop()
		playback.Stop()
		wait(time.Hour)
		a.hears(912, 0, 101)
		a.checkNoClick(912)
	})
}

func TestANewPlayReplacesTheRunningOne(t *testing.T) {
	inLab(t, func(l *lab) {
		a := l.phone(media.PCMU)
		first := a.Play(twoBursts)
		wait(50 * ms)
		a.Play(beep(300 * ms))
		first.Stop()
		wait(time.Hour)
		a.hears(900, 0, 360)
		a.checkNoClick(900)
	})
}

func TestTheOtherPartyIsHeardAgainAfterStop(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		time.AfterFunc(90*ms, func() { time.AfterFunc(100*ms, a.Play(beep(time.Hour)).Stop) })
		b.talk(440, 400*ms, 20*ms)
		a.hears(900, 100, 201)
		a.hears(440, 0, 100, 220, 400)
	})
}

func TestEmptyBurstsPlayNothing(t *testing.T) {
	inLab(t, func(l *lab) {
		a := l.phone(media.PCMA)
		for _, b := range []media.Bursts{{}, beep(-ms), {Tones: 1, ToneDuration: ms}, {Bursts: 1, ToneDuration: ms}} {
			a.Play(b)
			wait(time.Second)
		}
		if got := a.packets(); len(got) > 0 {
			l.Errorf("received %v", got)
		}
	})
}

func TestCloseEndsATone(t *testing.T) {
	inLab(t, func(l *lab) {
		a := l.phone(media.PCMA)
		playback := a.Play(twoBursts)
		wait(50 * ms)
		a.Close()
		playback.Stop()
		a.Play(twoBursts).Stop()
		wait(time.Hour)
		if got := len(a.packets()); got != 3 || l.logs.Len() > 0 || l.pool.InUse() != 0 {
			l.Errorf("%d packets, %d ports in use, logs %v", got, l.pool.InUse(), l.logs.All())
		}
	})
}
