package hlrclient

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/hlrclient/internal/vlr"
	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trace"
)

// This file is ResumeCallHandling at both ends (TS 29.002 21.3, TS 23.078 4.6.11.1).

const (
	// resumeTimeout is short of timer m, since the caller waits meanwhile.
	resumeTimeout = 5 * time.Second
	maxSegments   = 8
)

// Resumption is a call that a visited MSC asks the gateway to forward in its place.
type Resumption struct {
	// Subscriber has her numbers, and the O-CSI and D-CSI that the forwarded leg is to meet.
	Subscriber *tel.Subscriber
	ForwardTo  tel.Number
	// Reason is a conditional forwarding or a deflection.
	Reason       tel.RedirectionReason
	Withheld     bool
	BasicService tel.BasicService
	CUG          *tel.CUG
}

// resumer returns [Visit.Resume].
func (c *Client) resumer(v *vlr.Visit) func(Resumption, trace.CallID, func(error)) {
	if !c.cfg.OptimalRouteing || !v.Resumable || v.GMSC == c.cfg.Address {
		return nil
	}
	return func(r Resumption, call trace.CallID, done func(error)) {
		if !v.Gateway.Serves(r.Subscriber) {
			done(errors.New("the gateway lacks the CAMEL phase of her O-CSI or D-CSI"))
			return
		}
		arg := gsmmap.NewResumeCallHandlingArg(r.Subscriber, r.BasicService)
		arg.CallReferenceNumber, arg.CUGCheckInfo = v.Reference, (*gsmmap.CUGCheckInfo)(r.CUG)
		arg.ForwardingData = gsmmap.NewForwardingData(r.ForwardTo, r.Reason, r.Withheld)
		msc := c.endpoint(ss7.MSC)
		msc.Timeout = resumeTimeout
		msc.Ask(mapdialogue.Question{To: ss7.Address{GlobalTitle: v.GMSC, SSN: ss7.MSC}, Argument: arg, Call: call},
			func(_ gsmmap.Value, err error) { done(err) })
	}
}

// Resumable is a call that a gateway routes to a visited MSC, which may hand it back.
type Resumable struct {
	client *Client
	key    resumeKey
	call   trace.CallID

	// The client's resumables.mu guards the rest. Asked is the request that resume has still to answer.
	resume func(Resumption, func(accepted bool))
	asked  *mapdialogue.Request
}

// resumeKey has the visited MSC that the HLR named, so that no other switch can resume the call.
type resumeKey struct {
	reference string
	imsi      tel.IMSI
	vmsc      tel.Digits
}

func keyOf(arg *gsmmap.ResumeCallHandlingArg, d *mapdialogue.Dialogue) resumeKey {
	return resumeKey{string(arg.CallReferenceNumber), arg.IMSI, d.Remote().GlobalTitle}
}

type resumables struct {
	mu sync.Mutex
	// awaited has more than one for a key if a gsmSCF has sent several legs of a call to one subscriber.
	awaited map[resumeKey][]*Resumable
}

// resumable returns nil unless an HLR's answer has what the gateway needs to know the call again.
func (c *Client) resumable(r Request, result gsmmap.Value) *Resumable {
	res, _ := result.(*gsmmap.SendRoutingInfoRes)
	if !c.cfg.OptimalRouteing || res == nil || res.VMSCAddress == nil || res.ForwardingInterrogationRequired {
		return nil
	}
	return &Resumable{client: c, key: resumeKey{string(r.Reference), res.IMSI, res.VMSCAddress.Digits}, call: r.Call}
}

// Await has resume called, from any goroutine, if the visited MSC hands the call back before
// [Resumable.Stop]. It must not block. A request that it has not answered by then is refused.
func (r *Resumable) Await(resume func(_ Resumption, answer func(accepted bool))) {
	all := &r.client.resumables
	all.mu.Lock()
	defer all.mu.Unlock()
	r.resume, all.awaited[r.key] = resume, append(all.awaited[r.key], r)
}

