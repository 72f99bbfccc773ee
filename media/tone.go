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
	synthesise(samples, at, s, b.Frequency, 0)
}

// Cadence is a [Source] that repeats its beats until it is stopped. A single
// beat with no pause is a steady tone.
type Cadence []Beat

// Beat is one tone of a [Cadence], and the pause after it.
type Beat struct {
	// Frequency is in hertz, below 4000. Second, if not zero, sounds with it.
	Frequency, Second float64
	On, Off           time.Duration
}

// Ringing is the European ringing tone: 425 Hz, on for 1 s and off for 4 s.
var Ringing Source = Cadence{{Frequency: 425, On: time.Second, Off: 4 * time.Second}}

func (b Beat) length() ticks { return max(0, ticksIn(b.On)) }
func (b Beat) period() ticks { return b.length() + max(0, ticksIn(b.Off)) }

// beat returns the first beat whose tone ends after at.
func (c Cadence) beat(at ticks) (Beat, span, bool) {
	var period, sounding ticks
	for _, b := range c {
		period, sounding = period+b.period(), sounding+b.length()
	}
	switch {
	case sounding == 0:
		return Beat{}, span{}, false
	case len(c) == 1 && sounding == period:
		return c[0], span{0, never}, true
	}
	for start := at - at%period; ; {
		for _, b := range c {
			if end := start + b.length(); end > max(at, start) {
				return b, span{start, end}, true
			}
			start += b.period()
		}
	}
}

func (c Cadence) sound(at ticks) (span, bool) {
	_, s, ok := c.beat(at)
	return s, ok
}

func (c Cadence) render(samples []int16, at ticks) {
	b, s, _ := c.beat(at)
	synthesise(samples, at, s, b.Frequency, b.Second)
}

// synthesise gives the samples from at onwards of a tone that fills s, and
// silence after it. Two frequencies share the power of one.
func synthesise(samples []int16, at ticks, s span, frequency, second float64) {
	for i := range samples {
		t := at + ticks(i)
		radians := 2 * math.Pi * float64(t-s.start) / ClockRate
		wave := math.Sin(frequency * radians)
		if second != 0 {
			wave = (wave + math.Sin(second*radians)) / math.Sqrt2
		}
		samples[i] = int16(tonePeak * wave * fade(max(0, min(t-s.start, s.end-1-t))))
	}
}

// fade returns the gain at a distance from a sound's edge: a raised cosine.
func fade(distance ticks) float64 {
	if distance >= ramp {
		return 1
	}
	return (1 - math.Cos(math.Pi*float64(distance)/float64(ramp))) / 2
}
