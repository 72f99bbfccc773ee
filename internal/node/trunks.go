package node

import (
	"fmt"
	"net/netip"

	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/service/phones"
	"github.com/camelswitch/camelswitch/internal/trunks/mncc"
	"github.com/camelswitch/camelswitch/trunks"
	"github.com/camelswitch/camelswitch/trunks/isup"
	"github.com/camelswitch/camelswitch/trunks/sip"
)

// trunkSet is the switch's trunks.
type trunkSet struct {
	// byName has those that the SIP server does not. It never changes.
	byName map[string]trunks.Trunk
	sip    *sip.Server
	// phones is set with sip, and has its texts and USSD.
	phones *phones.Gateway
}

func (s *trunkSet) named(name string) trunks.Trunk {
	if t, ok := s.byName[name]; ok {
		return t
	}
	return s.sip.Trunk(name)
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
	n.openMNCC()
	return n.openSIP()
}

func sipTrunks(cfg *config.Config) (all []sip.TrunkConfig) {
	for i := range cfg.Trunks {
		if t := &cfg.Trunks[i]; t.Type.SpeaksSIP() {
			all = append(all, t.SIPConfig())
		}
	}
	return all
}

func (n *Node) openSIP() (err error) {
	s := &n.cfg.SIP
	c := sip.Config{
		Listen: string(s.Listen), Advertise: s.Advertise, Trunks: sipTrunks(n.cfg),
		Media: n.Media, MediaTimeout: n.cfg.Media.Timeout, SessionExpires: s.SessionExpires,
		Accept: n.Switch.Accept, Rank: n.Switch.Rank, Registrar: n.Registrar(), DialPlan: n.cfg.Node.DialPlan(),
		Log: n.opts.Log, Trace: n.opts.Trace, ListenPacket: n.opts.ListenPacket,
	}
	if s.TLS != nil {
		c.ListenTLS, c.Certificate = string(s.TLS.Listen), &s.TLS.Loaded
	}
	n.openPhones(&c)
	n.trunks.sip, err = sip.Listen(c)
	if err != nil {
		return fmt.Errorf("sip: %w", err)
	}
	n.closers = append(n.closers, func() { n.trunks.sip.Close() })
	n.connectPhones()
	return nil
}

// SIPAddr returns the address that SIP peers send to, if there is one.
func (n *Node) SIPAddr() netip.AddrPort {
	if n.trunks.sip == nil {
		return netip.AddrPort{}
	}
	return n.trunks.sip.Addr(sip.UDP)
}

// TrunkStatus is a trunk at one moment.
type TrunkStatus struct {
	*config.Trunk
	// Down says why calls cannot go out on it, or is empty.
	Down string
	// Legs counts its calls.
	Legs int
	// Circuits is set for an ISUP trunk.
	Circuits *isup.Status
}

// Trunks returns the status of each trunk, in the order of the configuration.
func (n *Node) Trunks() []TrunkStatus {
	bySIP := map[string]sip.TrunkStatus{}
	if n.trunks.sip != nil {
		for _, s := range n.trunks.sip.Trunks() {
			bySIP[s.Name] = s
		}
	}
	cfg := n.Config()
	all := make([]TrunkStatus, len(cfg.Trunks))
	for i := range all {
		t := &cfg.Trunks[i]
		all[i] = TrunkStatus{Trunk: t, Down: bySIP[t.Name].Down, Legs: bySIP[t.Name].Legs}
		switch trunk := n.trunks.byName[t.Name].(type) {
		case *mncc.Trunk:
			all[i].Down, all[i].Legs = trunk.Status()
		case *isup.Trunk:
			circuits := trunk.Status()
			all[i].Circuits, all[i].Legs = &circuits, circuits.Busy
			if !circuits.Reachable {
				all[i].Down = "no link leads to its point code"
			}
		}
	}
	return all
}
