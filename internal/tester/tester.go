// Package tester judges an SCP by placing calls through a real switch: one at a
// time as scenarios tell them, or many as a load.
//
// Both have a player take a scenario's steps, keep what the switch saw in an
// observation, and come to the same verdict. In a test each scenario gets a switch of its
// own, so that its subscriber, timers and gaps touch no other, and these share the
// links through package relay. A load of plain scenarios shares one switch.
//
// That core knows no service. It has the call's steps, set-up and expectations from
// a row of the table in service.go.
package tester

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/inspect/monitor"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/node"
	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/node/prompts"
	"github.com/camelswitch/camelswitch/internal/tester/account"
	"github.com/camelswitch/camelswitch/internal/tester/hook"
	"github.com/camelswitch/camelswitch/internal/tester/relay"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Options says how to reach and call an SCP, beside the configuration. All may be left out.
type Options struct {
	// Number is the other party's, where a scenario gives none.
	Number *tel.Number
	// Subscribers is how many consecutive numbers share the first subscriber's data. Zero is her entry's count.
	Subscribers uint64
	// Wait is how long a link may take to become active: 10 s.
	Wait time.Duration
	Log  *zap.Logger
	// Hooks stands in for the configuration's.
	Hooks hook.Set

	// Prompts stands in for the configuration's announcements, and Network and ListenPacket for the system's sockets.
	Prompts      *prompts.Store
	Network      ss7.Network
	ListenPacket func(network, address string) (net.PacketConn, error)
}

// Tester places calls for a configuration's first subscriber. It makes one run at a time.
type Tester struct {
	opts     Options
	target   *target
	relay    *relay.Relay
	roster   *roster
	accounts *account.Watcher
}

// New checks that the configuration has something to test. It opens no socket.
func New(cfg *config.Config, opts Options) (*Tester, error) {
	opts.Wait, opts.Log = cmp.Or(opts.Wait, 10*time.Second), cmp.Or(opts.Log, zap.NewNop())
	target, err := newTarget(cfg, opts.Number, opts.Subscribers)
	if err == nil {
		_, err = monitor.New(monitor.Config{Waived: cfg.Monitor.Waive})
	}
	if err == nil && opts.Prompts == nil {
		opts.Prompts, err = node.OpenPrompts(cfg, opts.Log)
	}
	if err != nil {
		return nil, err
	}
	if opts.Hooks == nil {
		opts.Hooks = hook.New(cfg.Tester.Hooks)
	}
	target.hooks = opts.Hooks
	return &Tester{opts: opts, target: target, roster: newRoster(target), accounts: account.NewWatcher(opts.Hooks, &cfg.Tester)}, nil
}

// Facts tells what is tested.
func (t *Tester) Facts() []report.Fact { return t.target.facts() }

func (t *Tester) nodeOptions() node.Options {
	return node.Options{Log: t.opts.Log, Prompts: t.opts.Prompts.WithPlaceholders(), Network: t.opts.Network, ListenPacket: t.opts.ListenPacket, NoHLR: true}
}

// newMonitor returns a monitor that waives these rules beside the configuration's.
func (t *Tester) newMonitor(waived []string, found func(monitor.Finding)) *monitor.Monitor {
	judging := &t.target.cfg.Monitor
	m, _ := monitor.New(monitor.Config{Waived: slices.Concat(judging.Waive, waived), Late: judging.Late, Report: found}) // the ids were checked when read
	return m
}

func (t *Tester) openRelay() (err error) {
	c := node.StackConfig(t.target.cfg)
	c.Log, c.Network = t.opts.Log, t.opts.Network
	t.relay, err = relay.Open(c, t.roster.portFor)
	if err != nil {
		return err
	}
	err = t.serveIdleHLR()
	if err != nil {
		t.relay.Close()
	}
	return err
}

var errUnreachable = errors.New("the SCP cannot be reached")

func activeLinks(stack *ss7.Stack) (n int) {
	for _, l := range stack.Links() {
		if l.State == ss7.LinkActive {
			n++
		}
	}
	return n
}

// reach returns once a link of the stack is active, and the others have had a moment to follow.
func (t *Tester) reach(ctx context.Context, stack *ss7.Stack) error {
	if activeLinks(stack) > 0 {
		return nil
	}
	waiting, cancel := context.WithTimeout(ctx, t.opts.Wait)
	defer cancel()
	if stack.WaitActive(waiting) == nil {
		until(ctx, time.Second, func() bool { return activeLinks(stack) == len(stack.Links()) })
		return nil
	}
	var why []string
	for _, l := range stack.Links() {
		switch {
		case l.Err != nil:
			why = append(why, fmt.Sprintf("link %q: %v", l.Name, l.Err))
		case l.Listening.IsValid():
			why = append(why, fmt.Sprintf("link %q: no ASP has become active at %v", l.Name, l.Listening))
		default:
			why = append(why, fmt.Sprintf("link %q: the peer has not acknowledged ASP Up and ASP Active", l.Name))
		}
	}
	return fmt.Errorf("%w within %v: %s", errUnreachable, t.opts.Wait, strings.Join(why, "; "))
}

// subscriber returns one of the subscribers, who take turns.
func (t *Tester) subscriber(turn uint64) tel.Number {
	first := string(t.target.cfg.First.MSISDN)
	n, _ := strconv.ParseUint(first, 10, 64) // the directory has taken it
	digits := strconv.FormatUint(n+turn%t.target.subscribers, 10)
	return tel.International(tel.Digits(strings.Repeat("0", len(first)-len(digits)) + digits))
}
