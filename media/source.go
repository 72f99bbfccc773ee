package media

import (
	"math"
	"time"
)

// Source is something that can be played: [Bursts], a [Cadence] or a [Clip].
// Playing does not change it, so many parties may hear one source at once.
type Source interface {
	// sound returns the first stretch of sound that ends after at. Positions
	// count from the start of the source.
	sound(at ticks) (s span, ok bool)
	// render gives the samples from at onwards, all within one stretch of sound.
	render(samples []int16, at ticks)
}

// span is the positions from start up to but excluding end.
type span struct{ start, end ticks }

// Clip is a [Source] of recorded samples at [ClockRate]. It must not be changed
// while it plays.
type Clip []int16

// Duration returns how long the clip lasts.
func (c Clip) Duration() time.Duration { return ticks(len(c)).duration() }

func (c Clip) sound(at ticks) (span, bool) { return span{0, ticks(len(c))}, at < ticks(len(c)) }

func (c Clip) render(samples []int16, at ticks) { copy(samples, c[at:]) }

func saturate(sum int32) int16 { return int16(max(math.MinInt16, min(math.MaxInt16, sum))) }
