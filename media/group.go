package media

import (
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"
)

const maxMembers = 32

// group is endpoints that hear each other. It never changes, so packets read it
// without a lock: regrouping makes new ones.
type group struct {
	members []*Endpoint
	mixer   *mixer // nil for two members
}

// regrouping makes each change of groups atomic, across all pools.
var regrouping sync.Mutex

// Connect makes these endpoints one group, whose members hear each other and
// not themselves, and takes them out of any former group. One alone hears
// nothing but what is played to it, two are relayed, and more are mixed. Nil and
// closed endpoints are ignored, and a group that already exists is not disturbed.
//
// A group has at most 32 members. Any further endpoint is left alone, and an
// error is logged.
func Connect(endpoints ...*Endpoint) {
	regrouping.Lock()
	defer regrouping.Unlock()
	var members, alone []*Endpoint
	for _, e := range endpoints {
		switch {
		case e == nil || slices.Contains(members, e):
		case e.closed.Load():
			alone = append(alone, e)
		case len(members) < maxMembers:
			members = append(members, e)
		default:
			alone = append(alone, e)
			e.pool.config.Log.Error("a party hears nothing: too many are connected",
				zap.Stringer("port", e.local), zap.Int("limit", maxMembers))
		}
	}
	for i := range alone {
		regroup(alone[i : i+1])
	}
	regroup(members)
}

// Exclude keeps e's party from hearing these endpoints in any group, in place of
// those that it was given before. Whether they hear e does not change, and no
// packet that may pass is lost.
func (e *Endpoint) Exclude(speakers ...*Endpoint) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if !e.closed.Load() {
		e.unheard = append(e.unheard[:0], speakers...)
	}
}

// Hears reports whether what the speaker's party says is passed to e's, through
// any pipes, whenever nothing is played in its place.
func (e *Endpoint) Hears(speaker *Endpoint) bool {
	return slices.ContainsFunc(e.heard(), func(member *Endpoint) bool {
		beyond := member.otherEnd()
		return member == speaker || beyond != nil && beyond.Hears(speaker)
	})
}

func (e *Endpoint) heard() []*Endpoint {
	e.mu.Lock()
	defer e.mu.Unlock()
	g := e.group.Load()
	if g == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(g.members), func(m *Endpoint) bool { return m == e || slices.Contains(e.unheard, m) })
}

// regroup makes members a group, and each of their former groups what is left of it.
func regroup(members []*Endpoint) {
	if len(members) == 0 || members[0].group.Load().is(members) {
		return // regrouping could lose a packet on its way
	}
	var formers []*group
	due := time.Now()
	for _, e := range members {
		if g := e.group.Load(); g != nil && !slices.Contains(formers, g) {
			formers = append(formers, g)
		}
	}
	for _, g := range formers {
		if g.mixer != nil {
			due = g.mixer.stop() // those who stay in a mix keep its beat
		}
		form(slices.DeleteFunc(slices.Clone(g.members), func(e *Endpoint) bool { return slices.Contains(members, e) }), due)
	}
	form(members, due)
}

// form makes a group. If it needs mixing, the first frame is mixed when due.
func form(members []*Endpoint, due time.Time) {
	var g *group
	if len(members) > 1 {
		g = &group{members: members}
	}
	mixed := len(members) > 2
	if mixed {
		g.mixer = newMixer(g)
		defer g.mixer.start(due)
	}
	for _, e := range members {
		e.mu.Lock()
		if !mixed {
			e.spoken = nil
		} else if e.spoken == nil {
			e.spoken = new(jitterBuffer)
		}
		e.group.Store(g)
		e.mu.Unlock()
	}
}

// is reports whether the group has just these members, which are all different.
func (g *group) is(members []*Endpoint) bool {
	return g != nil && len(g.members) == len(members) &&
		!slices.ContainsFunc(members, func(e *Endpoint) bool { return e.group.Load() != g })
}

// distribute gives a member's packet to the others.
func (g *group) distribute(p *packet) {
	if g.mixer != nil {
		p.from.speak(p)
		return
	}
	for _, e := range g.members {
		if e != p.from {
			e.hear(g, p)
		}
	}
}
