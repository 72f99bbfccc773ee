package dissect

import (
	"strings"

	"github.com/camelswitch/camelswitch/internal/inspect/capture"
)

// Address is what a capture tells of a node. Any part may be missing.
type Address struct {
	title        string
	pointCode    uint32
	hasPointCode bool
	ssn          uint8
}

// Route is where a message comes from and goes to.
type Route struct{ From, To Address }

// route takes a point code from the routing label where an address has none.
func (p *Packet) route() (r Route) {
	if l := p.Label; l != nil {
		r = Route{Address{pointCode: l.OPC, hasPointCode: true}, Address{pointCode: l.DPC, hasPointCode: true}}
	}
	if p.SCCP != nil {
		called, calling := p.addresses()
		r.From.take(&calling)
		r.To.take(&called)
	}
	return r
}

func (a *Address) take(from *capture.SUAAddress) {
	a.title, a.ssn = from.Title.Digits, from.SSN
	if from.HasPointCode {
		a.pointCode, a.hasPointCode = from.WidePointCode, true
	}
}

type likeness uint8

const (
	incomparable likeness = iota
	same
	different
)

func likenessOf(equal bool) likeness {
	if equal {
		return same
	}
	return different
}

// compare prefers titles, since a point code may be a transfer point's. Those add and strip prefixes.
func (a Address) compare(b Address) likeness {
	switch {
	case a.title != "" && b.title != "":
		return likenessOf(strings.HasSuffix(a.title, b.title) || strings.HasSuffix(b.title, a.title))
	case a.title == "" && b.title == "" && a.hasPointCode && b.hasPointCode:
		return likenessOf(a.pointCode == b.pointCode)
	}
	return incomparable
}

// misses reports whether a message is not for the node that chose its transaction
// id. Translation on the way changes addresses, and a dialogue that lost its answer
// would be blamed for it, so any but an Abort needs a second sign.
func (r Route) misses(owner Address, abort bool) bool {
	coded := owner.hasPointCode && r.To.hasPointCode && r.To.pointCode != owner.pointCode
	switch r.To.compare(owner) {
	case different:
		return abort || r.From.compare(owner) == same || coded && owner.title != ""
	case incomparable:
		return coded && (r.From.compare(owner) == same || r.From.hasPointCode && r.From.pointCode == owner.pointCode)
	}
	return false
}
