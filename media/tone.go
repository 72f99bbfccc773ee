package media

import (
	"math"
	"time"
)

const (
	// tonePeak is -10 dBm0 (ITU-T E.180), where full scale is +3.14 dBm0.
	tonePeak = 7218
	// ramp is how long a sound takes to rise or die away. A sudden edge would click.
	ramp = 3 * millisecond
)

// Bursts is a [Source] of bursts of equal tones, as in CAMEL's burst list. If a
// count or the tones' duration is not positive, there is nothing to play.
type Bursts struct {
	// Frequency is in hertz, below 4000.
	Frequency float64
	Bursts    int
	// BurstInterval runs from the end of a burst's last tone to the start of the next burst.
	BurstInterval time.Duration
	// Tones is the number of tones in each burst.
	Tones        int
	ToneDuration time.Duration
	// ToneInterval is the pause between the tones of a burst.
	ToneInterval time.Duration
}

func (b Bursts) sound(at ticks) (span, bool) {
	length := ticksIn(b.ToneDuration)
	if length <= 0 || b.Tones <= 0 {
		return span{}, false
	}
	tonePeriod := length + max(0, ticksIn(b.ToneInterval))
	burstLength := ticks(b.Tones-1)*tonePeriod + length
	burstPeriod := burstLength + max(0, ticksIn(b.BurstInterval))

	burst := ended(at, burstLength, burstPeriod)
	start := burst * burstPeriod
	start += ended(at-start, length, tonePeriod) * tonePeriod
	return span{start, start + length}, burst < ticks(b.Bursts)
}

// ended counts how many of a series, the first starting at 0, have ended by at.
func ended(at, length, period ticks) ticks { return max(0, at-length+period) / period }

func (b Bursts) render(samples []int16, at ticks) {
	s, _ := b.sound(at)
	for i := range samples {
		t := at + ticks(i)
		wave := math.Sin(2 * math.Pi * b.Frequency * float64(t-s.start) / ClockRate)
		samples[i] = int16(tonePeak * wave * fade(min(t-s.start, s.end-1-t)))
	}
}

// fade returns the gain at a distance from a sound's edge: a raised cosine.
func fade(distance ticks) float64 {
	if distance >= ramp {
		return 1
	}
	return (1 - math.Cos(math.Pi*float64(distance)/float64(ramp))) / 2
}
