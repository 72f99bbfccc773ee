package prompts

import (
	"math"
	"sync"
	"time"

	"github.com/camelswitch/camelswitch/media"
)

// PlaceholderFrequency is the pitch of what stands in for a recording. It is that of no tone and no key.
const PlaceholderFrequency = 1100

// WithPlaceholders returns a store that plays a short note for each message,
// variable part or text that s cannot play. Its capabilities are those of s.
func (s *Store) WithPlaceholders() *Store {
	lenient := *s
	lenient.standIn = note()
	return &lenient
}

// note has a pause at its end, so that two can be told apart.
var note = sync.OnceValue(func() media.Clip {
	const length, sounding, level = 500 * time.Millisecond, 400 * time.Millisecond, 4000
	clip := make(media.Clip, length*media.ClockRate/time.Second)
	for i := range int(sounding * media.ClockRate / time.Second) {
		clip[i] = int16(level * math.Sin(2*math.Pi*PlaceholderFrequency*float64(i)/media.ClockRate))
	}
	return clip
})
