package vlr

import (
	"errors"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

var errClosed = errors.New("the VLR is closed")

// attachment is the VLR's record of a subscriber whose phone has registered. The VLR's lock guards it.
type attachment struct {
	msisdn tel.Digits
	imsi   tel.IMSI
	// phone is nil once it has left.
	phone *trunks.Registration
	// cell is the last that a registration has named.
	cell   *tel.CellGlobalID
	heard  time.Time
	expiry *time.Timer

	// The rest is for a subscriber of a MAP HLR.
	remote bool
	// profile is nil unless the HLR takes her to be here. An update fills download.
	profile, download *gsmmap.Profile
	// stale says that the HLR has not heard of the last registration.
	stale bool
	// talking says that a dialogue is open. There is one at a time, so that a purge cannot overtake an update.
	talking bool
	// waiting are the registrations that the update will answer.
	waiting []func(error)
}

// attached reports whether calls can reach the phone.
func (a *attachment) attached() bool {
	return a != nil && a.phone != nil && (!a.remote || a.profile != nil)
}

func (a *attachment) leave() {
	if a.phone != nil {
		a.expiry.Stop()
		a.phone = nil
	}
}

// Register notes that a subscriber's phone has come or left, and calls done once with any
// refusal. She has one phone: the last to register.
//
// Every registration updates a MAP HLR, so that one that has lost its data
// recovers. Only the first waits for the answer.
func (v *VLR) Register(sub *tel.Subscriber, r trunks.Registration, done func(refusal error)) {
	v.mu.Lock()
	if v.closed {
		v.mu.Unlock()
		done(errClosed)
		return
	}
	a := v.attachments[sub.MSISDN]
	if a == nil {
		a = &attachment{msisdn: sub.MSISDN, remote: v.cfg.Provisioning.HeldByMAP(sub.MSISDN)}
		v.attachments[sub.MSISDN] = a
	}
	if r.Expires > 0 {
		var before *trunks.Registration
		if a.attached() {
			before = a.phone
		}
		a.imsi = sub.IMSI
		v.arrive(a, &r)
		v.tellArrival(a, before)
	} else if r.Contact == "" || a.phone != nil && r.Contact == a.phone.Contact {
		v.detach(a, r.Origin)
	}
	waits := r.Expires > 0 && !a.attached()
	if waits {
		a.waiting = append(a.waiting, done)
	}
	v.settleAndUnlock(a)
	if !waits {
		done(nil)
	}
}

// Binding returns the registration of an attached subscriber, with the time that it has left.
func (v *VLR) Binding(msisdn tel.Digits) (trunks.Registration, bool) {
	v.mu.Lock()
	defer v.mu.Unlock()
	a := v.attachments[msisdn]
	if !a.attached() {
		return trunks.Registration{}, false
	}
	r := *a.phone
	r.Expires -= time.Since(a.heard)
	return r, r.Expires > 0
}

func (v *VLR) arrive(a *attachment, phone *trunks.Registration) {
	a.leave()
	a.phone, a.heard, a.stale = phone, time.Now(), a.remote
	a.expiry = time.AfterFunc(phone.Expires, func() {
		v.mu.Lock()
		if a.phone == phone {
			v.detach(a, trunks.ByNetwork)
		}
		v.settleAndUnlock(a)
	})
}

// settleAndUnlock takes the next step toward the HLR knowing what the VLR knows.
func (v *VLR) settleAndUnlock(a *attachment) {
	var answered []func(error)
	var next func(*attachment, tel.IMSI)
	switch {
	case a.talking || v.closed:
	case a.phone != nil && a.stale:
		a.stale, a.talking, a.download, next = false, true, &gsmmap.Profile{}, v.updateLocation
	case a.phone == nil && a.profile != nil:
		a.profile, a.talking, next = nil, true, v.purge
	case a.phone == nil && v.attachments[a.msisdn] == a:
		delete(v.attachments, a.msisdn)
		answered, a.waiting = a.waiting, nil // the phone left before its update could begin
	}
	imsi := a.imsi
	v.mu.Unlock()
	answerAll(answered, nil)
	if next != nil {
		next(a, imsi)
	}
}

func answerAll(waiting []func(error), refusal error) {
	for _, done := range waiting {
		done(refusal)
	}
}

// TS 29.002 19.1.1.2.
func (v *VLR) updateLocation(a *attachment, imsi tel.IMSI) {
	own := gsmmap.Address(v.cfg.Address)
	v.cfg.MAP.Ask(mapdialogue.Question{
		To: v.cfg.Provisioning.Home(a.msisdn, imsi),
		Argument: &gsmmap.UpdateLocationArg{
			IMSI: imsi, MSCNumber: own, VLRNumber: own,
			VLRCapability: &gsmmap.VLRCapability{SupportedCamelPhases: gsmmap.AllPhases(), OfferedCamel4CSIs: gsmmap.VLRCSIs},
		},
		Serve: func(r *mapdialogue.Request) {
			arg := r.Argument.(*gsmmap.InsertSubscriberDataArg)
			v.mu.Lock()
			if a.download != nil {
				a.download.Insert(arg)
			}
			v.mu.Unlock()
			r.Answer(inserted(arg))
		},
	}, func(_ gsmmap.Value, err error) { v.updated(a, err) })
}

func (v *VLR) updated(a *attachment, err error) {
	if err != nil {
		v.cfg.Log.Warn("the HLR did not accept a location update", zap.String("msisdn", string(a.msisdn)), zap.Error(err))
	}
	// A visitor outlasts an HLR that is out of order, but not one that disowns her.
	e, answered := errors.AsType[*gsmmap.Error](err)
	disowned := answered && (e.Code == gsmmap.UnknownSubscriber || e.Code == gsmmap.RoamingNotAllowed)

	v.mu.Lock()
	switch {
	case err == nil:
		// The update covers any registration that came while it was under way.
		first := a.profile == nil
		a.profile, a.stale = a.download, false
		if first {
			v.tellArrival(a, nil)
		}
	case disowned || a.profile == nil:
		v.detach(a, trunks.ByNetwork)
		a.profile = nil
	}
	waiting := a.waiting
	a.talking, a.download, a.waiting = false, nil, nil
	v.settleAndUnlock(a)
	answerAll(waiting, err)
}

// TS 29.002 19.1.4.2.
func (v *VLR) purge(a *attachment, imsi tel.IMSI) {
	question := mapdialogue.Question{
		To: v.cfg.Provisioning.Home(a.msisdn, imsi), Argument: &gsmmap.PurgeMSArg{IMSI: imsi, VLRNumber: new(gsmmap.Address(v.cfg.Address))},
	}
	v.cfg.MAP.Ask(question, func(_ gsmmap.Value, err error) {
		if err != nil {
			v.cfg.Log.Warn("the HLR did not accept a purge", zap.String("msisdn", string(a.msisdn)), zap.Error(err))
		}
		v.mu.Lock()
		a.talking = false
		v.settleAndUnlock(a)
	})
}