// Stop ends the wait. It does nothing if r is nil.
func (r *Resumable) Stop() {
	if r == nil {
		return
	}
	all := &r.client.resumables
	all.mu.Lock()
	all.awaited[r.key] = slices.DeleteFunc(all.awaited[r.key], func(other *Resumable) bool { return other == r })
	if len(all.awaited[r.key]) == 0 {
		delete(all.awaited, r.key)
	}
	all.mu.Unlock()
	r.answer(false)
}

func (r *Resumable) answer(accepted bool) {
	r.client.resumables.mu.Lock()
	request := r.asked
	r.asked = nil
	r.client.resumables.mu.Unlock()
	switch {
	case request == nil:
	case accepted:
		request.Answer(&gsmmap.EmptyRes{})
	default:
		request.Fail(&gsmmap.Error{Code: gsmmap.ForwardingFailed})
	}
}

// listenForResumptions makes the client a gateway that takes calls back.
func (c *Client) listenForResumptions() (stop func(), err error) {
	c.resumables.awaited = map[resumeKey][]*Resumable{}
	return c.endpoint(ss7.MSC).Accept(func(d *mapdialogue.Dialogue) mapdialogue.User {
		if first, ok := d.Preview().(*gsmmap.ResumeCallHandlingArg); ok {
			d.TraceAs(c.resumables.callOf(keyOf(first, d)))
		}
		var whole *gsmmap.ResumeCallHandlingArg
		segments := 0
		return mapdialogue.User{Serve: func(r *mapdialogue.Request) {
			segment := r.Argument.(*gsmmap.ResumeCallHandlingArg)
			whole, segments = whole.With(segment), segments+1
			switch {
			case segments > maxSegments:
				c.refuseResumption(r, gsmmap.UnexpectedDataValue, fmt.Sprintf("it has more than %d segments", maxSegments))
			case segment.AllInformationSent:
				c.resume(r, whole)
			default:
				r.Answer(&gsmmap.EmptyRes{})
			}
		}}
	}, gsmmap.CallControlTransfer)
}

func (c *Client) resume(request *mapdialogue.Request, arg *gsmmap.ResumeCallHandlingArg) {
	to, reason, withheld := arg.ForwardingData.Destination()
	if to == nil || to.Digits == "" || arg.CallReferenceNumber == nil || arg.IMSI == "" {
		c.refuseResumption(request, gsmmap.DataMissing, "it lacks the call reference, the IMSI or the forwarded-to number")
		return
	}
	r := c.resumables.ask(keyOf(arg, request.Dialogue), request)
	if r == nil {
		c.refuseResumption(request, gsmmap.ORNotAllowed, "no unanswered call with that reference and IMSI was routed to that switch")
		return
	}
	if reason == tel.RedirectedUnconditional { // TS 23.078 table 4.1
		reason = tel.DeflectedImmediately
	}
	sub := &tel.Subscriber{MSISDN: cmp.Or(arg.MSISDN, &tel.BCDNumber{}).Digits, IMSI: arg.IMSI}
	arg.ApplyTo(sub)
	r.resume(Resumption{Subscriber: sub, ForwardTo: *to, Reason: reason, Withheld: withheld, CUG: (*tel.CUG)(arg.CUGCheckInfo)}, r.answer)
}

// callOf returns the call that awaits a resumption, or zero.
func (all *resumables) callOf(key resumeKey) trace.CallID {
	all.mu.Lock()
	defer all.mu.Unlock()
	if found := all.awaited[key]; len(found) > 0 {
		return found[0].call
	}
	return 0
}

// ask gives a request to the one call that it can mean, and returns that or nil.
func (all *resumables) ask(key resumeKey, request *mapdialogue.Request) *Resumable {
	all.mu.Lock()
	defer all.mu.Unlock()
	found := all.awaited[key]
	if len(found) != 1 || found[0].asked != nil {
		return nil
	}
	found[0].asked = request
	return found[0]
}

func (c *Client) refuseResumption(r *mapdialogue.Request, code gsmmap.ErrorCode, why string) {
	c.cfg.Log.Warn("ResumeCallHandling refused: "+why, zap.String("title", string(r.Dialogue.Remote().GlobalTitle)))
	r.Fail(&gsmmap.Error{Code: code})
}
