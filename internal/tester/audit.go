package tester

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/tester/account"
	"github.com/camelswitch/camelswitch/internal/tester/hook"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// audit follows the account of one scenario, and runs its hooks.
type audit struct {
	*player
	of        hook.Account
	statement account.Statement
	// judgement is that of the statement once the steps are over.
	judgement account.Judgement
	// opening is the balance at the start, and restores says that it is to be put back.
	opening  money.Amount
	restores bool
	// earlierSessions and earlierObstacles count those of the parts before the last.
	earlierSessions, earlierObstacles int
	// slow says that a balance may have been read before the SCP had changed it.
	slow bool
	// err is a hook's failure, or a pointless. Either ends the steps.
	err error
}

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

// accountOf returns what hooks are told of a subscriber.
func (t *Tester) accountOf(subscriber tel.Number) hook.Account {
	cfg := t.target.cfg
	msisdn := cfg.Node.DialPlan().Normalise(subscriber).Digits
	data := cmp.Or(cfg.Directory.Subscriber(msisdn), t.target.directory.Subscriber(msisdn), cfg.First)
	return hook.Account{MSISDN: string(msisdn), IMSI: string(data.IMSI)}
}

// beginAudit reads the balance before the steps. It returns nil for a scenario that uses no account.
func (p *player) beginAudit(ctx context.Context) *audit {
	if !p.usesAccount {
		return nil
	}
	var payer *tel.Number
	for _, part := range p.parts {
		payer = cmp.Or(payer, part.payer())
	}
	a := &audit{player: p, of: p.tester.accountOf(*cmp.Or(payer, &p.subscriber))}
	a.statement = account.Statement{Scenario: p.Scenario, Tolerance: p.target.cfg.Tester.Tolerance}
	if p.ReadsBalance() {
		a.opening, a.err = p.tester.accounts.Opening(ctx, a.of)
		a.statement.Parts = []*account.Part{{Before: a.opening}}
	}
	return a
}

// halted reports whether the steps must end. a may be nil.
func (a *audit) halted() bool { return a != nil && a.err != nil }

// untouched reports whether the last part has had no session yet.
func (a *audit) untouched() bool { return len(a.sessions) == a.earlierSessions }

// beginPart ends every session, and measures what follows by itself.
func (a *audit) beginPart(ctx context.Context, name scenario.PartName) {
	s := &a.statement
	if a.untouched() && s.Last().Name == "" {
		s.Last().Name = name
		return
	}
	a.endAll(ctx)
	until(ctx, a.sw.timeout, func() bool { return !a.sw.delaying() })
	a.awaitAnswers()
	a.closePart(ctx)
	if a.err == nil {
		s.Parts = append(s.Parts, &account.Part{Name: name, Before: s.Last().After})
	}
}

// closePart is for when the part's sessions have ended.
func (a *audit) closePart(ctx context.Context) {
	part := a.statement.Last()
	for _, s := range a.sessions[a.earlierSessions:] {
		if use, hers := s.use(a.player, tel.Digits(a.of.MSISDN)); hers {
			part.Uses = append(part.Uses, use)
		}
	}
	for _, o := range a.obstacles[a.earlierObstacles:] {
		if !o.provoked {
			part.Obstacle = cmp.Or(part.Obstacle, o.reason)
		}
	}
	a.earlierSessions, a.earlierObstacles = len(a.sessions), len(a.obstacles)
	slow, err := a.tester.accounts.Close(ctx, a.of, &a.statement)
	a.slow, a.err = a.slow || slow, err
}

// faultIn tells how far the scenario may have misled the SCP about a session, and for how long it held messages back.
func (p *player) faultIn(s session) (worst account.Fault, delay time.Duration) {
	if !p.provoked(s) {
		return account.NoFault, 0
	}
	for _, f := range p.Faults {
		switch {
		case f.Repeat != nil:
			worst = max(worst, account.Repeated)
		case f.Delay != nil, f.Reorder != nil:
			worst, delay = max(worst, account.Late), delay+f.By
		default:
			worst = account.Lost
		}
	}
	for i, step := range p.Steps {
		switch own := p.subjects[i] == s.progress().step; {
		case step.Abort != nil && own:
			worst = max(worst, account.Aborted)
		case step.Send != nil && own, step.DropLink != nil:
			worst = account.Lost
		}
	}
	return worst, delay
}

