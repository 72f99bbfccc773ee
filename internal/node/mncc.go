package node

import (
	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/trunks/mncc"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// mnccTrunks returns all that cannot change about the MNCC trunks, by their names.
func mnccTrunks(cfg *config.Config) map[string]config.MNCC {
	all := map[string]config.MNCC{}
	for i := range cfg.Trunks {
		if t := &cfg.Trunks[i]; t.Type == config.MNCCTrunk {
			all[t.Name] = t.MNCC
		}
	}
	return all
}

// openMNCC adds the MNCC trunks to n.trunks.byName.
func (n *Node) openMNCC() {
	emergency := append(config.Prefixes(n.cfg.Node.EmergencyNumbers), "112")[0]
	for name, keys := range mnccTrunks(n.cfg) {
		trunk := mncc.Open(mncc.Config{
			Name: name, Socket: string(keys.Socket), GuardTimeout: keys.GuardTimeout, MediaTimeout: n.cfg.Media.Timeout, Emergency: emergency,
			Identify: func(imsi tel.IMSI, number tel.Digits) (tel.Digits, bool) { return n.identify(name, imsi, number) },
			Media:    n.Media, Accept: n.Switch.Accept, Rank: n.Switch.Rank, Log: n.opts.Log, Trace: n.opts.Trace,
		})
		n.trunks.byName[name], n.closers = trunk, append(n.closers, trunk.Close)
	}
}

// identify returns the MSISDN of a subscriber whom osmo-msc has authenticated, if she is one of the
// switch's. It reports whether she may call: where everybody is to have a profile, nobody may do without.
func (n *Node) identify(trunk string, imsi tel.IMSI, number tel.Digits) (msisdn tel.Digits, allowed bool) {
	if n.GSUP != nil {
		n.GSUP.Calls(trunk, imsi, number)
	}
	msisdn, _ = n.Register.Account(tel.Digits(imsi))
	if msisdn == "" {
		msisdn, _ = n.Register.Account(number)
	}
	return msisdn, msisdn != "" || n.GSUP == nil || n.Config().GSUP.Profile == ""
}
