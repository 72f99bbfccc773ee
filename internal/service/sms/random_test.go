package sms_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/rules"
	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/contract"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trace"
)

var sequences = flag.Int("sequences", 200, "how many random sequences to play")

// world is everybody around the switch, acting at random.
type world struct {
	*story.Story
	random *rand.Rand
	centre *peer
	texts  []*story.Text
	scps   []*story.Dialogue
	// ringing has the messages that a phone has not answered, and accepted the text of each that it took.
	ringing  []*story.Delivery
	accepted map[trace.CallID]string
	seen     map[string]int
}

func pick[T any](w *world, from ...T) T { return from[w.random.IntN(len(from))] }

func (w *world) operation() camel.Operation {
	mode := pick(w, camel.Interrupted, camel.NotifyAndContinue, camel.NotifyAndContinue, camel.Transparent)
	return pick[camel.Operation](w, proceed, proceed, proceed, watchMO, watchMT,
		arm(mode, pick(w, capsms.OSMSSubmission, capsms.OSMSFailure, capsms.SMSCollectedInfo)), arm(mode, pick(w, capsms.TSMSDelivery, capsms.TSMSFailure)),
		&capsms.ConnectSMS{CallingPartysNumber: &capsms.Address{Number: number("4999").Number}}, &capsms.ConnectSMS{SMSCAddress: number(centre)},
		&capsms.ReleaseSMS{Cause: pick[uint8](w, 0, 21, 41)}, &capsms.ResetTimerSMS{TimerValue: camel.Seconds(w.random.IntN(20))},
		furnish(camel.AppendData, make([]byte, 70)...), &camel.Continue{})
}

// instruct has an SCP send something on one of the latest dialogues, which may be over.
func (w *world) instruct() {
	w.scps = append(w.scps, w.Openings()...)
	if len(w.scps) == 0 {
		return
	}
	scp := pick(w, w.scps[max(0, len(w.scps)-2):]...)
	var ops []camel.Operation
	if w.random.IntN(2) == 0 { // chance alone would seldom get as far as a report
		model := rules.SMSModels[tel.MO]
		if scp.First.(*capsms.InitialDPSMS).EventTypeSMS != model.Trigger {
			model = rules.SMSModels[tel.MT]
		}
		ops = append(ops, arm(pick(w, camel.Interrupted, camel.NotifyAndContinue), model.Success, model.Failure))
	}
	for range w.random.IntN(3) {
		ops = append(ops, w.operation())
	}
	for _, op := range ops {
		parameter, _ := contract.Encode(op, 4)
		scp.Queue(op.Opcode(), parameter[:len(parameter)-w.random.IntN(20)/19*min(1, len(parameter))])
	}
	switch w.random.IntN(12) {
	case 0:
		scp.TC.Abort(nil)
	case 1, 2:
		_ = scp.TC.End()
	default:
		_ = scp.TC.Send()
	}
}

func (w *world) answer(r sms.Result) {
	w.ringing = append(w.ringing, w.Deliveries()...)
	for _, d := range w.ringing {
		if deliver, ok := d.Unit.(*tpdu.Deliver); ok && r.OK() {
			w.accepted[d.Session], _ = deliver.Content.Text()
		}
		d.Answer(r)
	}
	w.ringing = nil
}

func (w *world) step() {
	switch w.random.IntN(16) {
	case 0, 1:
		submit := story.Submit(pick(w, dora, dora, dora, story.Bob), fmt.Sprint(len(w.texts)))
		submit.StatusReportRequest = w.random.IntN(4) == 0
		w.texts = append(w.texts, w.Text(alice, submit))
	case 2:
		arg := forDora(w.Story, "from afar")
		arg.MoreMessagesToSend = w.random.IntN(2) == 0
		w.centre.open().forward(arg)
	case 3, 4:
		w.answer(pick(w, sms.Result{}, sms.Result{}, sms.Result{Absent: true}, sms.Result{Cause: rp.MemoryCapacityExceeded}))
	case 5:
		for len(w.centre.requests) > 0 {
			r := <-w.centre.requests
			pick(w, func() { r.Answer(&gsmmap.ForwardSMRes{}) }, func() { r.Fail(&gsmmap.Error{Code: gsmmap.SystemFailure}) }, r.Dialogue.Abort)()
		}
	case 6:
		w.Wait(pick(w, 1100*time.Millisecond, 4700*time.Millisecond, 31*time.Second))
	case 7:
		register(w.Story)
	default:
		w.instruct()
	}
	w.Wait(0)
}

