package config

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/camelswitch/camelswitch/internal/platform/userfile"
)

// GSUP is the proxy between osmo-msc and osmo-hlr.
type GSUP struct {
	userfile.Place
	Listen          HostPort          `yaml:"listen,required"`
	HLR             HostPort          `yaml:"hlr,required"`
	Peers           []Hosts           `yaml:"peers"`
	Profile         string            `yaml:"profile"`
	MSCs            map[string]string `yaml:"mscs"`
	DeliveryTimeout time.Duration     `yaml:"delivery_timeout"`
}

// Hosts is an IP address, or a network of them.
type Hosts struct{ Value netip.Prefix }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (h *Hosts) UnmarshalText(text []byte) error {
	if a, err := netip.ParseAddr(string(text)); err == nil {
		h.Value = netip.PrefixFrom(a.Unmap(), a.Unmap().BitLen())
		return nil
	}
	network, err := netip.ParsePrefix(string(text))
	if err != nil {
		return fmt.Errorf("%q is not an IP address, nor a network such as 192.0.2.0/24", text)
	}
	h.Value = network.Masked()
	return nil
}

// Networks returns who may connect: by default, this machine.
func (g *GSUP) Networks() []netip.Prefix {
	if len(g.Peers) == 0 {
		return []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8"), netip.MustParsePrefix("::1/128")}
	}
	var all []netip.Prefix
	for _, p := range g.Peers {
		all = append(all, p.Value)
	}
	return all
}

// TrunkTo returns the trunk that leads to an MSC's phones: the one that mscs gives, or else the only MNCC trunk, or nil.
func (c *Config) TrunkTo(msc string) *Trunk {
	for i := range c.Trunks {
		if t := &c.Trunks[i]; t.Name == c.GSUP.MSCs[msc] {
			return t
		}
	}
	if mncc := c.mnccTrunks(); len(mncc) == 1 {
		return mncc[0]
	}
	return nil
}

func (c *Config) mnccTrunks() (all []*Trunk) {
	for i := range c.Trunks {
		if t := &c.Trunks[i]; t.Type == MNCCTrunk {
			all = append(all, t)
		}
	}
	return all
}

// checkGSUP follows the provisioning, which reads the profiles.
func (l *loader) checkGSUP(trunks *userfile.Choices[string]) {
	const usualTimeout, longestTimeout = 30 * time.Second, 40 * time.Second
	g := l.cfg.GSUP
	if g == nil {
		return
	}
	if g.Listen != "" && g.Listen == g.HLR {
		g.Complain(errors.New("gsup: listen and hlr are the same; osmo-msc connects to the first, and osmo-hlr listens at the second"))
	}
	if a, err := netip.ParseAddr(g.Listen.host()); len(g.Peers) == 0 && err == nil && !a.IsLoopback() {
		g.Complain(errors.New("gsup: listen is not on loopback, so peers must say who may connect"))
	}
	if g.DeliveryTimeout == 0 {
		g.DeliveryTimeout = usualTimeout
	} else if g.DeliveryTimeout < time.Second || g.DeliveryTimeout > longestTimeout {
		g.Complain(errors.New("delivery_timeout is from 1s to 40s"))
	}
	chooseTrunks(g.Place, g.MSCs, trunks)
	if len(g.MSCs) == 0 && len(l.cfg.mnccTrunks()) > 1 {
		g.Complain(errors.New("gsup: there are several MNCC trunks, so mscs must give each MSC its trunk"))
	}
	if g.Profile != "" {
		var err error
		l.cfg.Osmocom, err = l.profiles.Choose(g.Profile)
		if err != nil {
			g.Complain(fmt.Errorf("profile: %w", err))
		}
	}
}

// chooseTrunks spells the trunk of each MSC as its name is.
func chooseTrunks(at userfile.Place, mscs map[string]string, trunks *userfile.Choices[string]) {
	for msc, name := range mscs {
		var err error
		mscs[msc], err = trunks.Choose(name)
		if err != nil {
			at.Complain(fmt.Errorf("mscs: trunk %w", err))
		}
	}
}
