package node

import (
	"fmt"
	"net/netip"

	"github.com/camelswitch/camelswitch/trunks"
	"github.com/camelswitch/camelswitch/trunks/sip"
)

// trunkSet is the switch's trunks, and the servers that carry them.
type trunkSet struct {
	byName map[string]trunks.Trunk
	sip    *sip.Server
}

func (n *Node) openTrunks() error {
	n.trunks.byName = map[string]trunks.Trunk{}
	if wire := n.opts.Wire; wire != nil {
		for _, t := range n.cfg.Trunks {
			n.trunks.byName[t.Name] = wire(t.Name, n.Switch.Accept, n.Media)
		}
		return nil
	}
	if err := n.openISUP(); err != nil {
		return err
	}
	return n.openSIP()
}

func (n *Node) openSIP() error {
	c := sip.Config{
		Listen: string(n.cfg.SIP.Listen), Media: n.Media, Accept: n.Switch.Accept,
		Log: n.opts.Log, Trace: n.opts.Trace, ListenPacket: n.opts.ListenPacket,
	}
	for _, t := range n.cfg.Trunks {
		c.Trunks = append(c.Trunks, sip.TrunkConfig{Name: t.Name, Peer: string(t.Peer), Trusted: t.IsTrusted()})
	}
	server, err := sip.Listen(c)
	if err != nil {
		return fmt.Errorf("sip: %w", err)
	}
	n.trunks.sip = server
	n.closers = append(n.closers, func() { server.Close() })
	for _, t := range c.Trunks {
		n.trunks.byName[t.Name] = server.Trunk(t.Name)
	}
	return nil
}

// SIPAddr returns the address of the SIP socket, if there is one.
func (n *Node) SIPAddr() netip.AddrPort {
	if n.trunks.sip == nil {
		return netip.AddrPort{}
	}
	return n.trunks.sip.Addr()
}
