package anytime

import (
	"cmp"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/platform/inbox"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
)

// stage is what an operation waits for.
type stage uint8

const (
	awaitingRequest stage = iota
	awaitingVLR
	awaitingTurn
	awaitingDisk // it has its turn
	awaitingSCFs
	ended
)

var errUnavailable = &refusal{words: "the service is not available at the moment"}

// operation is one question or one change, with the notifications that follow.
type operation struct {
	session.Session
	service *Service
	// dialogue is the gsmSCF's, at a subsystem, or nil. request is its operation, once that has come.
	dialogue *mapdialogue.Dialogue
	at       ss7.SSN
	request  *mapdialogue.Request

	stage  stage
	timer  inbox.Timer
	record Record

	edit edit
	// reply tells whoever wants the change. It is nil once it has.
	reply func(subscription, *refusal)
	// requested is the item that the gsmSCF hears of in its result, and requester the address that it gave.
	requested Item
	requester tel.Digits
	// notifying has the dialogues of the notifications that have no answer yet.
	notifying map[int]*mapdialogue.Dialogue
}

func (o *operation) awaitRequest() { o.timer.Start(o, o.service.cfg.Timeout, o.giveUp) }

func (o *operation) endUnasked() {
	if o.stage == awaitingRequest {
		o.giveUp()
	}
}

func (o *operation) giveUp() {
	switch o.stage {
	case awaitingRequest:
		o.dialogue.Abort()
		o.finish(Failed, "no operation came that could be read")
	case awaitingVLR:
		o.refuse(errUnavailable)
	case awaitingSCFs:
		for _, d := range o.notifying {
			d.Abort()
		}
	}
}

func (o *operation) finish(outcome Outcome, reason string) {
	o.stage, o.record.Outcome, o.record.Reason = ended, outcome, reason
}

// serve performs the dialogue's first operation, whose outcome ends it.
func (o *operation) serve(r *mapdialogue.Request) {
	if o.stage != awaitingRequest {
		return
	}
	o.timer.Stop()
	o.request, o.stage = r, awaitingVLR
	id, scf, _ := gsmmap.Parties(r.Argument)
	address := scf.Digits
	kind, notAllowed := o.kindOf(r.Argument)
	o.record.Kind, o.record.IMSI, o.requester = kind, id.IMSI, address
	if id.MSISDN != nil {
		id.MSISDN = &tel.BCDNumber{Number: o.service.cfg.Plan().DialPlan.Normalise(id.MSISDN.Number)}
		o.record.MSISDN = id.MSISDN.Digits
	}
	if !o.service.cfg.Plan().allows(kind, o.record.SCF, address) {
		o.refuse(&refusal{notAllowed, "hlr.allowed_scfs lacks the calling title " + cmp.Or(string(o.record.SCF), "(none)") + " or the gsmSCF address " + string(address)})
		return
	}
	if intercept := o.service.cfg.Intercept; intercept != nil && intercept(r) {
		o.finish(Failed, "it was intercepted")
		return
	}
	sub := o.service.cfg.Register.Provisioned(id)
	if sub != nil {
		o.record.MSISDN, o.record.IMSI = sub.MSISDN, sub.IMSI
	}
	if why := o.perform(id, sub); why != nil {
		o.refuse(why)
	}
}

func (o *operation) kindOf(arg gsmmap.Argument) (_ Kind, notAllowed gsmmap.ErrorCode) {
	switch op, _ := arg.Operation(); {
	case op == gsmmap.OpAnyTimeModification:
		return Modification, gsmmap.ATMNotAllowed
	case op == gsmmap.OpAnyTimeSubscriptionInterrogation:
		return SubscriptionInterrogation, gsmmap.ATSINotAllowed
	case o.at == GMLC:
		return Location, gsmmap.ATINotAllowed
	}
	return Interrogation, gsmmap.ATINotAllowed
}

