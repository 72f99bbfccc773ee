package mncc

import (
	"cmp"
	"strings"
	"sync"
	"time"

	"github.com/camelswitch/camelswitch/internal/platform/inbox"
	wire "github.com/camelswitch/camelswitch/internal/wire/mncc"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
	"github.com/camelswitch/camelswitch/trunks"
)

// state is a call's on the network side (TS 24.008 5.1.2.2).
type state uint8

const (
	null                 state = iota // N0
	originatedProceeding              // N3
	delivered                         // N4
	connectIndication                 // N28
	present                           // N6, and the paging before it
	confirmed                         // N9 and N7
	active                            // N10
	disconnectIndication              // N12
	releaseRequest                    // N19
)

// clearing outlasts osmo-msc's own timers for that.
const clearing = 60 * time.Second

// leg is one call of one phone.
type leg struct {
	trunk *Trunk
	// audio is nil if there was no port. It and setup do not change once the leg is offered.
	audio  *media.Endpoint
	setup  []byte
	traced sync.Once

	// The trunk's owner has the rest.
	reference uint32
	state     state
	owner     trunks.Owner
	// released says that the owner knows of the end.
	released bool
	phone    *phone
	// held and multiparty are the auxiliary states of TS 24.083 and TS 24.084, and away is what the owner knows of them.
	held, multiparty, away bool
	restricted             tel.Treatment
	// invoking says that an operation of the phone's waits for its outcome, and ending is a release that waits with it.
	invoking bool
	ending   *tel.Cause
	// progress is what the caller was last told.
	progress wire.Progress
	ringing  *media.Playback
	// timer keeps osmo-msc's guard timer from expiring, or else bounds the clearing.
	timer inbox.Timer
	// silence runs while the leg has its phone's stream.
	silence inbox.Timer
}

// Audio implements [trunks.Leg].
func (l *leg) Audio() *media.Endpoint { return l.audio }

// Send implements [trunks.Leg].
func (l *leg) Send(e trunks.Event) {
	l.trunk.owner.Post(func() {
		if !l.released {
			l.pass(e)
		}
	})
}

func (l *leg) begin(reference uint32, s state) {
	l.reference, l.state = reference, s
	l.trunk.legs[reference] = l
	l.trunk.calls.Add(1)
	l.audio.OnDigit(func(d media.Digit) {
		if d.InBand { // a phone's other keys are signalled
			l.trunk.owner.Post(func() { l.tell(trunks.Digit{Key: d.Key, Duration: d.Duration, Carried: trunks.InBand}) })
		}
	})
}

// pass acts on an event from call control.
func (l *leg) pass(e trunks.Event) {
	unanswered := l.state == originatedProceeding || l.state == delivered
	switch e := e.(type) {
	case trunks.Progress:
		if unanswered {
			l.sendProgress(e)
		}
	case trunks.Answered:
		if unanswered {
			l.sendAnswer(e)
		}
	case trunks.Restricted:
		l.restricted = e.Treatment
	case trunks.Digit:
		if e.Carried == trunks.OutOfBand {
			l.audio.SendDigit(e.Key, e.Duration)
		}
	case trunks.Released:
		l.close()
		if l.invoking {
			l.ending = &e.Cause
		} else {
			l.clear(wire.DiscReq, disconnectIndication, e.Cause)
		}
	}
}

// receive acts on a message from osmo-msc. One that does not fit the state is ignored, as osmo-msc does.
func (l *leg) receive(m *wire.Message) {
	l.join(m.IMSI)
	switch m.Type {
	case wire.DiscInd:
		deflection, answer := l.deflection(m.Facility)
		l.tell(trunks.Released{Cause: l.causeOf(m), Deflection: deflection})
		l.close()
		if l.state != releaseRequest {
			l.clearWith(wire.RelReq, releaseRequest, l.causeOf(m), answer)
		}
	case wire.RelInd, wire.RejInd, wire.RelCnf:
		l.tellReleased(l.causeOf(m))
		l.forget()
	default:
		if !l.released {
			l.receiveInCall(m)
		}
	}
}

