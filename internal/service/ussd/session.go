package ussd

import (
	"errors"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/platform/inbox"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
)

// maxRounds ends a session whose network never stops notifying.
const maxRounds = 100

// state is whose turn it is.
type state uint8

const (
	waitingForNetwork state = iota
	waitingForReply
	waitingForAcknowledgement
	ended
)

// dialogue is the network's end of a session.
type dialogue interface {
	End()
	Abort()
}

// noDialogue stands in for it where the switch answers by itself.
type noDialogue struct{}

func (noDialogue) End()   {}
func (noDialogue) Abort() {}

// Session joins one phone to one MAP dialogue. When either is released, so is the other (TS 23.090 5.2.4).
// The phone may call its methods from any goroutine, and one that comes out of turn does nothing.
type Session struct {
	session.Session
	service  *Service
	dialogue dialogue
	// phone is nil, and engaged empty, until the network has said whom its dialogue is for.
	phone   Phone
	engaged tel.Digits

	state state
	// request is the network's operation that the phone has yet to answer.
	request *mapdialogue.Request
	timer   inbox.Timer
	record  Record
	ending  Ending
}

// Reply answers [Phone.Ask], perhaps with nothing. If it returns [TooLong], the question stays open.
func (u *Session) Reply(text string) error {
	var result gsmmap.Value = &gsmmap.NoRes{}
	if text != "" {
		dcs, octets, err := alphabet.EncodeUSSD(text)
		if err != nil {
			return TooLong
		}
		result = &gsmmap.USSDRes{DCS: dcs, String: octets}
	}
	u.Post(func() { u.answer(waitingForReply, result) })
	return nil
}

// Acknowledge answers [Phone.Notify].
func (u *Session) Acknowledge() {
	u.Post(func() { u.answer(waitingForAcknowledgement, &gsmmap.NoRes{}) })
}

// Release is the subscriber's ending of the session.
func (u *Session) Release() {
	u.Post(func() {
		u.dialogue.End()
		if u.hasDoneAll() {
			u.finish(Completed, Ending{})
		} else {
			u.finish(Released, Ending{})
		}
	})
}

// Fail ends a session whose phone cannot go on.
func (u *Session) Fail(f Failure) { u.Post(func() { u.fail(f) }) }

func (u *Session) originate(o *opening, began func(trace.CallID)) {
	u.Note(u.snapshot())
	if began != nil {
		began(u.ID)
	}
	u.awaitNetwork()
	if o.code != "" {
		u.dialogue = noDialogue{}
		u.service.cfg.Codes.Perform(u.record.MSISDN, o.code, func(text string) { u.Post(func() { u.finish(Completed, Ending{Text: text}) }) })
		return
	}
	d := u.service.endpoint(o.from).OpenWith(o.to, gsmmap.NetworkUnstructuredSS, o.references, u.ID, u.user())
	u.dialogue = d
	d.Ask(&o.request, func(result gsmmap.Value, err error) { u.Post(func() { u.conclude(result, err) }) })
}

func (u *Session) user() mapdialogue.User {
	return mapdialogue.User{
		Serve: func(r *mapdialogue.Request) { u.Post(func() { u.serve(r) }) },
		Ended: func(err error) { u.Post(func() { u.conclude(nil, err) }) },
	}
}

func (u *Session) awaitNetwork() {
	u.state, u.request = waitingForNetwork, nil
	u.timer.Start(u, u.service.cfg.Timeout, func() {
		if !u.hasDoneAll() {
			u.abort(NoAnswer)
			return
		}
		u.dialogue.End()
		u.finish(Completed, Ending{})
	})
}

// hasDoneAll reports whether the network began the session, and has had every answer that it asked for.
func (u *Session) hasDoneAll() bool {
	return u.record.Direction == Terminating && u.state == waitingForNetwork && u.record.Rounds > 0
}

