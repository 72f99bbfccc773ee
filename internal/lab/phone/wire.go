package phone

import (
	"github.com/camelswitch/camelswitch/internal/platform/inbox"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

// End is one end of a [Wire].
type End struct {
	// Trunk is this end's name for the wire, and Accept takes the calls that arrive here.
	Trunk  string
	Accept trunks.Acceptor
	// Media, if set at both ends, gives the calls audio.
	Media *media.Pool
	// Eager has what this end sends delivered on its own goroutine, which saves another.
	Eager bool
}

// Wire joins two ends by a trunk in memory, with no protocol between them. It
// returns the trunk that each end dials on.
func Wire(a, b End) (fromA, fromB trunks.Trunk) { return wire{a, b}, wire{b, a} }

type wire struct{ near, far End }

// connection is one call on a wire.
type connection struct {
	inbox inbox.Inbox
	ends  [2]wireLeg
}

type wireLeg struct {
	c     *connection
	other *wireLeg
	audio *media.Endpoint
	eager bool

	// handle belongs to the connection's inbox.
	handle trunks.Handler
	gone   bool
	// mayNotHold says that the other end has forbidden this one hold.
	mayNotHold bool
}

func (w wire) Dial(setup trunks.Setup, owner trunks.Owner) trunks.Leg {
	c := &connection{}
	near, far := &c.ends[0], &c.ends[1]
	near.c, near.other, near.handle = c, far, owner.Handle
	far.c, far.other = c, near
	near.eager, far.eager = w.near.Eager, w.far.Eager
	if err := w.openAudio(near, far); err != nil {
		c.inbox.Post(func() { near.receive(trunks.Released{Cause: tel.LocalCause(tel.ResourceUnavailable)}) })
		return near
	}
	if near.audio != nil {
		setup.Codec = media.PCMA
	}
	near.run(func() { far.handle = w.far.Accept(w.far.Trunk, setup, far).Handle })
	return near
}

func (w wire) openAudio(near, far *wireLeg) (err error) {
	if w.near.Media == nil || w.far.Media == nil {
		return nil
	}
	near.audio, err = w.near.Media.Open()
	if err != nil {
		return err
	}
	far.audio, err = w.far.Media.Open()
	if err != nil {
		return err
	}
	near.connectAudio(true)
	for _, l := range [...]*wireLeg{near, far} {
		l.audio.OnDigit(func(d media.Digit) {
			l.c.inbox.Post(func() { l.receive(trunks.Digit{Key: d.Key, Duration: d.Duration, Carried: trunks.InBand}) })
		})
	}
	return nil
}

// connectAudio points both ends at each other, and has them send or not.
func (l *wireLeg) connectAudio(send bool) {
	for _, end := range [...]*wireLeg{l, l.other} {
		end.audio.SetRemote(media.Remote{Addr: end.other.audio.LocalAddr(), Codec: media.PCMA, Send: send})
	}
}

// Hold does what the trunk at the other end would: it refuses what is restricted, and stops the audio both ways.
func (l *wireLeg) Hold(held bool, done func(accepted bool)) {
	l.run(func() {
		accepted := !l.gone && !l.other.gone && (!held || !l.mayNotHold)
		if accepted && l.audio != nil {
			l.connectAudio(!held)
		}
		if accepted {
			l.other.receive(trunks.Hold{Held: held})
		}
		done(accepted)
	})
}

// Refer does what the trunk at the other end would: it names the phone's other leg by its owner.
func (l *wireLeg) Refer(to tel.Number, with trunks.Leg, outcome trunks.Handler) {
	l.ask(with, outcome, func(other trunks.Handler) trunks.Event {
		return trunks.Transfer{To: to, With: other, Outcome: outcome}
	})
}

// Join is Refer for a multiparty call.
func (l *wireLeg) Join(with trunks.Leg, outcome trunks.Handler) {
	l.ask(with, outcome, func(other trunks.Handler) trunks.Event { return trunks.Join{With: other, Outcome: outcome} })
}

// ask gives the other end a request, which may name another leg.
func (l *wireLeg) ask(with trunks.Leg, outcome trunks.Handler, request func(other trunks.Handler) trunks.Event) {
	gone := trunks.Released{Cause: tel.LocalCause(tel.NormalUnspecified)}
	send := func(other trunks.Handler) {
		l.run(func() {
			if l.gone || l.other.gone {
				outcome(gone)
			} else {
				l.other.receive(request(other))
			}
		})
	}
	second, attended := with.(*wireLeg)
	if !attended {
		send(nil)
		return
	}
	second.run(func() {
		if second.gone || second.other.gone {
			outcome(gone)
		} else {
			send(second.other.handle)
		}
	})
}

func (l *wireLeg) Audio() *media.Endpoint { return l.audio }

// FarAudio returns the other end of the audio of a call on a [Wire], or nil.
func (c *Call) FarAudio() *media.Endpoint {
	if l, ok := c.leg.(*wireLeg); ok {
		return l.other.audio
	}
	return nil
}

func (l *wireLeg) run(f func()) {
	if l.eager {
		l.c.inbox.Do(f)
	} else {
		l.c.inbox.Post(f)
	}
}

func (l *wireLeg) Send(e trunks.Event) {
	l.run(func() {
		if !l.gone {
			l.note(e)
			l.other.receive(e)
		}
	})
}

func (l *wireLeg) receive(e trunks.Event) {
	if !l.gone && l.handle != nil {
		if r, restricts := e.(trunks.Restricted); restricts {
			l.mayNotHold = r.Hold == tel.Reject
		}
		l.note(e)
		l.handle(e)
	}
}

func (l *wireLeg) note(e trunks.Event) {
	_, l.gone = e.(trunks.Released)
	if l.gone && l.audio != nil {
		l.audio.Close()
	}
}