func (l *leg) receiveInCall(m *wire.Message) {
	switch m.Type {
	case wire.RTPCreate:
		l.receiveStream(m)
	case wire.CallConfInd, wire.AlertInd, wire.SetupCnf:
		l.receiveBackward(m)
	case wire.SetupComplInd:
		if l.state == connectIndication {
			l.activate()
		}
	case wire.StartDTMFInd:
		l.receiveKey(m.Key)
	case wire.StopDTMFInd:
		l.send(&wire.Message{Type: wire.StopDTMFRsp})
	case wire.HoldInd:
		l.receiveHold()
	case wire.RetrieveInd:
		l.receiveRetrieve()
	case wire.FacilityInd:
		l.receiveFacility(m.Facility)
	case wire.ModifyInd:
		l.refuse(wire.ModifyRej, tel.BearerCapabilityNotImplemented)
	}
}

func (l *leg) receiveKey(key byte) {
	lower := strings.ToLower(string(rune(key)))
	if !strings.ContainsAny(lower, "0123456789*#abcd") {
		l.refuse(wire.StartDTMFRej, tel.ServiceNotAvailable)
		return
	}
	l.send(&wire.Message{Type: wire.StartDTMFRsp, Key: key})
	l.tell(trunks.Digit{Key: lower[0]})
}

func (l *leg) refuse(t wire.Type, cause tel.CauseValue) {
	l.send(&wire.Message{Type: t, Cause: new(tel.LocalCause(cause))})
}

// send restarts osmo-msc's guard timer, as any of our messages does. Only the call's becoming
// active stops that, so in releases before 1.11.1 an answer to a key or a hold would end the call.
func (l *leg) send(m *wire.Message) {
	m.Reference = l.reference
	l.trunk.send(l.owner.Call, m)
	if l.state != present { // any message ends a call whose phone is being paged
		l.keepAlive()
	}
}

func (l *leg) keepAlive() {
	l.timer.Start(&l.trunk.owner, l.trunk.cfg.GuardTimeout/3, func() {
		// The phone hears of this only while the call is proceeding.
		l.send(&wire.Message{Type: wire.ProgressReq, Progress: cmp.Or(l.progress, wire.EndToEnd)})
	})
}

func (l *leg) activate() {
	l.state = active
	l.timer.Stop()
}

// clear sends a message that osmo-msc will answer with the call's last.
func (l *leg) clear(t wire.Type, next state, cause tel.Cause) { l.clearWith(t, next, cause, nil) }

func (l *leg) clearWith(t wire.Type, next state, cause tel.Cause, answer wire.Facility) {
	l.state = next
	l.send(&wire.Message{Type: t, Cause: &cause, Facility: answer})
	l.timer.Start(&l.trunk.owner, clearing, l.forget)
}

// causeOf returns the cause of a clearing message as the rest of the network should hear it.
func (l *leg) causeOf(m *wire.Message) tel.Cause {
	switch {
	case m.Cause == nil || m.Cause.Value == 0:
		return tel.LocalCause(tel.NormalUnspecified)
	case l.state == present && m.Type == wire.RelInd && (m.Cause.Value == tel.NoUserResponding || m.Cause.Value == tel.DestinationOutOfOrder):
		return tel.LocalCause(tel.SubscriberAbsent) // she is detached, or did not answer the page (TS 23.018 7.3.1)
	}
	return *m.Cause
}

func (l *leg) tell(e trunks.Event) {
	if !l.released {
		l.owner.Handle(e)
	}
}

func (l *leg) tellReleased(cause tel.Cause) {
	l.tell(trunks.Released{Cause: cause})
	l.close()
}

// close ends the leg for its owner. Its clearing may go on.
func (l *leg) close() {
	l.released = true
	l.silence.Stop()
	if l.audio != nil {
		l.audio.Close()
	}
	if l.multiparty {
		l.multiparty = false
		l.settleMultiparty(false)
	}
}

func (l *leg) forget() {
	l.state = null
	l.timer.Stop()
	l.leavePhone()
	delete(l.trunk.legs, l.reference)
	l.trunk.calls.Add(-1)
}

func (l *leg) trace(direction trace.Direction, b []byte) { l.trunk.trace(l.owner.Call, direction, b) }
