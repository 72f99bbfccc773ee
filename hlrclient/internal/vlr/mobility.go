package vlr

import (
	"cmp"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

// This file finds the mobility events of TS 23.078 9.3.1. The VLR's lock is held throughout.

// tell reports an event of an attached subscriber.
func (v *VLR) tell(a *attachment, event tel.MobilityEvent) {
	if v.cfg.Moved == nil {
		return
	}
	sub, _ := v.cfg.Provisioning.Subscriber(a.msisdn)
	if sub == nil {
		return
	}
	v.complete(sub, a)
	switch {
	case event == tel.MSInitiatedDetach:
		sub.Location.Age = 0 // she has just been heard
	case event == tel.LocationUpdateToOtherVLR && sub.MCSI.Marks(tel.IMSIAttach):
		event = tel.IMSIAttach // a visitor's arrival is both, since a registration does not say where she was
	}
	v.cfg.Moved(event, sub)
}

// tellArrival follows a registration. Before is the one that she was attached with, if any.
func (v *VLR) tellArrival(a *attachment, before *trunks.Registration) {
	switch {
	case !a.attached() || a.phone.Origin == trunks.Remembered:
	case before == nil && a.remote:
		v.tell(a, tel.LocationUpdateToOtherVLR)
	case before == nil:
		v.tell(a, tel.IMSIAttach)
	case a.movedFrom(before): // a periodic update is no event (9.3.1.1.1)
		v.tell(a, tel.LocationUpdateInSameVLR)
	}
	if a.phone != nil {
		a.cell = cmp.Or(a.phone.Access.Cell, a.cell)
	}
}

func (a *attachment) movedFrom(before *trunks.Registration) bool {
	now, cell := a.phone, a.phone.Access.Cell
	return now.Trunk != before.Trunk || now.Contact != before.Contact || cell != nil && (a.cell == nil || *a.cell != *cell)
}

// detach lets a phone leave.
func (v *VLR) detach(a *attachment, by trunks.Origin) {
	switch {
	case !a.attached():
	case by == trunks.ByPhone:
		v.tell(a, tel.MSInitiatedDetach)
	case by == trunks.ByNetwork:
		v.tell(a, tel.NetworkInitiatedDetach)
	}
	a.leave()
}