// serve passes an operation of the network's to the phone.
func (u *Session) serve(r *mapdialogue.Request) {
	if u.request != nil {
		r.Fail(Busy.mapError()) // TS 23.090 5.2.5: one at a time
		return
	}
	u.request = r
	text, failure := u.admit(r)
	switch {
	case failure == UnknownAlphabet && u.phone != nil: // the network may try another
		r.Fail(failure.mapError())
		u.request = nil
		return
	case failure != None:
		u.fail(failure)
		return
	}
	u.record.Rounds++
	u.timer.Start(u, u.service.cfg.ReplyTimeout, func() { u.fail(NoReply) })
	if _, asks := r.Argument.(*gsmmap.UnstructuredSSRequestArg); asks {
		u.state = waitingForReply
		u.phone.Ask(text)
	} else {
		u.state = waitingForAcknowledgement
		u.phone.Notify(text)
	}
}

// admit returns an operation's text, and finds the phone if it is the network's first.
func (u *Session) admit(r *mapdialogue.Request) (string, Failure) {
	arg := Argument(r)
	text, err := alphabet.DecodeUSSD(arg.DCS, arg.String)
	_, fromPhone := r.Argument.(*gsmmap.ProcessUnstructuredSSRequestArg)
	failure := None
	switch {
	case fromPhone: // the switch is the HLR of nobody who is elsewhere
		failure = UnknownSubscriber
	case err != nil:
		failure = UnknownAlphabet
	case u.record.Rounds == maxRounds:
		failure = TooManyRounds
	case u.phone == nil:
		u.phone, failure = u.service.reach(u, Addressee(r))
		u.Note(u.snapshot())
	}
	return text, failure
}

func (u *Session) answer(awaited state, result gsmmap.Value) {
	if u.state == awaited {
		u.request.Answer(result)
		u.awaitNetwork()
	}
}

// conclude takes the outcome of the subscriber's request, or the end of the dialogue.
func (u *Session) conclude(result gsmmap.Value, err error) {
	u.dialogue.End()
	// A menu often ends with a bare TC-END, once it has had its say.
	if errors.Is(err, mapdialogue.ErrNoResult) && u.record.Rounds > 0 {
		err = nil
	}
	var ending Ending
	if err != nil {
		ending.Failure = failureOf(err)
	} else if last, ok := result.(*gsmmap.USSDRes); ok {
		ending.Text, err = alphabet.DecodeUSSD(last.DCS, last.String)
		ending.Failure = UnknownAlphabet
	}
	if err == nil {
		u.finish(Completed, Ending{Text: ending.Text})
		return
	}
	u.record.Detail = err.Error()
	u.finish(Failed, ending)
}

// fail answers the operation that waits, if one does, with an error.
func (u *Session) fail(f Failure) {
	if u.request != nil {
		u.request.Refuse(f.mapError())
	}
	u.abort(f)
}

func (u *Session) abort(f Failure) {
	u.dialogue.Abort()
	u.finish(Failed, Ending{Failure: f})
}

func (u *Session) finish(outcome Outcome, ending Ending) {
	u.state, u.record.Outcome, u.record.Failure, u.ending = ended, outcome, ending.Failure, ending
}

// Settle implements [session.Model].
func (u *Session) Settle() {
	if u.state != ended {
		return
	}
	if f := u.ending.Failure; f != None {
		u.Tell(trace.Progressed, func() string { return "USSD failed: " + f.Error() })
	}
	if f := u.ending.Failure; f == NoAnswer || f == Aborted {
		u.Log().Warn("USSD failed", zap.Error(f), zap.String("peer", string(u.record.Peer)), zap.String("detail", u.record.Detail))
	}
	u.leave(func(step func()) { step() })
	u.End()
}

// Salvage implements [session.Model].
func (u *Session) Salvage(try func(func())) {
	u.finish(Failed, Ending{Failure: Unavailable})
	try(func() { u.dialogue.Abort() })
	u.leave(try)
}

// leave gives up what the session holds. After a panic it does only what is left.
func (u *Session) leave(do func(step func())) {
	u.timer.Stop()
	engaged, phone := u.engaged, u.phone
	u.engaged, u.phone = "", nil
	u.service.free(engaged)
	if phone != nil {
		do(func() { phone.End(u.ending) })
	}
	do(func() { u.Write(u.snapshot()) })
}

// snapshot returns the record as it would be if the switch died now.
func (u *Session) snapshot() *Record {
	r := u.record
	r.Envelope, r.DurationMS = u.Envelope(), time.Since(r.Started).Milliseconds()
	r.Started = r.Started.UTC().Truncate(time.Millisecond)
	if r.Outcome == "" {
		r.Outcome = Interrupted
	}
	return &r
}
