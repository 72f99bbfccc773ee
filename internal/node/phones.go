package node

import (
	"path/filepath"
	"slices"

	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/service/phones"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks/sip"
)

// openPhones has a SIP server that is yet to listen give texts and USSD to their services.
func (n *Node) openPhones(server *sip.Config) {
	c := phones.Config{Address: tel.Digits(n.cfg.Node.Address), Register: n.Register, Log: n.opts.Log}
	if !n.opts.NoFiles {
		c.Path = filepath.Join(string(n.cfg.State.Dir), "parts.db")
	}
	n.trunks.phones = phones.New(c)
	n.closers = append(n.closers, n.trunks.phones.Close)
	n.trunks.phones.SetPlan(phonesPlan(n.cfg))
	n.trunks.phones.Attach(server)
}

// connectPhones lets the services reach the phones of the SIP server, unless they were given others.
func (n *Node) connectPhones() {
	n.trunks.phones.Connect(n.trunks.sip, n.SMS, n.USSD)
	all := everyPhone{n.GSUP, n.trunks.phones}
	if n.opts.SMSPhones == nil {
		n.SMS.SetPhones(all)
	}
	n.USSD.SetPhones(all)
}

func phonesPlan(cfg *config.Config) *phones.Plan {
	p := &phones.Plan{Trunks: map[string]phones.Trunk{}, Routes: map[tel.Digits]string{}}
	for i := range cfg.Trunks {
		if t := &cfg.Trunks[i]; t.Type.SpeaksSIP() {
			r := &t.Rewrite
			p.Trunks[t.Name] = phones.Trunk{IMS: t.IMS, CalledIn: config.Rules(r.CalledIn), CalledOut: config.Rules(r.CalledOut), CallingOut: config.Rules(r.CallingOut)}
		}
	}
	for _, r := range cfg.Routes {
		p.Routes[tel.Digits(r.Prefix)] = ""
		for _, name := range slices.Backward(r.Trunks) {
			if _, ok := p.Trunks[name]; ok {
				p.Routes[tel.Digits(r.Prefix)] = name
			}
		}
	}
	return p
}
