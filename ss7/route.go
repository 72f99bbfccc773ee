package ss7

import (
	"fmt"
	"slices"
	"strings"

	"github.com/camelswitch/camelswitch/internal/wire/sccp"
)

// path is the way to a peer. A dialogue keeps to one association while that
// works, so that its messages stay in order.
type path struct {
	called, calling sccp.Address
	opc, dpc        PointCode
	// untranslated says that the called title has yet to give a dpc.
	untranslated bool
	// pinned says that the user chose the dpc, so no translation may replace it.
	pinned bool
	// titled says that the user chose the calling title.
	titled  bool
	network NetworkIndicator
	sls     uint8
	via     *association
	// contexts and appearance, if not nil, are what the peer used on via.
	contexts   []uint32
	appearance *uint32
}

// route makes p.via an association that reaches the peer, and returns the
// routing context to use on it.
func (s *Stack) route(p *path) ([]uint32, error) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if p.via == nil || !p.via.reaches(p.dpc) {
		var via *association
		route := Route{PointCode: p.dpc}
		if !p.untranslated {
			via = s.towards(p.dpc, p.sls)
		}
		if via == nil && !p.called.RouteOnSSN && !p.pinned {
			via, route = s.translate(&p.called, p.sls, p.untranslated)
		}
		if via == nil {
			return nil, s.noRoute(p)
		}
		if p.untranslated {
			s.address(p, route)
		}
		p.via, p.dpc, p.untranslated, p.contexts, p.appearance = via, route.PointCode, false, nil, nil
	}
	if p.contexts != nil {
		return p.contexts, nil
	}
	return p.via.contexts, nil
}

// address gives a new dialogue's addresses the form that its route asks for.
func (s *Stack) address(p *path, r Route) {
	p.called.Title.TranslationType = r.TranslationType
	if r.RouteOnSSN {
		p.called.RouteOnSSN, p.called.HasPointCode, p.called.PointCode = true, true, uint16(r.PointCode)
		own := s.ownAddress(SSN(p.calling.SSN), &p.called)
		if p.titled {
			own.Title = p.calling.Title
		}
		p.calling = own
	}
}

// keepsRoute reports whether p's association still reaches the peer.
func (s *Stack) keepsRoute(p *path) bool {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return p.via.reaches(p.dpc)
}

func (s *Stack) noRoute(p *path) error {
	to := "point code " + p.dpc.String()
	if !p.called.RouteOnSSN {
		to = "global title " + p.called.Title.Digits
	}
	if len(s.active) == 0 {
		return fmt.Errorf("%w to %s: no link is active", ErrNoRoute, to)
	}
	return fmt.Errorf("%w to %s: it is unavailable on every active link", ErrNoRoute, to)
}

func (a *association) reaches(pc PointCode) bool {
	return a.state == LinkActive && !a.unavailable.has(pc)
}

// towards chooses among the links to a point code, then among those said to reach
// it and, if the configuration has neither, among those that may lead to it.
func (s *Stack) towards(pc PointCode, sls uint8) *association {
	if direct := s.share(sls, func(a *association) bool { return a.peer == pc && a.reaches(pc) }); direct != nil {
		return direct
	}
	named := slices.ContainsFunc(s.links, func(l *link) bool {
		return l.PointCode == pc && !l.takesAnyPeer() || slices.Contains(l.Reaches, pc)
	})
	return s.share(sls, func(a *association) bool {
		return a.reaches(pc) && (slices.Contains(a.link.Reaches, pc) || !named && !a.peerLearnt)
	})
}

// translate finds a route for a title. Routes with the same prefix are
// tried in turn. Only a fresh dialogue may go to whoever has dialled in.
func (s *Stack) translate(called *sccp.Address, sls uint8, fresh bool) (*association, Route) {
	matched := -1
	for _, r := range s.config.Routes {
		if len(r.Prefix) >= matched && strings.HasPrefix(called.Title.Digits, string(r.Prefix)) {
			matched = len(r.Prefix)
			if a := s.towards(r.PointCode, sls); a != nil && s.prohibited[subsystem{r.PointCode, called.SSN}] == nil {
				return a, r
			}
		}
	}
	onlyExchanges := !slices.ContainsFunc(s.links, func(l *link) bool { return s.relation(l.PointCode) == nil })
	a := s.share(sls, func(a *association) bool {
		return (fresh || !a.link.takesAnyPeer()) && a.reaches(a.peer) && (onlyExchanges || s.relation(a.peer) == nil)
	})
	if a == nil || matched >= 0 {
		return nil, Route{}
	}
	return a, Route{PointCode: a.peer}
}

// share spreads traffic by its SLS over the active associations that suit it.
func (s *Stack) share(sls uint8, suits func(*association) bool) *association {
	suitable := make([]*association, 0, 16)
	for _, a := range s.active {
		if suits(a) {
			suitable = append(suitable, a)
		}
	}
	if len(suitable) == 0 {
		return nil
	}
	return suitable[int(sls)%len(suitable)]
}

func (a *association) learnPeer(pc PointCode) {
	a.link.stack.mu.Lock()
	defer a.link.stack.mu.Unlock()
	a.peer, a.peerLearnt = pc, true
}

// noticeLostRoutes ends the dialogues whose Begin went to a point code that can
// no longer be reached.
func (s *Stack) noticeLostRoutes() {
	s.noticeAwaiting(func(p *path) error {
		s.mu.RLock()
		defer s.mu.RUnlock()
		if p.via.reaches(p.dpc) || s.towards(p.dpc, p.sls) != nil {
			return nil
		}
		return s.noRoute(p)
	})
}
