package tester

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/camelswitch/camelswitch/internal/sim/phone"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

const (
	// keyInterval is the time from one key to the next.
	keyInterval = 150 * time.Millisecond
	// reaction is how long a person waits for the call to go on before giving up on it.
	reaction = time.Second
	// voice is the frequency that people hum, where calls are to carry audio.
	voice = 600
)

// play is one performance of a scenario's steps on a bench.
type play struct {
	*casting
	bench *bench
	// stage is nil where the bench is shared, and nobody watches the wire.
	stage *stage
	// subscriber is who the call is from or to, unless a step names another.
	subscriber tel.Number
	humming    bool

	calls []*call
	// call is the current call, and called the phone that steps are about; taken counts such phones.
	call   *call
	called *phone.Call
	taken  int
	// undone says why the first step that could not be done was not, and uninjected that it was a fault.
	undone     string
	uninjected bool
	timer      *time.Timer
}

// after is [time.After] for one wait at a time.
func (p *play) after(d time.Duration) <-chan time.Time {
	if p.timer == nil {
		p.timer = time.NewTimer(d)
	} else {
		p.timer.Reset(d)
	}
	return p.timer.C
}

func (p *play) run(ctx context.Context) {
	stuck := false
	for i := 0; i < len(p.Steps) && ctx.Err() == nil; i++ {
		step := &p.Steps[i]
		if stuck = stuck && step.Dial == nil && step.Incoming == nil; !stuck {
			why := p.do(ctx, step)
			if stuck = why != ""; stuck && p.undone == "" {
				p.undone = why + " before step " + strconv.Itoa(i+1) + " (" + step.Name() + ")"
			}
		}
		p.uninjected = p.uninjected || stuck && step.Injects()
	}
	p.endCall(ctx)
}

// do takes a step, or says why it cannot.
func (p *play) do(ctx context.Context, s *scenario.Step) string {
	switch {
	case s.Dial != nil:
		p.endCall(ctx)
		p.dial(s.Dial)
	case s.Incoming != nil:
		p.endCall(ctx)
		return p.expectCall(ctx, *s.Incoming)
	case s.Wait != nil:
		p.wait(ctx, *s.Wait)
	case s.Press != nil:
		return p.press(ctx, s.Press)
	case s.Move != nil:
		return p.move(s.Move)
	case s.HangUp != nil:
		return p.hangUp(s.HangUp)
	case s.Await != nil:
		return p.await(ctx, s.Await)
	case s.Injects():
		return p.stage.inject(ctx, s)
	default:
		return p.receive(ctx, s)
	}
	return ""
}

func (p *play) begin(c *call) {
	p.call, p.called, p.taken, p.calls = c, nil, 0, append(p.calls, c)
}

func (p *play) dial(d *scenario.Dial) {
	from, to, trunk := p.subscriber, p.other, accessTrunk
	if p.terminates() {
		from, to = to, from
	}
	if p.terminates() || p.callCase == scenario.TO {
		trunk = networkTrunk
	}
	setup := phone.Between(*cmp.Or(d.From, &from), *cmp.Or(d.To, &to))
	setup.Category, setup.HighLayer = d.Category, d.HighLayer
	if trunk == networkTrunk {
		setup.Category = cmp.Or(d.Category, tel.CategoryOrdinary)
	}
	if d.Withheld {
		setup.Calling.Presentation = tel.PresentationRestricted
	}
	if d.Bearer != nil {
		setup.Bearer = d.Bearer
	}
	if d.Cell != nil {
		setup.Access.Cell = &d.Cell.CellGlobalID
	}
	if by := d.RedirectedBy; by != nil {
		setup.Redirecting = &tel.RedirectingNumber{Number: *by}
		setup.OriginalCalled = setup.Redirecting
		setup.Redirection = &tel.RedirectionInformation{
			Indicator: tel.CallDiverted, Counter: 1, Reason: tel.RedirectedUnconditional, OriginalReason: tel.RedirectedUnconditional,
		}
	}
	p.begin(p.bench.place(trunk, setup))
}

func (p *play) expectCall(ctx context.Context, within time.Duration) string {
	select {
	case c := <-p.bench.unasked:
		p.begin(c)
		return ""
	case <-p.after(within):
	case <-ctx.Done():
	}
	return fmt.Sprint("the SCP made no call in ", within)
}

func live(c *phone.Call) bool { return c != nil && !c.State().Ended() }

// nextPhone waits for the call to reach another phone.
func (p *play) nextPhone(ctx context.Context, within time.Duration) bool {
	timeout := p.after(within)
	for {
		for reached := p.call.phones(); p.taken < len(reached); {
			p.taken++
			if next := reached[p.taken-1]; live(next) {
				p.called = next
				return true
			}
		}
		select {
		case <-p.call.arrived:
		case <-p.call.over.Done():
			return false
		case <-timeout:
			return false
		case <-ctx.Done():
			return false
		}
	}
}

