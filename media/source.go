package media

import (
	"math"
	"time"
)

// Source is something that can be played: [Bursts], a [Cadence], a [Clip] or a [Loop].
// Playing does not change it, so many parties may hear one source at once.
type Source interface {
	// sound returns the first stretch of sound that ends after at. Positions
	// count from the start of the source.
	sound(at ticks) (s span, ok bool)
	// render gives the samples from at onwards, all within one stretch of sound.
	render(samples []int16, at ticks)
}

// never is the end of a sound that has none.
const never = math.MaxInt64 / 2

// span is the positions from start up to but excluding end.
type span struct{ start, end ticks }

// Clip is a [Source] of recorded samples at [ClockRate]. It must not be changed
// while it plays.
type Clip []int16

// Duration returns how long the clip lasts.
func (c Clip) Duration() time.Duration { return ticks(len(c)).duration() }

func (c Clip) sound(at ticks) (span, bool) { return span{0, ticks(len(c))}, at < ticks(len(c)) }

func (c Clip) render(samples []int16, at ticks) { copy(samples, c[at:]) }

// Loop is a [Clip] that repeats until it is stopped.
type Loop []int16

func (l Loop) sound(ticks) (span, bool) { return span{0, never}, len(l) > 0 }

func (l Loop) render(samples []int16, at ticks) {
	for from := int(at % ticks(len(l))); len(samples) > 0; from = 0 {
		samples = samples[copy(samples, l[from:]):]
	}
}

func saturate(sum int32) int16 { return int16(max(math.MinInt16, min(math.MaxInt16, sum))) }
