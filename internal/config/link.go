package config

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/camelswitch/camelswitch/internal/userfile"
	"github.com/camelswitch/camelswitch/ss7"
)

// Link is an M3UA association.
type Link struct {
	userfile.Place
	Name           string        `yaml:"name,required"`
	Transport      Transport     `yaml:"transport"`
	Connect        HostPort      `yaml:"connect"`
	Listen         HostPort      `yaml:"listen"`
	Bind           HostPort      `yaml:"bind"`
	PointCode      ss7.PointCode `yaml:"point_code,required"`
	RoutingContext *uint32       `yaml:"routing_context"`

	Reaches         []ss7.PointCode `yaml:"reaches"`
	SecondaryLocal  []netip.Addr    `yaml:"secondary_local"`
	SecondaryRemote []netip.Addr    `yaml:"secondary_remote"`
}

// Config returns the link as the stack takes it.
func (l *Link) Config() ss7.LinkConfig {
	return ss7.LinkConfig{
		Name: l.Name, Transport: l.Transport.Value, Connect: string(l.Connect), Listen: string(l.Listen), Bind: string(l.Bind),
		SecondaryLocal: l.SecondaryLocal, SecondaryRemote: l.SecondaryRemote, PointCode: l.PointCode, RoutingContext: l.RoutingContext,
		Reaches: l.Reaches,
	}
}

// TitleRoute sends the global titles that begin with a prefix to a point code.
type TitleRoute struct {
	userfile.Place
	Prefix    Prefix        `yaml:"prefix"`
	PointCode ss7.PointCode `yaml:"point_code,required"`
}

// Transport is what carries a link.
type Transport struct{ Value ss7.Transport }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *Transport) UnmarshalText(text []byte) error {
	return choose(&t.Value, text, map[string]ss7.Transport{"tcp": ss7.TCP, "sctp": ss7.SCTP})
}

func (l *loader) checkLinks() {
	taken := names{}
	for i := range l.cfg.Links {
		link := &l.cfg.Links[i]
		taken.claim(link.Place, "link", link.Name)
		switch {
		case link.Connect != "" && link.Listen != "":
			link.Complain(errors.New("a link has connect or listen, not both"))
		case link.Connect == "" && link.Listen == "":
			link.Complain(errors.New("a link needs connect or listen"))
		case link.Bind != "" && link.Listen != "":
			link.Complain(errors.New("bind goes with connect"))
		default:
			c := link.Config()
			if err := c.Check(); err != nil {
				link.Complain(fmt.Errorf("link %q: %w", link.Name, err))
			}
		}
	}
	prefixes := names{}
	for _, r := range l.cfg.TitleRoutes {
		prefixes.claim(r.Place, "title prefix", string(r.Prefix))
	}
}
