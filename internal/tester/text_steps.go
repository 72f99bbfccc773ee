package tester

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/tester/account"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
)

// do sends a text's parts in turn, as far as they are taken. It leaves the last on its way if the far end takes its time.
func (c *textPart) do(ctx context.Context, p *player, s *scenario.Step) string {
	p.makeWay(ctx, s)
	m, _ := s.Message()
	parts := contentsOf(m, uint8(p.round)+uint8(p.step))
	for i, content := range parts {
		what := "a text"
		if len(parts) > 1 {
			what = fmt.Sprintf("part %d of %d of a text", i+1, len(parts))
		}
		t := c.newText(p, s)
		send := c.submit
		if s.ReceiveText != nil {
			send = c.terminate
		}
		if !send(ctx, p, t, content, what) {
			return "the text could not be sent"
		}
		p.begin(t)
		p.wait(ctx, p.sw.ending, t.arrived, t.released)
		last := i == len(parts)-1
		if last && s.Lingers() && closed(t.arrived) {
			break
		}
		t.end(ctx, p)
		if !closed(t.arrived) {
			return "the text was " + describeResult(t.told())
		}
		if last || !t.told().OK() {
			break
		}
		p.end(ctx, t)
	}
	return ""
}

func (c *textPart) newText(p *player, s *scenario.Step) *text {
	m, reception := s.Message()
	subscriber := c.target.international(*cmp.Or(c.named(s), &p.subscriber))
	t := &text{
		sessionProgress: newProgress(&p.seen), subscriber: subscriber.Digits, began: time.Now(),
		reception: reception, after: m.After, arrived: make(chan struct{}),
	}
	t.service = scenario.Texts
	t.addUse(use{subscriber: t.subscriber})
	patience := c.target.cfg.SMS.Timeout
	if s.Text != nil {
		t.farEnd, t.sent = atCentre, addresses{tpdu.Address{Number: subscriber}, *cmp.Or(m.To, &c.other), c.centre}
	} else {
		from := cmp.Or((*tpdu.Address)(s.ReceiveText.From), &tpdu.Address{Number: c.other})
		t.farEnd, t.sent, patience = atPhone, addresses{*from, subscriber, c.centre}, sms.DeliveryTimeout
	}
	if reception.Kind == scenario.StaysSilent {
		t.after = cmp.Or(t.after, patience)
	}
	return t
}

// encode returns a text's TPDU, and makes its kind of all that the SCP is told of it.
func (t *text) encode(p *player, unit tpdu.TPDU, dcs byte, cell *scenario.Cell) (octets []byte, ok bool) {
	octets, err := unit.Encode()
	if err != nil {
		p.seen.fail(fmt.Errorf("the tester could not make the text: %w", err))
		return nil, false
	}
	t.kind = account.Kind(fmt.Sprint(t.farEnd, t.sent, octets[0], dcs, cell))
	return octets, true
}

// beginning returns what the switch calls once it has taken the text.
func (t *text) beginning(p *player, who scenario.Party, what string) func(trace.CallID) {
	return func(id trace.CallID) {
		p.sw.know(t, id)
		p.seen.addAction(id, string(who), what)
	}
}

func (c *textPart) submit(_ context.Context, p *player, t *text, content tpdu.Content, what string) bool {
	step := p.Steps[p.step].Text
	octets, ok := t.encode(p, &tpdu.Submit{
		StatusReportRequest: step.StatusReport, Reference: uint8(len(p.sessions)), Destination: tpdu.Address{Number: t.sent.to}, Content: content,
	}, content.DCS, step.Cell)
	if !ok {
		return false
	}
	submission := sms.Submission{
		Sender: t.subscriber, Centre: c.centre, TPDU: octets, Began: t.beginning(p, atPhone, fmt.Sprintf("sends %s to %v", what, t.sent.to)),
	}
	if step.Cell != nil {
		submission.Access.Cell = &step.Cell.CellGlobalID
	}
	p.place(tel.International(t.subscriber), step.Cell)
	p.sw.know(t, p.sw.node.SMS.Submit(submission, t.conclude))
	return true
}

func (c *textPart) terminate(ctx context.Context, p *player, t *text, content tpdu.Content, what string) bool {
	now := tpdu.TimestampOf(time.Now())
	var unit tpdu.TPDU = &tpdu.Deliver{Originator: t.sent.from, Received: now, Content: content}
	if p.Steps[p.step].ReceiveText.StatusReport {
		unit, what = &tpdu.StatusReport{Recipient: t.sent.from, Received: now, Discharged: now}, "a status report"
	}
	octets, ok := t.encode(p, unit, content.DCS, nil)
	receiving := &terminalsOf[*textEnds](p.sw).receiving
	if !ok || !p.awaitTurn(ctx, sms.DeliveryTimeout, scenario.Texts, func() bool {
		_, busy := receiving.LoadOrStore(t.subscriber, t)
		return !busy
	}) {
		return false
	}
	in := sms.Terminating{To: t.subscriber, Centre: c.centre, TPDU: octets, Began: t.beginning(p, atCentre, fmt.Sprintf("sends %s from %v", what, t.sent.from))}
	p.sw.know(t, p.sw.node.SMS.Terminate(in, func(r sms.Result) {
		receiving.Delete(t.subscriber)
		t.conclude(r)
	}))
	return true
}
