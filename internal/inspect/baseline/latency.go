package baseline

import (
	"maps"
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
)

// A latency has changed if it has grown or shrunk by half, and by more than jitter explains.
const (
	// medianJitter is that of the median of at least enoughSamples, and singleJitter that of one answer.
	medianJitter  = 20 * time.Millisecond
	singleJitter  = 200 * time.Millisecond
	enoughSamples = 5
)

// latency is how long the SCP took to answer the same operation in both runs.
type latency struct {
	operation string
	old, now  time.Duration
}

type latencies []latency

func (l *latencies) add(old, now *operation) {
	if old.awaits && now.awaits && old.answered != nil && now.answered != nil {
		*l = append(*l, latency{now.name, *old.answered, *now.answered})
	}
}

func (l latency) exceeds(jitter time.Duration) bool {
	least, most := min(l.old, l.now), max(l.old, l.now)
	return most-least > max(jitter, least/2)
}

func (l latency) difference(scenario string) report.Difference {
	return report.Difference{Kind: report.OfLatency, Scenario: scenario, Operation: l.operation, OldLatency: l.old, NewLatency: l.now}
}

// outliers returns the first change in each operation of one scenario.
func (l latencies) outliers(scenario string) (found []report.Difference) {
	for _, one := range l {
		if one.exceeds(singleJitter) && !slices.ContainsFunc(found, func(d report.Difference) bool { return d.Operation == one.operation }) {
			found = append(found, one.difference(scenario))
		}
	}
	return found
}

// shifts returns the operations whose median has changed.
func (l latencies) shifts() (found []report.Difference) {
	old, now := map[string][]time.Duration{}, map[string][]time.Duration{}
	for _, one := range l {
		old[one.operation], now[one.operation] = append(old[one.operation], one.old), append(now[one.operation], one.now)
	}
	for _, operation := range slices.Sorted(maps.Keys(old)) {
		medians := latency{operation, median(old[operation]), median(now[operation])}
		if len(old[operation]) >= enoughSamples && medians.exceeds(medianJitter) {
			found = append(found, medians.difference(""))
		}
	}
	return found
}

func median(all []time.Duration) time.Duration {
	slices.Sort(all)
	return all[len(all)/2]
}

// explainedBy reports whether a scenario's latency has only moved with the whole run's.
func explainedBy(shifts []report.Difference, d report.Difference) bool {
	return slices.ContainsFunc(shifts, func(shift report.Difference) bool {
		apart := (d.NewLatency - d.OldLatency) - (shift.NewLatency - shift.OldLatency)
		return shift.Operation == d.Operation && apart.Abs() <= singleJitter
	})
}