// perform takes a nil sub for one who is unknown.
func (o *operation) perform(id gsmmap.SubscriberIdentity, sub *tel.Subscriber) *refusal {
	s := o.service
	tell := func(info gsmmap.SubscriberInfo) {
		o.Post(func() { o.answer(&gsmmap.SubscriberInfoRes{SubscriberInfo: info}) })
	}
	switch arg := o.request.Argument.(type) {
	case *gsmmap.AnyTimeInterrogationArg:
		if o.at == GMLC {
			return s.locate(arg, sub, tell)
		}
		return s.interrogate(arg.RequestedInfo, id, sub, tell)
	case *gsmmap.AnyTimeSubscriptionInterrogationArg:
		if sub == nil {
			return errUnknown
		}
		res, why := subscription{sub, s.cfg.Store.Of(sub.MSISDN)}.tell(arg.Requested, s.cfg.Register.VLR(sub))
		if why == nil {
			o.answer(res)
		}
		return why
	case *gsmmap.AnyTimeModificationArg:
		if sub == nil {
			return errUnknown
		}
		return o.modify(arg)
	}
	return errUnavailable
}

func (o *operation) modify(arg *gsmmap.AnyTimeModificationArg) *refusal {
	item, change, why := modification(arg)
	if why != nil {
		return why
	}
	o.requested = item
	o.change(change, func(after subscription, why *refusal) {
		if why == nil {
			o.request.Answer(after.describe(item).acknowledgement())
		} else {
			refuse(o.request, why)
		}
	})
	return nil
}

func (o *operation) answer(result gsmmap.Value) {
	o.request.Answer(result)
	o.finish(Answered, "")
}

// refuse tells whoever asked, and ends the operation.
func (o *operation) refuse(why *refusal) {
	if o.reply != nil {
		o.tell(subscription{}, why)
	} else {
		refuse(o.request, why)
	}
	if why.code == 0 {
		o.finish(Failed, why.words)
		return
	}
	o.record.Error = why.code.String()
	o.finish(Refused, why.words)
}

// refuse aborts the dialogue where the operation has no error for a failure of the HLR's own.
func refuse(r *mapdialogue.Request, why *refusal) {
	switch op, _ := r.Argument.Operation(); {
	case why.code != 0:
		r.Fail(&gsmmap.Error{Code: why.code})
	case op == gsmmap.OpAnyTimeInterrogation:
		r.Fail(&gsmmap.Error{Code: gsmmap.SystemFailure})
	default:
		r.Dialogue.Abort()
	}
}

func (o *operation) tell(after subscription, why *refusal) {
	reply := o.reply
	o.reply = nil
	reply(after, why)
}

func (o *operation) change(how edit, reply func(subscription, *refusal)) {
	o.stage, o.edit, o.reply = awaitingTurn, how, reply
	o.service.enqueue(o, o.record.MSISDN)
}

// decide runs when the operation has its turn.
func (o *operation) decide() {
	o.stage = awaitingDisk
	if store := o.service.cfg.Store; store.unread.Load() { // what it has may need undoing, or forbid the change
		store.read(func(err error) { o.Post(func() { o.decideOnceRead(err) }) })
		return
	}
	before := o.service.subscription(o.record.MSISDN)
	if before.provisioned == nil && o.record.Kind != Dropping {
		o.conclude(before, errUnknown)
		return
	}
	before.provisioned = cmp.Or(before.provisioned, &tel.Subscriber{MSISDN: o.record.MSISDN})
	o.record.IMSI = before.provisioned.IMSI
	after := before
	why := o.edit(o.service.cfg.Plan(), &after)
	items := touched(before, after)
	if why != nil || items == nil {
		o.conclude(before, why)
		return
	}
	for i := range after.changes { // the slice is this edit's own
		if c := &after.changes[i]; slices.Contains(items, c.Item) {
			c.At, c.By = time.Now().UTC().Truncate(time.Millisecond), o.record.author()
		}
	}
	for _, item := range items {
		if d := (Difference{item, before.setting(item), after.setting(item)}); d.Before != d.After {
			o.record.Changes = append(o.record.Changes, d)
		}
	}
	o.record.Outcome = Interrupted
	o.Note(o.snapshot())
	o.service.cfg.Store.write(after, items, func(err error) { o.Post(func() { o.stored(after, err) }) })
}

func (o *operation) decideOnceRead(err error) {
	if err != nil {
		o.stored(subscription{}, err)
		return
	}
	o.decide()
}