// calm has everybody behave until the centre is empty.
func (w *world) calm() {
	for round := 0; w.Node.SMS.Stored().Messages+w.Node.SMS.Counts().Active > 0 && round < 200; round++ {
		for _, scp := range w.Openings() {
			scp.Queue(capsms.OpContinueSMS, nil)
			_ = scp.TC.End()
			w.scps = append(w.scps, scp)
		}
		w.Wait(0)
		w.answer(sms.Result{})
		w.Wait(3 * time.Second)
		register(w.Story)
	}
	w.Wait(2 * time.Minute)
}

// judge checks that the senders, the phone, the SCPs and the records agree.
func (w *world) judge() error {
	byID, byReference, fates := map[trace.CallID]*sms.Record{}, map[string]*sms.Record{}, map[string][]*sms.Record{}
	for _, r := range records(w.Story) {
		if byID[r.ID] != nil {
			return fmt.Errorf("session %d has two records", r.ID)
		}
		byID[r.ID], byReference[string(r.Reference)] = r, r
		if r.Type == "SMS-DELIVER" && (r.Outcome == sms.Delivered || r.Outcome == sms.Released && r.Cause == rp.TransferRejected) {
			fates[string(r.Submission)] = append(fates[string(r.Submission)], r)
		}
		w.seen[fmt.Sprint(r.Direction, " ", r.Outcome)]++
		w.seen[fmt.Sprint(r.Direction, " ", r.CAMEL.Outcome, " ", r.CAMEL.Reported)]++
	}
	for i, text := range w.texts {
		results, r := text.Results(), byID[text.ID]
		if len(results) != 1 || r == nil || results[0].OK() != (r.Outcome == sms.Submitted) {
			return fmt.Errorf("text %d has the answers %+v and the record %+v", i, results, r)
		}
		fate, stored := fates[string(r.Reference)], results[0].OK() && r.CAMEL.Connected.Centre == ""
		if stored != (len(fate) == 1) || len(fate) > 1 || stored && fate[0].Outcome == sms.Delivered && w.accepted[fate[0].ID] != fmt.Sprint(i) {
			return fmt.Errorf("text %d, stored: %v, has the fates %+v", i, stored, fate)
		}
	}
	for _, scp := range w.scps {
		if err := judgeReports(scp, byReference[string(scp.First.(*capsms.InitialDPSMS).SMSReferenceNumber)]); err != nil {
			return err
		}
	}
	return nil
}

func judgeReports(scp *story.Dialogue, r *sms.Record) error {
	var reports []capsms.EventTypeSMS
	for _, m := range scp.Messages() {
		for i, c := range m.Components {
			if c.Kind == ss7.Invoked {
				reports = append(reports, m.Operations[i].(*capsms.EventReportSMS).EventTypeSMS)
			}
		}
	}
	if r == nil || r.CAMEL.Reported != (len(reports) == 1) || len(reports) > 1 {
		return fmt.Errorf("an SCP got %v, and the record is %+v", reports, r)
	}
	succeeded, want := r.Outcome == sms.Submitted || r.Outcome == sms.Delivered, map[sms.Direction]map[bool]capsms.EventTypeSMS{
		sms.MobileOriginated: {true: capsms.OSMSSubmission, false: capsms.OSMSFailure},
		sms.MobileTerminated: {true: capsms.TSMSDelivery, false: capsms.TSMSFailure},
	}
	if reports != nil && reports[0] != want[r.Direction][succeeded] || succeeded && (r.CAMEL.Outcome == "released" || r.CAMEL.Outcome == "default_release") {
		return fmt.Errorf("an SCP got %v, and the record is %+v", reports, r)
	}
	return nil
}

// Whatever the SCPs, the centre and the phone do, each sender gets one true answer, each SCP
// at most one true report, each accepted text its one fate, and nothing is left.
func TestRandomSequences(t *testing.T) {
	seen := map[string]int{}
	for seed := range uint64(*sequences) {
		w := &world{random: rand.New(rand.NewPCG(seed, 0)), accepted: map[trace.CallID]string{}, seen: seen}
		handling := func() string { return "default_sms_handling: " + pick(w, "release", "continue") }
		sections := people(mo(handling()+", phase: "+pick(w, "3", "4")), mt(handling())) + `sms: {gateways: "49"}`
		story.Run(t, sections, func(s *story.Story) {
			w.Story, w.centre = s, newCentre(s)
			if seed%4 != 0 {
				register(s)
			}
			for range 20 + w.random.IntN(40) {
				w.step()
			}
			w.calm()
			if err := w.judge(); err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
		})
		if t.Failed() {
			t.Fatalf("seed %d failed", seed)
		}
	}
	t.Log(seen)
	for _, what := range []string{
		"originating submitted", "originating rejected", "originating failed", "originating released_by_scp", "originating connected true",
		"terminating delivered", "terminating rejected", "terminating no_answer", "terminating busy", "terminating continued true", "terminating default_continue false",
	} {
		if seen[what] == 0 {
			t.Errorf("no sequence came to %q", what)
		}
	}
}
