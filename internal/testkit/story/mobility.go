package story

import (
	"fmt"
	"slices"
	"sync"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

// Register has a subscriber's phone register on the trunk "phones", after any changes, and checks that it is accepted at once.
// With no time it leaves.
func (s *Story) Register(number string, expires time.Duration, changes ...func(*trunks.Registration)) {
	s.T.Helper()
	r := trunks.Registration{Trunk: "phones", User: Number(number).Digits, Expires: expires}
	for _, change := range changes {
		change(&r)
	}
	answers := make(chan tel.CauseValue, 1)
	s.Node.Registrar().Register(r, func(refusal tel.CauseValue) { answers <- refusal })
	synctest.Wait()
	if len(answers) == 0 || <-answers != 0 {
		s.T.Errorf("the registration of %s is not accepted", number)
	}
}

// Peer is a MAP user at the story's far end.
type Peer struct {
	mapdialogue.Endpoint
	s *Story

	mu       sync.Mutex
	requests []*mapdialogue.Request
}

// Peer takes these contexts on a subsystem of the far end's. It answers nothing by itself.
func (s *Story) Peer(ssn ss7.SSN, contexts ...gsmmap.Context) *Peer {
	s.T.Helper()
	p := &Peer{Endpoint: mapdialogue.Endpoint{Stack: s.SCP, SSN: ssn, Timeout: 30 * time.Second, Log: zap.NewNop()}, s: s}
	_, err := p.Listen(func() mapdialogue.User {
		return mapdialogue.User{Serve: func(r *mapdialogue.Request) {
			p.mu.Lock()
			defer p.mu.Unlock()
			p.requests = append(p.requests, r)
		}}
	}, contexts...)
	must(s.T, err)
	return p
}

// Requests takes the operations that have come since it was last asked, and checks how many they are.
func (p *Peer) Requests(want int) []*mapdialogue.Request {
	p.s.T.Helper()
	synctest.Wait()
	p.mu.Lock()
	defer p.mu.Unlock()
	taken := slices.Clone(p.requests)
	p.requests = nil
	if len(taken) != want {
		p.s.T.Fatalf("subsystem %d has had %d operations, want %d", p.SSN, len(taken), want)
	}
	return taken
}

// AskSwitch puts a question to a subsystem of the switch's, and returns the answer that comes at once: its result, and any error as text.
func (p *Peer) AskSwitch(ssn ss7.SSN, arg gsmmap.Argument) (result gsmmap.Value, failure string) {
	answered := make(chan struct{})
	p.Ask(mapdialogue.Question{To: ss7.Address{GlobalTitle: "491710000001", SSN: ssn}, Argument: arg}, func(v gsmmap.Value, err error) {
		if err != nil {
			failure = fmt.Sprint(err)
		}
		result = v
		close(answered)
	})
	<-answered
	synctest.Wait()
	return result, failure
}

// Host makes the far end the HLR of a subscriber, who is to register with the switch.
func (s *Story) Host(sub *tel.Subscriber) *Peer {
	s.T.Helper()
	hlr := s.Peer(ss7.HLR)
	var download func(*mapdialogue.Request, []*gsmmap.InsertSubscriberDataArg)
	download = func(r *mapdialogue.Request, parts []*gsmmap.InsertSubscriberDataArg) {
		if len(parts) == 0 {
			r.Answer(&gsmmap.UpdateLocationRes{HLRNumber: gsmmap.Address("491720000000")})
			return
		}
		r.Dialogue.Ask(parts[0], func(gsmmap.Value, error) { download(r, parts[1:]) })
	}
	_, err := hlr.Listen(func() mapdialogue.User {
		return mapdialogue.User{Serve: func(r *mapdialogue.Request) {
			if _, purges := r.Argument.(*gsmmap.PurgeMSArg); purges {
				r.Answer(&gsmmap.EmptyRes{})
				return
			}
			download(r, gsmmap.Download(sub))
		}}
	}, gsmmap.NetworkLocUp, gsmmap.MSPurging)
	must(s.T, err)
	return hlr
}