func (o *operation) stored(after subscription, err error) {
	if err != nil {
		o.Log().Error("a change cannot be stored, and is not made", zap.String("msisdn", string(o.record.MSISDN)), zap.Error(err))
		o.record.Changes = nil
		o.conclude(after, &refusal{words: "the change cannot be stored"})
		return
	}
	o.conclude(after, nil)
}

// conclude ends the operation's turn.
func (o *operation) conclude(after subscription, why *refusal) {
	o.stage = awaitingSCFs
	defer o.service.dequeue(o.record.MSISDN) // last, so that notifications leave in the order of the changes
	switch {
	case why != nil:
		o.refuse(why)
	case o.record.Changes == nil:
		o.tell(after, nil)
		o.finish(Unchanged, "")
	default:
		o.record.Outcome = Changed
		o.Note(o.snapshot())
		o.Log().Info("a subscription was changed", zap.String("msisdn", string(o.record.MSISDN)), zap.String("by", o.record.author()), zap.Reflect("changes", o.record.Changes))
		if changed := o.service.cfg.Changed; changed != nil {
			changed(o.record.MSISDN)
		}
		o.tell(after, nil)
		o.notifyAll(after)
	}
}

// notifyAll tells her gsmSCFs of each change, but not the one that asked for it (TS 23.078 10.2.3).
func (o *operation) notifyAll(after subscription) {
	o.notifying = map[int]*mapdialogue.Dialogue{}
	for _, d := range o.record.Changes {
		what := after.describe(d.Item)
		for _, scf := range after.provisioned.Notify {
			knows := d.Item == o.requested && (scf == o.requester || scf == o.record.SCF)
			if d.After.Notify && !knows && what != (description{}) {
				o.notify(scf, d.Item, what.notification(after.provisioned))
			}
		}
	}
}

func (o *operation) notify(scf tel.Digits, item Item, arg *gsmmap.NoteSubscriberDataModifiedArg) {
	var label trace.CallID
	if o.service.cfg.Sessions.Trace != nil {
		label = o.ID
	}
	_, context := arg.Operation()
	d := o.service.endpoint(ss7.HLR).Open(o.service.addressOf(scf), context, label, mapdialogue.User{})
	n := len(o.record.Notifications)
	o.record.Notifications, o.notifying[n] = append(o.record.Notifications, Notification{SCF: scf, Item: item}), d
	d.Ask(arg, func(_ gsmmap.Value, err error) {
		o.Post(func() {
			delete(o.notifying, n)
			if err == nil {
				d.End()
				return
			}
			d.Abort()
			o.record.Notifications[n].Failure = err.Error()
			o.Log().Warn("a gsmSCF was not told of a change", zap.String("scf", string(scf)), zap.String("msisdn", string(o.record.MSISDN)), zap.Error(err))
		})
	})
}

// Settle implements [session.Model].
func (o *operation) Settle() {
	if o.stage != ended && (o.stage != awaitingSCFs || len(o.notifying) > 0) {
		return
	}
	if r := &o.record; r.Reason != "" {
		o.Tell(trace.Progressed, func() string { return string(r.Outcome) + ": " + r.Reason })
		o.Log().Info("operation failed", zap.String("operation", string(r.Kind)), zap.String("subscriber", r.subscriber()), zap.String("reason", r.Reason))
	}
	o.timer.Stop()
	o.Write(o.snapshot())
	o.End()
}

// Salvage implements [session.Model].
func (o *operation) Salvage(try func(func())) {
	if o.stage == awaitingDisk {
		try(func() { o.service.dequeue(o.record.MSISDN) })
	}
	if o.reply != nil {
		try(func() { o.tell(subscription{}, errUnavailable) })
	}
	if o.dialogue != nil {
		try(o.dialogue.Abort)
	}
	o.finish(cmp.Or(o.record.Outcome, Failed), "an internal error")
	try(func() { o.Write(o.snapshot()) })
}

// snapshot returns the record as it would be if the switch died now.
func (o *operation) snapshot() *Record {
	r := o.record
	r.Envelope, r.DurationMS = o.Envelope(), time.Since(r.Started).Milliseconds()
	r.Started = r.Started.UTC().Truncate(time.Millisecond)
	return &r
}
