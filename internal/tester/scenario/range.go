package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/camelswitch/camelswitch/internal/platform/userfile"
)

// Range is the values from Min to Max, of which one may be nil for no limit.
type Range[T cmp.Ordered] struct {
	userfile.Place
	Min *T `json:"min,omitempty" yaml:"min"`
	Max *T `json:"max,omitempty" yaml:"max"`
}

// UnmarshalText reads one exact value.
func (r *Range[T]) UnmarshalText(text []byte) error {
	v, err := userfile.Parse[T](string(text))
	r.Min, r.Max = &v, &v
	return err
}

// Holds reports whether v lies in the range.
func (r *Range[T]) Holds(v T) bool {
	return (r.Min == nil || v >= *r.Min) && (r.Max == nil || v <= *r.Max)
}

// Is reports whether the range has that one value. r may be nil.
func (r *Range[T]) Is(v T) bool {
	return r != nil && r.Min != nil && r.Max != nil && *r.Min == v && *r.Max == v
}

// String returns such as "2", "2 to 4" or "at most 4".
func (r *Range[T]) String() string {
	switch {
	case r.Min == nil:
		return fmt.Sprint("at most ", *r.Max)
	case r.Max == nil:
		return fmt.Sprint("at least ", *r.Min)
	case r.Is(*r.Min):
		return fmt.Sprint(*r.Min)
	}
	return fmt.Sprint(*r.Min, " to ", *r.Max)
}

// fault tells what is wrong with the range, if anything is.
func (r *Range[T]) fault() error {
	switch {
	case r.Min == nil && r.Max == nil:
		return errors.New("a range needs min, max or both")
	case r.Min != nil && r.Max != nil && *r.Min > *r.Max:
		return errors.New("min is above max")
	}
	return nil
}

// check is for a range whose values are not negative. r may be nil.
func (r *Range[T]) check(key string) {
	if r == nil {
		return
	}
	var zero T
	err := r.fault()
	if err == nil && *cmp.Or(r.Min, r.Max) < zero {
		err = errors.New("it cannot be negative")
	}
	if err != nil {
		r.Complain(fmt.Errorf("%s: %w", key, err))
	}
}

// Time is a range of durations. One that is given alone may be missed by half a second.
type Time struct{ Range[time.Duration] }

// UnmarshalText reads one duration.
func (t *Time) UnmarshalText(text []byte) error {
	var about Span
	err := about.UnmarshalText(text)
	t.Min, t.Max = &about.Min, &about.Max
	return err
}

// Latency is a range of durations. One that is given alone is the longest.
type Latency struct{ Range[time.Duration] }

// UnmarshalText reads one duration.
func (l *Latency) UnmarshalText(text []byte) error {
	longest, err := userfile.Parse[time.Duration](string(text))
	l.Max = &longest
	return err
}
