package ccf

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/camelswitch/camelswitch/internal/platform/inbox"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trace"
	"github.com/camelswitch/camelswitch/trunks"
)

// Announcer is the store of the switch's own gsmSRF.
type Announcer interface {
	// Render does not block. It calls done once, from any goroutine, with the audio
	// and how long it lasts (zero if endless), or with why there is none.
	Render(sound ssf.Sound, done func(audio media.Source, length time.Duration, err error))
}

// Assist makes the switch the assisting gsmSSF of the calls from network trunks
// whose called number begins with Prefix (TS 23.078 4.5.8).
type Assist struct {
	Prefix  tel.Digits
	Service tel.Service
}

// temporaryLeg is the id of a temporary connection, which is no leg to the gsmSCF.
const temporaryLeg camel.LegID = 0

// resource is a call segment's connection to a gsmSRF.
type resource struct {
	segment camel.CallSegmentID
	// answer and backwardOnly are the two values of bothwayThroughConnectionInd.
	answer, backwardOnly bool
	// temporary is the connection to another node's gsmSRF, or nil for the switch's own.
	temporary *leg

	// play is the sound being rendered or played.
	play *ssf.Play
	// message is the last that was begun. Its repetitions share it.
	message   *camel.MessageID
	playbacks []*media.Playback
	end       inbox.Timer
}

func (b *bcsm) resource(segment camel.CallSegmentID) *resource {
	for _, r := range b.resources {
		if r.segment == segment {
			return r
		}
	}
	return nil
}

func (b *bcsm) connectResource(i ssf.ConnectResource) {
	r := &resource{segment: i.Segment, answer: i.Answer, backwardOnly: i.BackwardOnly}
	b.resources, b.call.audioChanged = append(b.resources, r), true
	caller := b.leg(camel.Leg1)
	if caller != nil && caller.segment == i.Segment {
		caller.openEarlyMedia()
	}
	if i.Temporary == nil {
		b.resourceConnected(r)
		return
	}
	l := b.addLeg(temporaryLeg, attempt{Setup: ssf.Setup{CallData: *i.Temporary}, callCase: tel.TO, reference: b.attempt.reference})
	l.segment, r.temporary = i.Segment, l
	l.enter(routing)
	l.noAnswer.Start(b.call, b.call.plan.NoAnswer, func() { b.resourceReleased(l, tel.LocalCause(tel.NoAnswerFromUser)) })
	l.leave(l.attempt)
}

// openEarlyMedia lets a caller who has not been answered hear the switch (TS 29.078 A.5).
func (l *leg) openEarlyMedia() {
	if l.id != camel.Leg1 {
		return
	}
	// What follows in this step must reach her, so the way there cannot wait for
	// events, not even for an answer that has been sent.
	if up := l.peer; up != nil {
		up.connectThrough(backward)
		if caller := up.caller(); caller != nil {
			caller.openEarlyMedia()
		}
	}
	if l.told == toldNothing {
		l.tell(toldEarlyMedia, trunks.Progress{InBand: true})
	}
}

func (b *bcsm) resourceConnected(r *resource) {
	if caller := b.leg(camel.Leg1); r.answer && caller != nil && caller.segment == r.segment {
		caller.sendAnswer(trunks.Answered{})
	}
}

// receiveTemporary takes an event from a temporary connection.
func (l *leg) receiveTemporary(e trunks.Event) {
	b := l.bcsm
	switch e := e.(type) {
	case trunks.Digit:
		l.digit(e)
	case trunks.Progress:
		l.alternative = nil
		if e.InBand {
			l.connectThrough(backward)
		}
	case trunks.Answered:
		l.enter(active)
		l.connectThrough(b.resource(l.segment).answeredPath(l.caller()))
		b.resourceConnected(b.resource(l.segment))
		b.csa.ResourceAnswered(l.segment)
	case trunks.Released:
		if !l.failOver(e.Cause) {
			l.detach(e.Cause)
			b.resourceReleased(l, e.Cause)
		}
	}
}

func (b *bcsm) resourceReleased(l *leg, cause tel.Cause) {
	l.end(cause)
	b.csa.ResourceReleased(l.segment)
}

