package ss7test

import (
	"cmp"
	"context"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/ss7"
)

// The identities that a Config gets where it leaves them out.
const (
	SwitchTitle = "491710000001"
	SCPTitle    = "491710000099"

	SwitchPointCode ss7.PointCode = 1
	SCPPointCode    ss7.PointCode = 2
)

// SCPAddress is where the far end listens.
const SCPAddress = "127.0.0.1:2905"

// Pair is two stacks with one link between them.
type Pair struct {
	// Network can cut and restore the link.
	*Network
	Switch, SCP *ss7.Stack
}

// Join starts a stack that dials and one that listens and answers any title, and
// returns once their link is active. The configurations may be empty: Join fills
// in the link and any missing identity. Both stacks close when the test ends.
func Join(t testing.TB, sw, scp ss7.Config) *Pair {
	t.Helper()
	p := &Pair{Network: new(Network)}
	scp.GlobalTitle, scp.PointCode = cmp.Or(scp.GlobalTitle, SCPTitle), cmp.Or(scp.PointCode, SCPPointCode)
	scp.Links = []ss7.LinkConfig{{Name: "switch", Listen: SCPAddress}}
	scp.Network, scp.AnswerAny = p.Network, true
	p.SCP = Start(t, scp)
	p.Switch = Start(t, dialling(sw, p.Network, scp.PointCode))
	WaitActive(t, p.Switch)
	WaitActive(t, p.SCP)
	return p
}

func dialling(c ss7.Config, n *Network, peer ss7.PointCode) ss7.Config {
	c.GlobalTitle, c.PointCode = cmp.Or(c.GlobalTitle, SwitchTitle), cmp.Or(c.PointCode, SwitchPointCode)
	if c.Links == nil {
		c.Links = []ss7.LinkConfig{{Name: "scp", Connect: SCPAddress, PointCode: peer}}
	}
	c.Network = n
	return c
}

// Start returns a stack that closes when the test ends.
func Start(t testing.TB, c ss7.Config) *ss7.Stack {
	t.Helper()
	s, err := ss7.New(c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

// WaitActive fails the test unless a link of s is active within a minute.
func WaitActive(t testing.TB, s *ss7.Stack) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if err := s.WaitActive(ctx); err != nil {
		t.Fatal(err)
	}
}
