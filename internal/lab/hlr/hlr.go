// Package hlr is the reference HLR. It speaks MAP to GMSCs, VLRs, gsmSCFs and service centres,
// and keeps where its subscribers are in memory.
package hlr

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/hlrclient"
	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/internal/service/anytime"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trace"
)

// Config describes an HLR.
type Config struct {
	// Address is the HLR's E.164 number.
	Address tel.Digits
	// Directory holds its subscribers, and has passed [Check].
	Directory *hlrclient.Directory
	// UGCSI is the USSD services of all of them.
	UGCSI []tel.USSDService
	// Plan, if set, says who may ask and change, and Changes keeps what they do. Without it that is kept in memory.
	Plan    *anytime.Plan
	Changes *anytime.Store
	// Timeout is how long a VLR may take: if zero 15 seconds, the least of timer m, so that a GMSC still gets its answer.
	Timeout time.Duration
	Log     *zap.Logger
}

// HLR is a running HLR.
type HLR struct {
	AnyTime *anytime.Service

	cfg Config
	own mapdialogue.Endpoint

	mu        sync.Mutex
	locations map[tel.IMSI]location
	waiting   map[tel.IMSI][]waitingCentre
}

// location is a subscriber's VLR. The zero value says that she has never had one.
type location struct {
	vlr    ss7.Address
	msc    tel.BCDNumber
	purged bool
	copy   *vlrCopy
}

// absence says why the subscriber cannot be reached, or returns nil.
func (l location) absence() *camel.NotReachableReason {
	switch {
	case l.vlr.GlobalTitle == "":
		return new(camel.NotRegistered)
	case l.purged:
		return new(camel.MSPurged)
	}
	return nil
}

// Check names the first entries of a directory that an HLR cannot serve over MAP.
func Check(d *hlrclient.Directory) error {
	const most = 50
	var faults []error
	for e := range d.Entries() {
		err := gsmmap.Check(&e.Subscriber)
		if e.Subscriber.IMSI == "" {
			err = errors.New("an HLR's subscriber needs an imsi")
		}
		switch {
		case err == nil:
		case len(faults) == most:
			return errors.Join(append(faults, errors.New("and more"))...)
		default:
			faults = append(faults, fmt.Errorf("subscriber %s: %w", e.Subscriber.MSISDN, err))
		}
	}
	return errors.Join(faults...)
}

// Serve makes the stack an HLR. It takes subsystem 6 and a GMLC's only, so the stack may be a gsmSCF as well.
func Serve(stack *ss7.Stack, cfg Config) (*HLR, error) {
	cfg.Log, cfg.Timeout = cmp.Or(cfg.Log, zap.NewNop()), cmp.Or(cfg.Timeout, 15*time.Second)
	cfg.Plan, cfg.Changes = cmp.Or(cfg.Plan, &anytime.Plan{}), cmp.Or(cfg.Changes, anytime.OpenStore("", cfg.Log))
	h := &HLR{
		cfg: cfg, locations: map[tel.IMSI]location{}, waiting: map[tel.IMSI][]waitingCentre{},
		own: mapdialogue.Endpoint{Stack: stack, SSN: ss7.HLR, Timeout: cfg.Timeout, Log: cfg.Log},
	}
	var err error
	h.AnyTime, err = anytime.Open(anytime.Config{
		Sessions: session.Config{Service: anytime.Name, Node: cfg.Address, Numbering: trace.NewNumbering(), Log: cfg.Log},
		Stack:    stack, Register: h, Store: cfg.Changes, Plan: func() *anytime.Plan { return cfg.Plan }, Timeout: cfg.Timeout, Changed: h.amend, NoTitleRoutes: true,
	})
	if err != nil {
		return nil, err
	}
	_, err = h.own.Listen(func() mapdialogue.User { return mapdialogue.User{Serve: h.serve} },
		gsmmap.LocationInfoRetrieval, gsmmap.LocationInfoRetrievalV2, gsmmap.NetworkLocUp, gsmmap.MSPurging,
		gsmmap.ShortMsgGateway, gsmmap.MWDMngt)
	if err == nil {
		_, err = h.own.Accept(h.acceptUSSD, gsmmap.NetworkUnstructuredSS)
	}
	return h, err
}

