package tester

import (
	"context"
	"fmt"
)

// retries is how many more plays a failed comparison must pass to be put down to chance.
// One would let off most SCPs that err in every few calls.
const retries = 3

// playConfirmed is playAlone, and plays again if the verdict on the account may be owed to chance:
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
	for range retries {
		again := p.tester.newPlayer(p.testCase, 0)
		again.subscriber, again.seed, again.round, again.priceFirst = p.subscriber, p.seed, p.round, a.priced
		later, err := again.playAlone(ctx, access)
		if premature || !accused || later.outcome == failed || later.outcome == interrupted {
			return again, later, err
		}
	}
	miss := j.Misses[0]
	first.outcome, first.unmet = notApplicable, nil
	first.reason = fmt.Sprintf("expected %s, got %s, but not in %d more tries; the tariff may have changed in the first", miss.Want, miss.Got, retries)
	return p, first, err
}
