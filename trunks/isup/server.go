package isup

import (
	"cmp"
	"fmt"
	"net"
	"slices"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7"
)

// Server is the ISDN user part of a switch. It is safe for concurrent use.
type Server struct {
	config    Config
	trunks    []*Trunk
	exchanges map[ss7.PointCode]*exchange
}

// Open starts the trunks. Their circuits are reset once the peer can be reached,
// and carry calls when it has answered (Q.764 2.9.3).
func Open(c Config) (*Server, error) {
	if c.Log == nil {
		c.Log = zap.NewNop()
	}
	if c.ListenPacket == nil {
		c.ListenPacket = net.ListenPacket
	}
	s := &Server{config: c, exchanges: map[ss7.PointCode]*exchange{}}
	for _, tc := range c.Trunks {
		if err := s.add(tc); err != nil {
			return nil, fmt.Errorf("isup: trunk %q: %w", tc.Name, err)
		}
	}
	for _, x := range s.exchanges {
		if err := x.open(); err != nil {
			s.Close()
			return nil, fmt.Errorf("isup: %w", err)
		}
	}
	return s, nil
}

func (s *Server) add(c TrunkConfig) error {
	if err := c.Check(); err != nil {
		return err
	}
	c.Codec, c.HopCounter = cmp.Or(c.Codec, media.PCMA), cmp.Or(c.HopCounter, maxHops)
	x := s.exchanges[c.PointCode]
	if x == nil {
		x = newExchange(&s.config, c.PointCode)
		s.exchanges[c.PointCode] = x
	}
	t := &Trunk{config: c, exchange: x, log: s.config.Log.With(zap.String("trunk", c.Name))}
	// A mistaken address is better found now than by the first call.
	probe, err := t.listen(c.Circuits[0])
	if err != nil {
		return err
	}
	probe.Close()
	for _, cic := range c.Circuits {
		if other := x.circuits[cic]; other != nil {
			return fmt.Errorf("circuit %d to point code %v is also in trunk %q", cic, c.PointCode, other.trunk.config.Name)
		}
		x.circuits[cic] = &circuit{trunk: t, cic: cic, state: resetting, blocked: slices.Contains(c.Blocked, cic)}
		t.circuits = append(t.circuits, x.circuits[cic])
	}
	x.trunks, s.trunks = append(x.trunks, t), append(s.trunks, t)
	return nil
}

// Trunk returns the trunk of this name, or nil.
func (s *Server) Trunk(name string) *Trunk {
	if i := slices.IndexFunc(s.trunks, func(t *Trunk) bool { return t.config.Name == name }); i >= 0 {
		return s.trunks[i]
	}
	return nil
}

// Close releases the calls that are left and stops every timer. It does not wait
// for the peers to answer. Close the stack afterwards.
func (s *Server) Close() {
	for _, x := range s.exchanges {
		x.wait(x.close)
	}
}
