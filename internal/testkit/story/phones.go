package story

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing/synctest"
	"time"

	"github.com/camelswitch/camelswitch/internal/lab/phone"
	"github.com/camelswitch/camelswitch/internal/node/prompts"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trunks"
)

// Clips is a story's announcements. Message n is a second of 1000 + 200n Hz, for
// n from 1 to 3; the help message is a second of 2000 Hz; and each word is 300 ms of 2400 Hz.
var Clips = func() prompts.Clips {
	clip := func(hertz float64, length time.Duration) media.Clip {
		samples := make(media.Clip, length*media.ClockRate/time.Second)
		for i := range samples {
			samples[i] = int16(8000 * math.Sin(2*math.Pi*hertz*float64(i)/media.ClockRate))
		}
		return samples
	}
	clips := prompts.Clips{Messages: map[camel.ElementaryMessageID]media.Clip{}, Words: map[prompts.Word]media.Clip{}, Help: clip(2000, time.Second)}
	for n := range camel.ElementaryMessageID(3) {
		clips.Messages[n+1] = clip(1200+200*float64(n), time.Second)
	}
	for _, word := range prompts.Vocabulary() {
		clips.Words[word] = clip(2400, 300*time.Millisecond)
	}
	return clips
}()

// Call is one phone's call in a story.
type Call struct {
	*phone.Call
	Trunk string
	s     *Story
}

// Number reads a number such as "+49301234" or "0301234".
func Number(text string) tel.Number {
	n, err := tel.ParseNumber(text)
	if err != nil {
		panic(err)
	}
	return n
}

// Dial has Alice call a number.
func (s *Story) Dial(to string) *Call { return s.DialFrom("phones", Alice, to) }

// DialFrom places a call on a trunk, after any changes to its set-up.
func (s *Story) DialFrom(trunk, from, to string, changes ...func(*trunks.Setup)) *Call {
	setup := phone.Between(Number(from), Number(to))
	for _, change := range changes {
		change(&setup)
	}
	c := &Call{Call: s.phones[trunk].Dial(setup), Trunk: trunk, s: s}
	s.mu.Lock()
	s.calls = append(s.calls, c)
	s.mu.Unlock()
	synctest.Wait()
	return c
}

func (s *Story) arrive(trunk string, call *phone.Call) {
	c := &Call{Call: call, Trunk: trunk, s: s}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.calls, s.arrived = append(s.calls, c), append(s.arrived, c)
}

// Arrivals takes the calls that have reached a phone since it was last asked.
func (s *Story) Arrivals() []*Call {
	s.mu.Lock()
	defer s.mu.Unlock()
	arrived := s.arrived
	s.arrived = nil
	return arrived
}

// Called takes the call that must have reached a number.
func (s *Story) Called(number string) *Call {
	s.T.Helper()
	s.mu.Lock()
	defer s.mu.Unlock()
	i := slices.IndexFunc(s.arrived, func(c *Call) bool { return c.Setup.Called.String() == number })
	if i < 0 {
		s.T.Fatalf("no call has reached %s; the log has %v", number, s.Logs.All())
	}
	c := s.arrived[i]
	s.arrived = slices.Delete(s.arrived, i, i+1)
	return c
}

// NobodyCalled checks that no call has reached a phone.
func (s *Story) NobodyCalled() {
	s.T.Helper()
	for _, c := range s.Arrivals() {
		s.T.Errorf("a call has reached %v", c.Setup.Called.Number)
	}
}

func (c *Call) step(do func()) *Call {
	do()
	synctest.Wait()
	return c
}

// Ring alerts.
func (c *Call) Ring() *Call { return c.step(c.Call.Ring) }

// Answer picks up.
func (c *Call) Answer() *Call { return c.step(c.Call.Answer) }

// HangUp ends the call normally.
func (c *Call) HangUp() { c.step(c.Call.HangUp) }

// Release ends or refuses the call.
func (c *Call) Release(cause tel.CauseValue) { c.step(func() { c.Call.Release(cause) }) }

// Press sends keys.
func (c *Call) Press(keys string) { c.step(func() { c.Call.Press(keys) }) }

// Send does anything else.
func (c *Call) Send(e trunks.Event) { c.step(func() { c.Call.Send(e) }) }

// Is checks the call's state: "calling", "early media", "ringing", "answered" or "released 31".
func (c *Call) Is(want string) {
	c.s.T.Helper()
	got := "calling"
	switch state := c.State(); {
	case state.Ended():
		got = fmt.Sprintf("released %d", state.Cause.Value)
	case !state.Answered.IsZero():
		got = "answered"
	case !state.Alerted.IsZero():
		got = "ringing"
	case !state.InBand.IsZero():
		got = "early media"
	}
	if got != want {
		c.s.T.Errorf("the call to %v is %s, want %s", c.Setup.Called.Number, got, want)
	}
}

// Heard checks when the phone has heard a frequency, in a form such as "2s+200ms 2.4s+200ms":
// starts counted from since, and durations, both to the nearest 20 ms frame.
func (c *Call) Heard(hertz float64, since time.Time, want string) {
	c.s.T.Helper()
	c.heard(hertz, since, want, 20*time.Millisecond)
}

// HeardRoughly is [Call.Heard] to the nearest 100 ms, for a sound that is cut just as a frame is due.
func (c *Call) HeardRoughly(hertz float64, since time.Time, want string) {
	c.s.T.Helper()
	c.heard(hertz, since, want, 100*time.Millisecond)
}

func (c *Call) heard(hertz float64, since time.Time, want string, frame time.Duration) {
	c.s.T.Helper()
	var got []string
	for _, tone := range c.Tones(hertz) {
		got = append(got, fmt.Sprintf("%v+%v", tone.Start.Sub(since).Round(frame), tone.Duration.Round(frame)))
	}
	if text := strings.Join(got, " "); text != want {
		c.s.T.Errorf("%v Hz heard in the call to %v at %q, want %q", hertz, c.Setup.Called.Number, text, want)
	}
}

// Hold puts the call on hold, or takes it back.
func (c *Call) Hold(held bool) *Call { return c.step(func() { c.Call.Hold(held) }) }

// Transfer asks for a blind transfer.
func (c *Call) Transfer(to string) *Call { return c.step(func() { c.Call.Transfer(Number(to)) }) }

// TransferWith asks for an attended transfer.
func (c *Call) TransferWith(other *Call) *Call {
	return c.step(func() { c.Call.TransferWith(other.Call) })
}

// Join asks for a multiparty call.
func (c *Call) Join(other *Call) *Call { return c.step(func() { c.Call.Join(other.Call) }) }

// Refused checks the cause with which the latest transfer or join failed, which is zero if it has not.
func (c *Call) Refused(want tel.CauseValue) {
	c.s.T.Helper()
	if got := c.State().Refusal; got != want {
		c.s.T.Errorf("the request in the call to %v was refused with cause %d, want %d", c.Setup.Called.Number, got, want)
	}
}
