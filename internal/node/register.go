package node

import (
	"cmp"

	"github.com/camelswitch/camelswitch/hlrclient"
	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

func registerConfig(cfg *config.Config) hlrclient.Config {
	h := &cfg.HLR
	c := hlrclient.Config{
		Address: tel.Digits(cfg.Node.Address), Directory: cfg.Directory,
		Prefixes: config.Prefixes(h.Prefixes), Title: tel.Digits(h.Title), Timeout: h.Timeout,
		MobileTitles: h.MobileTitles(), RoamingNumbers: h.RoamingNumbers.Pool(), OptimalRouteing: h.OptimalRouteing,
	}
	if osmo := h.OsmoHLR; osmo != nil {
		c.OsmoHLR = &hlrclient.OsmoHLR{Control: string(osmo.Control), Trunks: osmo.MSCs}
	}
	return c
}

func (n *Node) openRegister() (err error) {
	c := registerConfig(n.cfg)
	c.Stack, c.Log, c.Amend = n.Stack, n.opts.Log, n.changes.Apply
	c.Moved = n.notifications.Moved
	if visited := n.opts.Visited; visited != nil {
		c.Address = cmp.Or(visited.Address, c.Address)
	}
	n.Register, err = hlrclient.New(c)
	if err == nil {
		n.closers = append(n.closers, n.Register.Close)
	}
	return err
}