func (h *HLR) serve(r *mapdialogue.Request) {
	switch arg := r.Argument.(type) {
	case *gsmmap.SendRoutingInfoArg:
		h.sendRoutingInfo(r, arg)
	case *gsmmap.SendRoutingInfoArgV2:
		h.sendRoutingInfo(r, arg.V3())
	case *gsmmap.UpdateLocationArg:
		h.updateLocation(r, arg)
	case *gsmmap.PurgeMSArg:
		h.purgeMS(r, arg)
	case *gsmmap.RoutingInfoForSMArg:
		h.sendRoutingInfoForSM(r, arg)
	case *gsmmap.ReportSMDeliveryStatusArg:
		h.reportSMDeliveryStatus(r, arg)
	case *gsmmap.ReadyForSMArg:
		h.readyForSM(r, arg)
	}
}

// subscriber returns the caller's own copy of a subscriber's data, or fails the request.
func (h *HLR) subscriber(r *mapdialogue.Request, id gsmmap.SubscriberIdentity) (*tel.Subscriber, bool) {
	sub := h.Subscriber(id)
	if sub == nil {
		h.fail(r, id.String(), &gsmmap.Error{Code: gsmmap.UnknownSubscriber})
	}
	return sub, sub != nil
}

// Subscriber returns the caller's own copy of a subscriber's data with her changes, or nil.
func (h *HLR) Subscriber(id gsmmap.SubscriberIdentity) *tel.Subscriber {
	sub := h.Provisioned(id)
	if sub != nil {
		h.cfg.Changes.Apply(sub)
	}
	return sub
}

// Provisioned implements [anytime.Register].
func (h *HLR) Provisioned(id gsmmap.SubscriberIdentity) *tel.Subscriber {
	e, ok := h.cfg.Directory.FindIMSI(id.IMSI)
	if id.MSISDN != nil {
		e, ok = h.cfg.Directory.Find(id.MSISDN.Digits)
	}
	if !ok {
		return nil
	}
	return &e.Subscriber
}

func (h *HLR) fail(r *mapdialogue.Request, subscriber string, e *gsmmap.Error) {
	h.logFailure(r, subscriber, e)
	r.Fail(e)
}

func (h *HLR) logFailure(r *mapdialogue.Request, subscriber string, e *gsmmap.Error) {
	op, _ := r.Argument.Operation()
	h.cfg.Log.Info("operation failed", zap.Stringer("operation", op), zap.String("subscriber", subscriber), zap.Error(e))
}

func (h *HLR) location(imsi tel.IMSI) location {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.locations[imsi]
}

// askVLR puts a question, and logs any failure but the VLR's word that a subscriber is absent.
func (h *HLR) askVLR(vlr ss7.Address, arg gsmmap.Argument, done mapdialogue.Outcome) {
	h.own.Ask(mapdialogue.Question{To: vlr, Argument: arg}, func(result gsmmap.Value, err error) {
		if err != nil && absence(err) == nil {
			op, _ := arg.Operation()
			h.cfg.Log.Warn("the VLR gave no result", zap.Stringer("operation", op), zap.String("vlr", string(vlr.GlobalTitle)), zap.Error(err))
		}
		done(result, err)
	})
}

// absence returns err if it is absentSubscriber, and otherwise nil.
func absence(err error) *gsmmap.Error {
	if e, ok := errors.AsType[*gsmmap.Error](err); ok && e.Code == gsmmap.AbsentSubscriber {
		return e
	}
	return nil
}

// keepPhases drops the CSIs that a node cannot serve (TS 23.078 4.5.3.2).
func keepPhases(sub *tel.Subscriber, supported camel.SupportedCamelPhases) {
	lacks := func(s tel.Service) bool { return supported&(1<<(s.Phase-1)) == 0 }
	if supported&^camel.SupportsPhase1 == 0 {
		if sub.TIFCSI {
			dropUntranslated(&sub.Forwarding)
		}
		sub.SSCSI, sub.TIFCSI = nil, false
	}
	if supported&(camel.SupportsPhase3|camel.SupportsPhase4) == 0 {
		sub.MCSI = nil
	}
	for _, csi := range []**tel.SMSCSI{&sub.MOSMSCSI, &sub.MTSMSCSI} {
		if *csi != nil && lacks((*csi).Service) {
			*csi = nil
		}
	}
	for _, csi := range []*tel.CSI{&sub.OCSI, &sub.DCSI, &sub.TCSI, &sub.VTCSI} {
		if len(*csi) > 0 && lacks((*csi)[0].Service) {
			*csi = nil
		}
	}
}