func (b *bcsm) disconnectResource(segment camel.CallSegmentID) {
	r := b.resource(segment)
	if r == nil {
		return
	}
	r.stop()
	if r.temporary != nil {
		r.temporary.end(tel.LocalCause(tel.NormalCallClearing))
	}
	b.resources = slices.DeleteFunc(b.resources, func(other *resource) bool { return other == r })
	b.call.audioChanged = true
}

var errNoAnnouncer = errors.New("the switch has no announcements")

// play renders a sound, away from the call's owner if need be, and plays it to a call segment.
func (b *bcsm) play(i *ssf.Play) {
	c, r := b.call, b.resource(i.Segment)
	if r == nil {
		return
	}
	r.stop()
	r.play = i
	rendered := func(audio media.Source, length time.Duration, err error) {
		c.Post(func() {
			switch {
			case r.play != i:
			case err != nil:
				i.Done(err)
			default:
				b.startPlaying(r, audio, length)
			}
		})
	}
	if c.plan.Announcer == nil {
		rendered(nil, 0, errNoAnnouncer)
		return
	}
	c.plan.Announcer.Render(i.Sound, rendered)
}

func (b *bcsm) startPlaying(r *resource, audio media.Source, length time.Duration) {
	play := r.play
	fresh := play.Sound.Message
	if fresh == r.message {
		fresh = nil
	}
	r.message = cmp.Or(fresh, r.message)
	for _, l := range b.legs {
		if l.segment != r.segment || l.id != camel.Leg1 && l.pic != active {
			continue
		}
		for _, p := range l.partiesBeyond(nil) {
			b.call.tellAnnouncement(p, fresh)
			if playback := p.play(audio); playback != nil {
				r.playbacks = append(r.playbacks, playback)
			}
		}
	}
	if length > 0 {
		r.end.Start(b.call, length, func() {
			r.playbacks = nil // their last frames may still be on their way
			play.Done(nil)
		})
	}
	play.Started()
}

// tellAnnouncement traces that a party is played a sound, which is a message unless that is nil.
func (c *call) tellAnnouncement(to *party, m *camel.MessageID) {
	sink := c.sw.cfg.Trace
	if sink == nil {
		return
	}
	e := trace.Event{
		Kind: trace.State, Call: c.ID, Change: trace.Announcement, Text: "announcement to " + to.record.Trunk, ToCaller: to.record.Direction == Incoming,
	}
	switch {
	case m == nil:
	case m.ElementaryMessageID != nil:
		e.Messages = []int32{int32(*m.ElementaryMessageID)}
	case m.VariableMessage != nil:
		e.Messages = []int32{int32(m.VariableMessage.ElementaryMessageID)}
	default:
		for _, id := range m.ElementaryMessageIDs {
			e.Messages = append(e.Messages, int32(id))
		}
	}
	if e.Messages != nil {
		e.Text += fmt.Sprint(", messages ", e.Messages)
	}
	sink.Emit(e)
}

func (r *resource) stop() {
	for _, playback := range r.playbacks {
		playback.Stop()
	}
	r.play, r.playbacks = nil, nil
	r.end.Stop()
}

// assists returns the service that a call from a network trunk asks the switch to assist, if any.
func (c *call) assists(called tel.Number) (tel.Service, bool) {
	digits := string(c.plan.DialPlan.Normalise(called).Digits)
	for _, assist := range c.plan.Assist {
		if strings.HasPrefix(digits, string(assist.Prefix)) {
			return assist.Service, true
		}
	}
	return tel.Service{}, false
}

// assist answers the call and asks the gsmSCF what to play to it.
func (b *bcsm) assist(service tel.Service) {
	b.answerAlone()
	b.role = role{name: "assist"}
	b.relate(b.call.sw.cfg.SSF.Assist(b, service, b.attempt.CallData, b.call.ID), service, &b.attempt)
}

// answerAlone answers a call that is for the switch itself.
func (b *bcsm) answerAlone() {
	b.leg(camel.Leg2).end(tel.Cause{})
	caller := b.leg(camel.Leg1)
	caller.enter(active)
	caller.sendAnswer(trunks.Answered{})
}
