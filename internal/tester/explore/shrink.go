package explore

import (
	"iter"
	"slices"
	"time"
)

// maxTries bounds the stories that are played to shrink one failure.
const maxTries = 300

// shrink returns the simplest story that it finds to fail as s does. firstFailing plays
// some stories, and returns the index of the first that does, or -1.
func shrink(s story, firstFailing func([]story) int) story {
	tried := map[string]bool{s.String(): true}
	for len(tried) <= maxTries {
		var untried []story
		listed := map[string]bool{}
		for c := range s.simpler() {
			if text := c.String(); len(c.sessions()) > 0 && !tried[text] && !listed[text] && len(tried)+len(untried) <= maxTries {
				untried, listed[text] = append(untried, c), true
			}
		}
		i := firstFailing(untried)
		if i < 0 {
			break
		}
		// Only those before it count, so that the outcome is the same however many are played side by side.
		for _, c := range untried[:i+1] {
			tried[c.String()] = true
		}
		s = untried[i]
	}
	return s
}

// simpler yields the stories that are one change simpler, the greatest changes first.
func (s story) simpler() iter.Seq[story] {
	return func(yield func(story) bool) {
		for _, change := range slices.Concat(s.wholeCuts(), s.stepCuts(), s.fieldCuts(), s.timeCuts()) {
			c := s.clone()
			change(&c)
			c.joinWaits()
			if !yield(c) {
				return
			}
		}
	}
}

// change makes a copy of a story simpler.
type change func(*story)

func without[T any](list []T, i int) []T { return slices.Delete(list, i, i+1) }

func (s story) wholeCuts() (all []change) {
	for _, n := range s.sessions() {
		all = append(all, func(c *story) { c.steps = slices.DeleteFunc(c.steps, func(t step) bool { return t.session == n }) })
	}
	all = append(all,
		func(c *story) { c.keys, c.settings, c.faults = nil, nil, nil },
		func(c *story) { c.keys, c.settings = nil, nil },
		func(c *story) { c.steps = slices.DeleteFunc(c.steps, isWait) },
	)
	for i := range s.faults {
		all = append(all, func(c *story) { c.faults = without(c.faults, i) })
	}
	return all
}

func (s story) stepCuts() (all []change) {
	for i := len(s.steps) / 2; i < len(s.steps)-1; i++ {
		all = append(all, func(c *story) { c.steps = c.steps[:i] })
	}
	for i, t := range slices.Backward(s.steps) {
		if !t.begins {
			all = append(all, func(c *story) { c.steps = without(c.steps, i) })
		}
	}
	// Where the sum of two waits matters, one can take the other's time.
	for i, from := range s.steps {
		for j, to := range s.steps {
			if i != j && isWait(from) && isWait(to) && !slices.ContainsFunc(s.steps[min(i, j)+1:max(i, j)], isWait) {
				all = append(all, func(c *story) {
					c.steps[j].wait += from.wait
					c.steps = without(c.steps, i)
				})
			}
		}
	}
	return all
}

func isWait(s step) bool { return s.verb == waitVerb }

func (s story) fieldCuts() (all []change) {
	for i := range s.keys {
		all = append(all, func(c *story) { c.keys = without(c.keys, i) })
	}
	for i := range s.settings {
		all = append(all, func(c *story) { c.settings = without(c.settings, i) })
	}
	for i, t := range s.steps {
		for j, f := range t.fields {
			if !f.needed {
				all = append(all, func(c *story) { c.steps[i].fields = without(c.steps[i].fields, j) })
			}
		}
	}
	if slices.IsSortedFunc(slices.DeleteFunc(slices.Clone(s.steps), isWait), func(a, b step) int { return a.session - b.session }) {
		all = append(all, func(c *story) { c.apart = true })
	}
	return all
}

func (s story) timeCuts() (all []change) {
	for i, t := range s.steps {
		for _, d := range shorter(t.wait) {
			all = append(all, func(c *story) { c.steps[i].wait = d })
		}
	}
	for i, f := range s.faults {
		for _, d := range shorter(f.by) {
			all = append(all, func(c *story) { c.faults[i].by = d })
		}
	}
	return all
}

// shorter returns round times below d, shortest first. They stay some way from
// the least that fails, where the file would fail only now and then.
func shorter(d time.Duration) (times []time.Duration) {
	const step = 500 * time.Millisecond
	for _, t := range []time.Duration{100 * time.Millisecond, step, (d / 2).Truncate(step), d.Truncate(time.Second), (d - 1).Truncate(step)} {
		if t > 0 && t < d {
			times = append(times, t)
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// joinWaits makes one of those that follow each other, and drops one before anything has begun.
func (s *story) joinWaits() {
	var kept []step
	begun := false
	for _, t := range s.steps {
		begun = begun || t.begins
		switch {
		case !isWait(t):
			kept = append(kept, t)
		case !begun:
		case isWait(kept[len(kept)-1]):
			kept[len(kept)-1].wait += t.wait
		default:
			kept = append(kept, t)
		}
	}
	s.steps = kept
}
