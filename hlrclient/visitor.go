package hlrclient

import (
	"cmp"
	"time"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// engagement counts a subscriber's calls, and those of them that admit no other.
type engagement struct{ calls, noWaiting int }

// Visitor implements [Register].
func (c *Client) Visitor(msisdn tel.Digits) (Visitor, bool) {
	entry, ok := c.directory.Load().Find(msisdn)
	if !ok {
		return Visitor{}, false
	}
	sub := &entry.Subscriber
	sub.Location.VLR = c.cfg.Address

	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.engaged[msisdn]
	v := Visitor{Subscriber: sub, Detached: entry.Password != "", Busy: e.calls > 0, NoWaiting: e.noWaiting > 0}
	a := c.attachments[msisdn]
	if a != nil && a.profile != nil {
		a.profile.ApplyTo(sub)
	}
	if !a.attached() {
		// Until the HLR has sent her CSIs, her calls would escape her services.
		sub.Barring.Outgoing = sub.Barring.Outgoing || v.Detached && c.heldByMAP(msisdn)
		return v, true
	}
	v.Detached, v.Trunk, v.Contact = false, a.phone.Trunk, a.phone.Contact
	sub.IMEI, sub.Location.Age = cmp.Or(a.phone.Access.IMEI, sub.IMEI), time.Since(a.heard)
	if access := a.phone.Access; access.Cell != nil {
		sub.Location.Cell, sub.Location.ServiceArea = access.Cell, access.ServiceArea
	}
	return v, true
}

// Engage implements [Register].
func (c *Client) Engage(msisdn tel.Digits, noWaiting bool) (release func()) {
	count := func(step int) {
		c.mu.Lock()
		defer c.mu.Unlock()
		e := c.engaged[msisdn]
		if e.calls += step; noWaiting {
			e.noWaiting += step
		}
		if c.engaged[msisdn] = e; e.calls == 0 {
			delete(c.engaged, msisdn)
		}
	}
	count(1)
	return func() { count(-1) }
}