// beforeAbort reads the balance while the reservation stands, if the scenario needs to see that. a may be nil.
func (a *audit) beforeAbort(ctx context.Context) {
	if a != nil && a.Needs.Reservation != nil && slices.Contains(a.Needs.Reservation, a.statement.Last().Name) {
		balance, err := a.tester.accounts.Reserving(ctx, a.of, a.statement.Last())
		a.statement.Last().AtAbort, a.err = &balance, err
	}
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
	sets, after := step.Name == config.SetBalanceHook, money.Amount(0)
	a.restores = a.restores || sets
	if sets && idle {
		after, err = *values.Amount, accounts.Set(ctx, a.of, *values.Amount)
	} else {
		_, err = hooks.Run(ctx, step.Name, values)
		if err == nil {
			after, err = read(ctx, a.of)
		}
	}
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

// end reads the balance after the steps, judges, and puts back what set_balance changed. a may be nil.
func (a *audit) end(ctx context.Context) {
	if a == nil {
		return
	}
	if a.err == nil && a.ReadsBalance() {
		a.closePart(ctx)
	}
	if parts := a.statement.Parts; a.err != nil && parts != nil { // the last has no balance after
		a.statement.Parts = parts[:len(parts)-1]
	}
	a.judgement = a.statement.Judge()
	failure := a.err
	if why, ok := errors.AsType[pointless](failure); ok || ctx.Err() != nil {
		a.judgement.Doubt, failure = cmp.Or(string(why), interruption), nil
	}
	if a.restores {
		err := a.tester.accounts.Set(context.WithoutCancel(ctx), a.of, a.opening)
		if err != nil {
			failure = fmt.Errorf("%w; the balance of +%s was not put back to %v", cmp.Or(failure, err), a.of.MSISDN, a.opening)
		}
	}
	if failure != nil {
		a.seen.fail(failure)
	}
}

// check adds the account's expectations that were not met. a may be nil.
func (a *audit) check(l *checklist) {
	if a == nil {
		return
	}
	for _, m := range a.judgement.Misses {
		l.miss(l.Expect.Line(m.Key), m.Want, m.Got)
	}
}

// doubt says why a pass would prove nothing, if it would not. a may be nil.
func (a *audit) doubt() string {
	if a == nil {
		return ""
	}
	return a.judgement.Doubt
}

// balances returns those that were read. a may be nil.
func (a *audit) balances() (all []report.Balance) {
	if a == nil {
		return nil
	}
	for _, p := range a.statement.Parts {
		all = append(all, report.Balance{MSISDN: a.of.MSISDN, Part: string(p.Name), Before: p.Before, After: p.After, Credited: p.Credited, Debit: p.Debit()})
	}
	return all
}

// playConfirmed is playAlone, and plays once more if the verdict on the account may be owed to chance:
// to an SCP that was slower than thought, to calls that came out unequal, or to a change of tariff between them.
// It returns the player whose verdict stands.
func (p *player) playConfirmed(ctx context.Context, access accessOptions) (*player, verdict, error) {
	first, err := p.playAlone(ctx, access)
	a := p.audit
	if a == nil || a.err != nil || ctx.Err() != nil || first.outcome == failed && len(first.unmet) == 0 {
		return p, first, err
	}
	j := &a.judgement
	if len(first.unmet) > len(j.Misses) {
		return p, first, err
	}
	premature := a.slow && (len(a.statement.Parts) > 1 || j.Misses != nil)
	accused := first.outcome == failed && j.OnlyCompared()
	if !premature && !accused && (!j.Uneven || first.outcome == failed) {
		return p, first, err
	}
	again := p.tester.newPlayer(p.testCase, 0)
	again.subscriber, again.seed, again.round = p.subscriber, p.seed, p.round
	second, err := again.playAlone(ctx, access)
	if premature || !accused || second.outcome == failed || second.outcome == interrupted {
		return again, second, err
	}
	miss := j.Misses[0]
	first.outcome, first.unmet = notApplicable, nil
	first.reason = fmt.Sprintf("expected %s, got %s, but not in a second try; the tariff may have changed in the first", miss.Want, miss.Got)
	return p, first, err
}
