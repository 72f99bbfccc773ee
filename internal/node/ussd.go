package node

import (
	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

func (n *Node) openUSSD() error {
	sessions, err := n.sessions(ussd.Name)
	if err != nil {
		return err
	}
	n.USSD, err = ussd.Open(ussd.Config{
		Sessions: sessions, Stack: n.Stack, Register: n.Register, Timeout: n.cfg.USSD.Timeout, ReplyTimeout: n.cfg.USSD.ReplyTimeout,
		General: func() []tel.USSDService { return n.Config().USSDServices() }, Codes: n.AnyTime,
	})
	if err == nil {
		n.services, n.closers = append(n.services, n.USSD), append(n.closers, n.USSD.Close)
	}
	return err
}
