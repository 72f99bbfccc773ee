// Package phone simulates the people at the far end of a trunk.
package phone

import (
	"context"
	"sync"
	"time"

	"github.com/camelswitch/camelswitch/internal/platform/audio"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

// Phones is the phones behind one trunk.
type Phones struct {
	// Trunk leads to the switch.
	Trunk trunks.Trunk
	// Ears, if set, is what the phones' media pool listens through.
	Ears *Ears
	// Incoming is told of each call that arrives, and must not block.
	Incoming func(*Call)
}

// Call is one phone's call. It is safe for concurrent use.
type Call struct {
	Setup trunks.Setup
	// Ear holds what the phone has heard, or is nil.
	Ear *audio.Recorder

	leg     trunks.Leg
	mu      sync.Mutex
	state   State
	changed chan struct{}
}

// State is what has happened in a call. A time is zero until its event.
type State struct {
	Began, Alerted, InBand, Answered, Released time.Time
	Cause                                      tel.Cause
	// HungUp says that this phone released the call.
	HungUp bool
	// Held says that this phone has the call on hold.
	Held       bool
	Connected  *tel.CallingPartyNumber
	Keys       string
	Advice     []tel.ChargeAdvice
	Restricted tel.Treatment
	// Refusal is why the latest transfer or join failed, or zero.
	Refusal tel.CauseValue
}

// Ended reports whether the call has been released.
func (s State) Ended() bool { return !s.Released.IsZero() }

// speech is the bearer of a phone's call: speech at 64 kbit/s, A-law.
var speech = tel.UserServiceInformation{0x80, 0x90, 0xa3}

// Between returns the set-up of an ordinary call.
func Between(from, to tel.Number) trunks.Setup {
	return trunks.Setup{CallData: tel.CallData{
		Calling: &tel.CallingPartyNumber{Number: from, Screening: tel.NetworkProvided},
		Called:  tel.CalledPartyNumber{Number: to},
		Bearer:  speech,
	}}
}

// Dial places a call.
func (p *Phones) Dial(setup trunks.Setup) *Call {
	c := newCall(setup)
	c.leg = p.Trunk.Dial(setup, trunks.Owner{Handle: c.receive})
	c.Ear = p.Ears.take(c.leg.Audio())
	return c
}

// Accept is a [trunks.Acceptor].
func (p *Phones) Accept(_ string, setup trunks.Setup, leg trunks.Leg) trunks.Owner {
	c := newCall(setup)
	c.leg, c.Ear = leg, p.Ears.take(leg.Audio())
	p.Incoming(c)
	return trunks.Owner{Handle: c.receive}
}

func newCall(setup trunks.Setup) *Call {
	return &Call{Setup: setup, state: State{Began: time.Now()}}
}

// Send does something at this phone.
func (c *Call) Send(e trunks.Event) {
	c.note(e, true)
	c.leg.Send(e)
}

// Ring alerts the called party.
func (c *Call) Ring() { c.Send(trunks.Progress{Alerting: true}) }

// Answer picks up.
func (c *Call) Answer() {
	c.Send(trunks.Answered{Connected: &tel.CallingPartyNumber{Number: c.Setup.Called.Number, Screening: tel.NetworkProvided}})
}

// HangUp ends the call normally.
func (c *Call) HangUp() { c.Release(tel.NormalCallClearing) }

// Release ends or refuses the call.
func (c *Call) Release(cause tel.CauseValue) {
	c.Send(trunks.Released{Cause: tel.Cause{Value: cause, Location: tel.LocationUser}})
}

// holder is a leg that can ask its peer for hold. It calls done once, unless the leg ends first.
type holder interface {
	Hold(held bool, done func(accepted bool))
}

// Hold asks to put the call on hold, or to take it back. The channel is closed when [State.Held] shows the answer.
func (c *Call) Hold(held bool) <-chan struct{} {
	answered := make(chan struct{})
	done := func(accepted bool) {
		c.mu.Lock()
		defer c.mu.Unlock()
		if accepted {
			c.state.Held = held
		}
		close(answered)
	}
	if leg, able := c.leg.(holder); able {
		leg.Hold(held, done)
	} else {
		done(false)
	}
	return answered
}

// Press sends keys.
func (c *Call) Press(keys string) {
	for _, key := range []byte(keys) {
		c.Send(trunks.Digit{Key: key, Duration: 80 * time.Millisecond})
	}
}

// Beep sends a key in the audio stream.
func (c *Call) Beep(key byte) { c.leg.Audio().SendDigit(key, 0) }

// Hum sends one frequency from now on, to tell this party's voice from the others'.
func (c *Call) Hum(hertz float64) {
	if endpoint := c.leg.Audio(); endpoint != nil {
		endpoint.Play(media.Bursts{Frequency: hertz, Bursts: 1, Tones: 1, ToneDuration: 24 * time.Hour})
	}
}

func (c *Call) receive(e trunks.Event) { c.note(e, false) }

func (c *Call) note(e trunks.Event, own bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := &c.state
	if s.Ended() {
		return
	}
	first := func(when *time.Time, happened bool) {
		if happened && when.IsZero() {
			*when = time.Now()
		}
	}
	switch e := e.(type) {
	case trunks.Progress:
		first(&s.Alerted, e.Alerting)
		first(&s.InBand, e.InBand)
	case trunks.Answered:
		s.Answered, s.Connected = time.Now(), e.Connected
	case trunks.Digit:
		if !own {
			s.Keys += string(e.Key)
		}
	case trunks.Advice:
		s.Advice = append(s.Advice, e.ChargeAdvice)
	case trunks.Restricted:
		s.Restricted = e.Treatment
	case trunks.Released:
		s.Released, s.Cause, s.HungUp = time.Now(), e.Cause, own
	}
	if c.changed != nil {
		close(c.changed)
		c.changed = nil
	}
}

// State returns what has happened so far.
func (c *Call) State() State {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.state
}

// Await returns when reached is true, the call has ended or ctx is done, and tells whether it is true.
func (c *Call) Await(ctx context.Context, reached func(State) bool) bool {
	for {
		c.mu.Lock()
		if c.changed == nil {
			c.changed = make(chan struct{})
		}
		state, changed := c.state, c.changed
		c.mu.Unlock()
		if reached(state) || state.Ended() {
			return reached(state)
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return false
		}
	}
}
