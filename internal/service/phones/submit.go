package phones

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"sync"
	"sync/atomic"
	"time"

	"github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks/sip"
)

// This file submits a softphone's text, as her phone would if it had SMS.

const (
	// maxParts bounds a text in either direction, so that its MESSAGE fits a softphone's buffer.
	maxParts = 16
	// responseTime is how long a sender is kept waiting. She gives up after 32 s (RFC 3261 17.1.2.2).
	responseTime = 30 * time.Second
)

// references counts as phones do. Subscribers share the counters, which keeps none for each.
type references [1024]counters

type counters struct{ text, message, relay atomic.Uint32 }

func (r *references) of(msisdn tel.Digits) *counters {
	return &r[crc32.ChecksumIEEE([]byte(msisdn))%uint32(len(r))]
}

// started keeps the references after a restart from being those of the texts before it.
var started = uint32(time.Now().UnixMilli())

func next(counter *atomic.Uint32) uint8 { return uint8(started + counter.Add(1)) }

func submissionOf(r *sip.Request, octets []byte) sms.Submission {
	return sms.Submission{Sender: r.Subscriber, Access: r.Access, TPDU: octets, From: session.Source{Trunk: r.Trunk, Host: r.Host}, Began: r.TraceAs}
}

func (g *Gateway) submit(m *sip.Message, text string) error {
	to, ok := m.Number()
	if !ok {
		return &refusal{statusNotFound, "its URI has no telephone number"}
	}
	counters := g.references.of(m.Subscriber)
	contents, err := tpdu.Split(text, next(&counters.text))
	if err != nil || len(contents) > maxParts {
		return &refusal{statusTooLarge, fmt.Sprintf("its text needs more than %d parts", maxParts)}
	}
	s := &submission{service: g.services.Load().sms, message: m}
	destination := tpdu.Address{Number: g.plan.Load().Trunks[m.Trunk].CalledIn.Apply(to)}
	for _, c := range contents {
		part, err := (&tpdu.Submit{Reference: next(&counters.message), Destination: destination, Content: c}).Encode()
		if err != nil {
			return &refusal{statusNotFound, "its number is none that a short message can go to"}
		}
		s.parts = append(s.parts, part)
	}
	s.mu.Lock()
	s.deadline = time.AfterFunc(responseTime, func() { s.finish(statusTimeout, "no answer yet, and it may still be sent") })
	s.mu.Unlock()
	s.send(0)
	return nil
}

// submission is a text whose parts go one after another, until one fails.
type submission struct {
	service *sms.Service
	message *sip.Message
	parts   [][]byte

	mu   sync.Mutex
	sent int
	// deadline is nil once the sender has her response.
	deadline *time.Timer
}

func (s *submission) send(part int) {
	s.service.Submit(submissionOf(s.message.Request, s.parts[part]), s.submitted)
}

func (s *submission) submitted(r sms.Result) {
	if !r.OK() {
		why := "RP cause " + r.Cause.String()
		if r.Reason != "" {
			why += ": " + r.Reason
		}
		s.finish(cmp.Or(statusOfCause[r.Cause], statusServerError), why)
		return
	}
	s.mu.Lock()
	s.sent++
	sent, waiting := s.sent, s.deadline != nil
	s.mu.Unlock()
	switch {
	case sent == len(s.parts):
		s.finish(statusAccepted, "") // RFC 3428 7
	case waiting:
		s.send(sent)
	}
}

func (s *submission) finish(status int, why string) {
	s.mu.Lock()
	deadline, sent := s.deadline, s.sent
	s.deadline = nil
	s.mu.Unlock()
	if deadline == nil {
		return
	}
	deadline.Stop()
	switch total := len(s.parts); {
	case sent == total:
		status, why = statusAccepted, ""
	case total > 1:
		why = fmt.Sprintf("%d of %d parts sent; part %d: %s", sent, total, sent+1, why)
	}
	s.message.Respond(sip.Response{Status: status, Warning: why})
}

var statusOfCause = map[rp.Cause]int{
	rp.UnassignedNumber: statusNotFound, rp.UnknownSubscriber: statusNotFound,
	rp.OperatorDeterminedBarring: statusForbidden, rp.CallBarred: statusForbidden, rp.TransferRejected: statusForbidden,
	rp.UnidentifiedSubscriber: statusForbidden, rp.FacilityRejected: statusForbidden, rp.FacilityNotSubscribed: statusForbidden,
	rp.MemoryCapacityExceeded: statusUnavailable, rp.DestinationOutOfOrder: statusUnavailable,
	rp.NetworkOutOfOrder: statusServiceUnavailable, rp.TemporaryFailure: statusServiceUnavailable,
	rp.Congestion: statusServiceUnavailable, rp.ResourcesUnavailable: statusServiceUnavailable,
	rp.FacilityNotImplemented: statusNotImplemented,
}
