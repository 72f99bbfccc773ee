package media_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/media"
)

func silence(d time.Duration) media.Clip { return chord(d) }

// TestTheLimitsOfQ24 follows the AT&T column of ITU-T Q.24 table A-1, for every key.
func TestTheLimitsOfQ24(t *testing.T) {
	type signal func(low, high float64) media.Clip
	levels := func(l, h float64) signal {
		return func(low, high float64) media.Clip { return chord(60*ms, low, l, high, h) }
	}
	tuned := func(l, h float64) signal {
		return func(low, high float64) media.Clip { return chord(60*ms, low*l, -10, high*h, -10) }
	}
	timed := func(on ...time.Duration) signal {
		return func(low, high float64) (clip media.Clip) {
			for i, d := range on {
				clip = append(clip, chord(d, low, -10-float64(i%2*99), high, -10-float64(i%2*99))...)
			}
			return clip
		}
	}
	for name, c := range map[string]struct {
		signal signal
		count  int
	}{
		"loud":                 {levels(-3, -3), 1},
		"-25 dBm0":             {levels(-25, -25), 1},
		"-55 dBm0":             {levels(-55, -55), 0},
		"high 4 dB up":         {levels(-14, -10), 1},
		"high 8 dB down":       {levels(-10, -18), 1},
		"high 8 dB up":         {levels(-18, -10), 0},
		"high 12 dB down":      {levels(-10, -22), 0},
		"1.5 % sharp":          {tuned(1.015, 1.015), 1},
		"1.5 % flat":           {tuned(0.985, 0.985), 1},
		"low 3.5 % sharp":      {tuned(1.035, 1), 0},
		"low 3.5 % flat":       {tuned(0.965, 1), 0},
		"high 3.5 % sharp":     {tuned(1, 1.035), 0},
		"high 3.5 % flat":      {tuned(1, 0.965), 0},
		"40 ms":                {timed(40 * ms), 1},
		"23 ms":                {timed(23 * ms), 0},
		"a pause of 40 ms":     {timed(40*ms, 40*ms, 40*ms), 2},
		"interrupted by 10 ms": {timed(50*ms, 10*ms, 50*ms), 1},
		"all limits at once": {func(low, high float64) media.Clip {
			return chord(40*ms, low*0.985, -17, high*1.015, -25)
		}, 1},
		"noise 15 dB down": {func(low, high float64) media.Clip {
			clip, random := chord(50*ms, low, -10, high, -10), rand.New(rand.NewPCG(uint64(low), uint64(high)))
			for i := range clip {
				clip[i] += int16(1283 * random.NormFloat64())
			}
			return clip
		}, 1},
	} {
		t.Run(name, func(t *testing.T) {
			inLab(t, func(l *lab) {
				a := l.phone(media.PCMA)
				a.DetectInBand()
				for i, key := range []byte("123a456b789c*0#d") {
					low, high := []float64{697, 770, 852, 941}[i/4], []float64{1209, 1336, 1477, 1633}[i%4]
					for _, lead := range []time.Duration{0, 11 * sample, 29 * sample} {
						a.say(silence(20*ms+lead), c.signal(low, high), silence(60*ms))
						if keys, _ := a.pressed(); keys != string(slices.Repeat([]byte{key}, c.count)) {
							l.Errorf("key %c after %v: found %q", key, lead, keys)
						}
					}
				}
			})
		})
	}
}

func five(d time.Duration) media.Clip { return chord(d, 770, -10, 1336, -10) }

func TestKeysAreLookedForOnlyOnceAsked(t *testing.T) {
	inLab(t, func(l *lab) {
		a, b := l.call()
		a.say(five(100*ms), silence(100*ms))
		a.DetectInBand()
		a.say(chord(time.Second, 900, -10), five(100*ms), silence(100*ms))
		_, digits := a.pressed()
		if len(digits) != 1 || digits[0].Key != '5' || !digits[0].InBand || (digits[0].Duration-100*ms).Abs() > 5*ms {
			l.Errorf("digits %v", digits)
		}
		b.hears(1336, 0, 100, 1200, 1300)
	})
}

func TestKeysInAudioThatIsSuppressedOrLost(t *testing.T) {
	inLab(t, func(l *lab) {
		a := l.phone(media.PCMA)
		a.DetectInBand()
		a.say(five(60 * ms))
		a.packetOf(silence(60 * ms))
		wait(60 * ms)
		long := five(140 * ms)
		a.say(long[:480])
		a.packetOf(long[480:640])
		a.say(long[640:])
		if keys, _ := a.pressed(); keys != "55" {
			l.Errorf("keys %q, want 55", keys)
		}
	})
}

func TestAKeyThatComesBothWaysIsReportedOnce(t *testing.T) {
	for _, eventAfter := range []time.Duration{0, 60 * ms, 200 * ms} {
		inLab(t, func(l *lab) {
			a := l.phone(media.PCMA)
			a.DetectInBand()
			audio := slices.Concat(five(100*ms), silence(300*ms))
			for range 2 {
				a.say(audio[:eventAfter/sample])
				for _, p := range a.press(5) {
					a.send(p)
				}
				a.header.Timestamp -= 5 * 160
				a.say(audio[eventAfter/sample:])
			}
			if keys, digits := a.pressed(); keys != "55" || digits[0].InBand != (eventAfter == 200*ms) {
				l.Errorf("with the event after %v: digits %v", eventAfter, digits)
			}
		})
	}
}
