package media

import (
	"slices"
	"sync"

	"go.uber.org/zap"
)

// maxMembers is the size of group that needs no mixing.
const maxMembers = 2

// group is endpoints that hear each other. It never changes, so packets read it
// without a lock: regrouping makes new ones.
type group struct {
	members []*Endpoint
}

// regrouping makes each change of groups atomic, across all pools.
var regrouping sync.Mutex

// Connect makes these endpoints one group, whose members hear each other, and
// takes them out of any former group. One alone hears nothing but what is
// played to it. Nil and closed endpoints are ignored.
//
// A group has at most two members. Any further endpoint is left alone, and an
// error is logged.
func Connect(endpoints ...*Endpoint) {
	regrouping.Lock()
	defer regrouping.Unlock()
	if len(endpoints) > 0 && endpoints[0] != nil && endpoints[0].group.Load().is(endpoints) {
		return // regrouping could lose a packet on its way
	}
	var members []*Endpoint
	for _, e := range endpoints {
		if e == nil || slices.Contains(members, e) {
			continue
		}
		if former := e.group.Swap(nil); former != nil {
			form(slices.DeleteFunc(slices.Clone(former.members), func(m *Endpoint) bool { return m == e }))
		}
		switch {
		case e.closed.Load():
		case len(members) < maxMembers:
			members = append(members, e)
		default:
			e.pool.config.Log.Error("a party hears nothing: only two can be connected", zap.Stringer("port", e.local))
		}
	}
	form(members)
}

func form(members []*Endpoint) {
	var g *group
	if len(members) > 1 {
		g = &group{members}
	}
	for _, e := range members {
		e.group.Store(g)
	}
}

func (g *group) is(endpoints []*Endpoint) bool { return g != nil && slices.Equal(g.members, endpoints) }

// distribute gives a member's packet to the others.
func (g *group) distribute(p *packet) {
	for _, e := range g.members {
		if e != p.from {
			e.hear(g, p)
		}
	}
}