// receive is what a called phone does about a call.
func (p *play) receive(ctx context.Context, s *scenario.Step) string {
	if p.call == nil || p.call.caller != nil && !live(p.call.caller) {
		return p.obstacle()
	}
	ready := live(p.called) && p.called.State().Answered.IsZero() && (!s.Ring || p.called.State().Alerted.IsZero())
	if !ready && !p.nextPhone(ctx, p.bench.patience) {
		return p.obstacle()
	}
	switch {
	case s.Ring:
		p.called.Ring()
	case s.Answer:
		p.answer(ctx)
	case s.Reject != nil:
		p.called.Release(*s.Reject)
	case s.Deflect != nil:
		p.stage.act(p.call, "called", "deflects the call to "+s.Deflect.String())
		p.called.Send(trunks.Released{Cause: tel.Cause{Value: tel.CallRejected, Location: tel.LocationUser}, Deflection: s.Deflect})
	}
	return ""
}

func (p *play) answer(ctx context.Context) {
	p.called.Answer()
	caller := p.call.caller
	if caller == nil {
		return
	}
	// A service may keep the answer from the caller, for a while or for good.
	ctx, cancel := context.WithTimeout(ctx, 2*reaction)
	defer cancel()
	caller.Await(ctx, func(s phone.State) bool { return !s.Answered.IsZero() })
	if p.humming {
		caller.Hum(voice)
		p.called.Hum(voice)
	}
}

// obstacle says why the call is not where a step needs it.
func (p *play) obstacle() string {
	if p.call == nil || p.call.caller == nil {
		return "the call had ended"
	}
	switch state := p.call.caller.State(); {
	case state.HungUp:
		return "the caller had hung up"
	case state.Ended():
		return fmt.Sprintf("the call was released with cause %v", state.Cause.Value)
	}
	return "the call had reached no phone that could do it"
}

func (p *play) party(who scenario.Party) *phone.Call {
	switch {
	case p.call == nil:
		return nil
	case who == scenario.Called || p.call.caller == nil:
		return p.called
	}
	return p.call.caller
}

// wait ends early with the call, unless the caller has ended it.
func (p *play) wait(ctx context.Context, d time.Duration) {
	var over <-chan struct{}
	if p.call != nil {
		over = p.call.over.Done()
	}
	select {
	case <-p.after(d):
	case <-over:
	case <-ctx.Done():
	}
}

func (p *play) press(ctx context.Context, s *scenario.Press) string {
	party := p.party(s.By)
	if !live(party) {
		return p.obstacle()
	}
	p.stage.act(p.call, string(cmp.Or(s.By, scenario.Caller)), "presses "+string(s.Keys))
	for _, key := range s.Keys {
		party.Press(string(key))
		sleep(ctx, keyInterval)
	}
	return ""
}

func (p *play) move(to *scenario.Cell) string {
	who := scenario.Caller
	if p.terminates() {
		who = scenario.Called
	}
	party := p.party(who)
	if !live(party) {
		return p.obstacle()
	}
	p.stage.act(p.call, string(who), fmt.Sprintf("moves to cell %v", to.CellGlobalID))
	party.Send(trunks.Moved{Access: trunks.Access{Cell: &to.CellGlobalID}})
	return ""
}

func (p *play) hangUp(s *scenario.HangUp) string {
	party := p.party(s.By)
	if !live(party) {
		return p.obstacle()
	}
	party.Release(cmp.Or(s.Cause, tel.NormalCallClearing))
	return ""
}

func (p *play) await(ctx context.Context, s *scenario.Await) string {
	seen := false
	until(ctx, cmp.Or(s.Within, p.bench.patience), func() bool {
		seen = p.stage.advance(&s.For)
		return seen || s.Within == 0 && p.stage.idle()
	})
	if seen {
		return ""
	}
	return fmt.Sprintf("no %v had come", &s.For)
}

// endCall lets the service finish with the current call, and hangs up whoever is left.
func (p *play) endCall(ctx context.Context) {
	c := p.call
	if c == nil {
		return
	}
	if live(c.caller) && !live(p.called) {
		p.nextPhone(ctx, reaction)
	}
	if live(c.caller) {
		p.stage.awaitInstructions(ctx)
		c.caller.HangUp()
	}
	p.stage.awaitInstructions(ctx)
	hangUpAll := func() {
		for _, called := range c.phones() {
			if live(called) {
				called.HangUp()
			}
		}
	}
	if p.stage != nil {
		until(ctx, p.bench.patience, func() bool {
			hangUpAll()
			return p.stage.over(c)
		})
	}
	hangUpAll()
	p.call = nil
}
