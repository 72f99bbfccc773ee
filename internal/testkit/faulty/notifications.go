package faulty

import (
	"math"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// Listener is what an SCP does with the notifications of SS-CSI and M-CSI.
type Listener func(*mapdialogue.Request)

// The faults that the groups supplementary and mobility are to catch.
var (
	// ClosesUnanswered takes a notification for an operation that has no result.
	ClosesUnanswered Listener = func(r *mapdialogue.Request) { r.Dialogue.End() }
	// IgnoresNotifications says nothing at all.
	IgnoresNotifications Listener = func(*mapdialogue.Request) {}
)

// Replace takes the place of the reference SCP's listener on a stack.
func (l Listener) Replace(stack *ss7.Stack) error {
	contexts := []gsmmap.Context{gsmmap.SSInvocationNotification, gsmmap.MMEventReporting}
	for _, c := range contexts {
		for c.Version = 0; c.Version <= math.MaxInt8; c.Version++ {
			_ = stack.Accept(mapdialogue.GsmSCF, c.Name(), nil) // giving up cannot fail
		}
	}
	endpoint := mapdialogue.Endpoint{Stack: stack, SSN: mapdialogue.GsmSCF, Log: zap.NewNop()}
	_, err := endpoint.Listen(func() mapdialogue.User { return mapdialogue.User{Serve: l} }, contexts...)
	return err
}

// StopsChargingAtTransfer returns an SCP for which a subscriber's calls are over once it is told that she has transferred them.
func StopsChargingAtTransfer() (Fault, Listener) {
	var mu sync.Mutex
	left := map[tel.Digits]time.Time{}
	service := around(func(c *call) func(scf.Event) {
		began := time.Now()
		return func(e scf.Event) {
			mu.Lock()
			stayed := left[c.subscriber].Sub(began)
			mu.Unlock()
			if used := lastReport(e); used != nil && stayed >= 0 {
				*used = min(*used, camel.Deciseconds(stayed/(100*time.Millisecond)))
			}
			c.handle(e)
		}
	})
	return service, func(r *mapdialogue.Request) {
		if arg, ok := r.Argument.(*gsmmap.SSInvocationNotificationArg); ok {
			mu.Lock()
			left[arg.MSISDN.Digits] = time.Now()
			mu.Unlock()
		}
		r.Answer(&gsmmap.EmptyRes{})
	}
}
