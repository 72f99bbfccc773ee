package tester

import (
	"context"
	"fmt"
	"slices"

	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/tester/hook"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
)

// pointless says why the rest of a scenario could prove nothing.
type pointless string

func (p pointless) Error() string { return string(p) }

// missingHook says which hook a scenario needs that the target lacks, if any.
func (t *target) missingHook(s *scenario.Scenario) string {
	var needed []config.HookName
	if s.ReadsBalance() {
		needed = append(needed, config.BalanceHook)
	}
	for i := range s.Steps {
		if h := s.Steps[i].Hook; h != nil {
			needed = append(needed, h.Name)
		}
	}
	if i := slices.IndexFunc(needed, func(name config.HookName) bool { return !t.hooks.Has(name) }); i >= 0 {
		return fmt.Sprintf("the configuration has no %s hook under tester.hooks", needed[i])
	}
	return ""
}

// runHook takes a hook step. What that does to the balance is no debit.
func (a *audit) runHook(ctx context.Context, step *scenario.Hook) error {
	hooks, accounts, values := a.target.hooks, a.tester.accounts, hook.Values{Account: a.of, Amount: step.Amount}
	if priced := a.statement.Named(step.AmountOf); priced != nil {
		values.Amount = new(priced.Debit())
		if priced.Debit() <= 0 {
			return pointless(priced.NothingTaken())
		}
	}
	if !a.ReadsBalance() {
		_, err := hooks.Run(ctx, step.Name, values)
		return err
	}
	// In a call there is no time to let the balance settle.
	part, idle, read := a.statement.Last(), a.allEnded(ctx), hooks.Balance
	if idle {
		read = accounts.Opening
	}
	if idle && !a.untouched() {
		read = accounts.Settled
	}
	before, err := read(ctx, a.of)
	if err != nil {
		return err
	}
	sets := step.Name == config.SetBalanceHook
	a.restores = a.restores || sets
	if idle {
		read = accounts.Settled // what a hook orders may take a moment
	}
	if sets && idle {
		read, err = accounts.Opening, accounts.Set(ctx, a.of, *values.Amount)
	} else {
		_, err = hooks.Run(ctx, step.Name, values)
	}
	if err != nil {
		return err
	}
	after, err := read(ctx, a.of)
	if a.untouched() {
		part.Before = after
	} else {
		part.Credited += after - before
	}
	return err
}

// allEnded reports whether the switch has finished with every session, and waits for those that are ending.
func (p *player) allEnded(ctx context.Context) bool {
	return !slices.ContainsFunc(p.open, session.going) && !slices.ContainsFunc(p.open, func(s session) bool {
		own := s.progress()
		p.awaitInstructions(ctx, s, own.ended)
		return !closed(own.ended) && !own.refused()
	})
}
