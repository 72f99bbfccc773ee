package media_test

import (
	"math"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/media"
)

// chord returns sine waves together, given pairs of a frequency and a level in dBm0.
func chord(d time.Duration, waves ...float64) media.Clip {
	clip := make(media.Clip, d/sample)
	for i := range clip {
		for w := 0; w < len(waves); w += 2 {
			clip[i] += int16(22826 * math.Pow(10, waves[w+1]/20) * math.Sin(2*math.Pi*waves[w]*float64(i)/media.ClockRate))
		}
	}
	return clip
}

func TestRingingGoesOnUntilStopped(t *testing.T) {
	inLab(t, func(l *lab) {
		a := l.phone(media.PCMA)
		ringing := a.Play(media.Ringing)
		wait(10490 * ms)
		ringing.Stop()
		wait(time.Minute)
		a.hears(425, 0, 1000, 5000, 6000, 10000, 10500)
	})
}

func TestCadences(t *testing.T) {
	inLab(t, func(l *lab) {
		a, steady, empty := l.phone(media.PCMA), l.phone(media.PCMA), l.phone(media.PCMA)
		a.Play(media.Cadence{{Frequency: 400, Second: 700, On: 110 * ms}, {Off: 40 * ms}, {Frequency: 1000, On: 50 * ms, Off: 100 * ms}})
		steady.Play(media.Cadence{{Frequency: 425, On: 50 * ms}})
		empty.Play(media.Cadence{{Frequency: 425, On: -ms, Off: time.Second}})
		wait(590 * ms)
		a.hears(400, 0, 110, 300, 410)
		a.hears(700, 0, 110, 300, 410)
		a.hears(1000, 150, 200, 450, 500)
		steady.hears(425, 0, 600)
		empty.hears(425)
	})
}

func TestAClipTakesThePlaceOfTheGroup(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		clip := chord(210*ms, 1000, -10)
		time.AfterFunc(90*ms, func() { a.Play(clip) })
		b.talk(440, 500*ms, 20*ms)
		a.hears(1000, 100, 100+clip.Duration()/ms)
		a.hears(440, 0, 100, 310, 500)
	})
}
