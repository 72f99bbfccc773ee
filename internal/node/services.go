package node

import (
	"context"

	"github.com/camelswitch/camelswitch/internal/engine/session"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Service is any of a switch's services but its calls. A [session.Table] has all its methods but the last.
type Service interface {
	Name() string
	Counts() session.Counts
	Drain()
	Wait(context.Context) error
	// ReleaseAll ends the sessions in progress, with their reports sent and records written. It does not wait for that.
	ReleaseAll()
}

// Services returns the services beside call control.
func (n *Node) Services() []Service { return n.services }

// sessions returns the configuration of a service's table, and opens its records.
func (n *Node) sessions(service string) (session.Config, error) {
	recorder, err := n.openRecorder(service)
	return session.Config{
		Service: service, Node: tel.Digits(n.cfg.Node.Address), Numbering: n.numbering, Records: recorder, Log: n.opts.Log, Trace: n.opts.Trace,
	}, err
}

// refuseSessions makes every service refuse new sessions.
func (n *Node) refuseSessions() {
	n.Switch.Drain()
	for _, s := range n.services {
		s.Drain()
	}
}

// awaitSessions reports whether every session has ended before ctx was done.
func (n *Node) awaitSessions(ctx context.Context) bool {
	ended := n.Switch.Wait(ctx) == nil
	for _, s := range n.services {
		ended = s.Wait(ctx) == nil && ended
	}
	return ended
}

// otherSessions counts those in progress that are no calls.
func (n *Node) otherSessions() (active int) {
	for _, s := range n.services {
		active += s.Counts().Active
	}
	return active
}
