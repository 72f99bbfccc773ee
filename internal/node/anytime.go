package node

import (
	"path/filepath"

	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/service/anytime"
)

// openChanges reads what was changed at run time, before any subscriber is looked up.
func (n *Node) openChanges() error {
	var path string
	if !n.opts.NoFiles {
		path = filepath.Join(string(n.cfg.State.Dir), "subscribers.db")
	}
	n.changes = anytime.OpenStore(path, n.opts.Log)
	n.closers = append(n.closers, n.changes.Close)
	return nil
}

// AnyTimePlan returns what a configuration allows gsmSCFs and subscribers.
func AnyTimePlan(cfg *config.Config) *anytime.Plan {
	return &anytime.Plan{
		Allowed: config.Titles(cfg.HLR.AllowedSCFs), Codes: cfg.HLR.ForwardingCodes, Portability: cfg.HLR.Ported,
		DialPlan: cfg.Node.DialPlan(), Emergency: config.Prefixes(cfg.Node.EmergencyNumbers),
	}
}

func (n *Node) openAnyTime() error {
	sessions, err := n.sessions(anytime.Name)
	if err != nil {
		return err
	}
	n.anyTimePlan.Store(AnyTimePlan(n.cfg))
	c := anytime.Config{
		Sessions: sessions, Stack: n.Stack, Register: anytime.Local{Client: n.Register}, Store: n.changes,
		Plan: n.anyTimePlan.Load, Timeout: n.cfg.HLR.Timeout,
	}
	n.AnyTime, err = anytime.Open(c)
	if err != nil {
		return err
	}
	if n.opts.NoHLR {
		n.AnyTime.Close()
	}
	n.services, n.closers = append(n.services, n.AnyTime), append(n.closers, n.AnyTime.Close)
	return nil
}
