package isup

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// Timer is a timer's number in Q.764 annex A.
type Timer uint8

// The timers that a trunk runs.
const (
	T1  Timer = 1
	T2  Timer = 2
	T5  Timer = 5
	T6  Timer = 6
	T7  Timer = 7
	T8  Timer = 8
	T9  Timer = 9
	T10 Timer = 10
	T11 Timer = 11
	T12 Timer = 12
	T13 Timer = 13
	T14 Timer = 14
	T15 Timer = 15
	T16 Timer = 16
	T17 Timer = 17
	T18 Timer = 18
	T19 Timer = 19
	T20 Timer = 20
	T21 Timer = 21
	T22 Timer = 22
	T23 Timer = 23
	T27 Timer = 27
	T35 Timer = 35
)

// timers is Q.764 table A.1: each timer's default, and what it waits for.
var timers = map[Timer]struct {
	standard time.Duration
	awaits   string
}{
	T1:  {15 * time.Second, "RLC after REL"},
	T2:  {3 * time.Minute, "RES after the user's SUS"},
	T5:  {5 * time.Minute, "RLC after the first REL"},
	T6:  {time.Minute, "RES after the network's SUS"},
	T7:  {25 * time.Second, "ACM or CON"},
	T8:  {12 * time.Second, "COT"},
	T9:  {3 * time.Minute, "ANM"},
	T10: {5 * time.Second, "another digit"},
	T11: {15 * time.Second, "progress to send in an ACM"},
	T12: {15 * time.Second, "BLA"},
	T13: {5 * time.Minute, "BLA after the first BLO"},
	T14: {15 * time.Second, "UBA"},
	T15: {5 * time.Minute, "UBA after the first UBL"},
	T16: {15 * time.Second, "RLC after RSC"},
	T17: {5 * time.Minute, "RLC after the first RSC"},
	T18: {15 * time.Second, "CGBA"},
	T19: {5 * time.Minute, "CGBA after the first CGB"},
	T20: {15 * time.Second, "CGUA"},
	T21: {5 * time.Minute, "CGUA after the first CGU"},
	T22: {15 * time.Second, "GRA"},
	T23: {5 * time.Minute, "GRA after the first GRS"},
	T27: {4 * time.Minute, "the end of a continuity recheck"},
	T35: {15 * time.Second, "the fewest digits that can be routed"},
}

// String returns the timer's name, as in "T7".
func (t Timer) String() string { return fmt.Sprintf("T%d", uint8(t)) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *Timer) UnmarshalText(text []byte) error {
	known := slices.Sorted(maps.Keys(timers))
	i := slices.IndexFunc(known, func(t Timer) bool { return strings.EqualFold(t.String(), string(text)) })
	if i < 0 {
		return fmt.Errorf("%q is not one of the timers %v", text, known)
	}
	*t = known[i]
	return nil
}

func (c *TrunkConfig) duration(t Timer) time.Duration { return cmp.Or(c.Timers[t], timers[t].standard) }
