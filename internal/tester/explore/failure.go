package explore

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/tester"
)

const (
	// maxKinds bounds the kinds of failure that are told apart, and maxShrunk those that are shrunk.
	maxKinds  = 50
	maxShrunk = 10
	otherKind = "other failures"
	// examples is how many stories of one kind are tried for one that repeats, and repeats how often each is.
	examples = 3
	repeats  = 3
)

// failure is the stories that failed in one way.
type failure struct {
	kind string
	// count is of them all but the survey's, and first is the number of the earliest.
	count, first int
	// simplest has a few of them, in order.
	simplest []told
}

func (e *explorer) failureOf(kind string, number int) *failure {
	find := func() int { return slices.IndexFunc(e.failures, func(f *failure) bool { return f.kind == kind }) }
	if find() < 0 && len(e.failures) >= maxKinds {
		kind = otherKind
	}
	if find() < 0 {
		e.failures = append(e.failures, &failure{kind: kind, first: number})
	}
	return e.failures[find()]
}

func (f *failure) add(t told) {
	if t.number != 0 {
		f.count++
	}
	f.first, f.simplest = min(f.first, t.number), append(f.simplest, t)
	slices.SortFunc(f.simplest, func(a, b told) int { return cmp.Or(compare(a.story, b.story), a.number-b.number) })
	f.simplest = slices.Delete(f.simplest, min(len(f.simplest), examples), len(f.simplest))
}

// finding is a kind of failure as it is told.
type finding struct {
	told
	// repetition says whether it fails again.
	repetition string
}

const unrepeated = "It did not repeat, so its file may pass."

// excusable reports whether all that failed were balances, each after a story in which the SCP lost track of a call.
func (f *failure) excusable() bool {
	return f.count <= examples && !slices.ContainsFunc(f.simplest, func(t told) bool { return !t.excused || t.result.Unmet == nil })
}

// conclude shrinks a kind of failure, saves it, and returns it as the scenario that its file is.
func (e *explorer) conclude(ctx context.Context, f *failure, index int) (*report.Scenario, error) {
	found := finding{told: f.simplest[0], repetition: "It was not played again."}
	if index < maxShrunk && ctx.Err() == nil && e.runner.Halted() == "" {
		e.Progress.Shrinking(f.kind)
		found = e.examine(ctx, f)
	}
	name := fmt.Sprintf("explore-%d-%d", e.Seed, index+1)
	s := found.result.Scenario
	s.Name, s.Description = "explore/"+strings.TrimPrefix(name, "explore-"), e.describe(f, found)
	s.Story = append(found.head(), found.lines()...)
	s.Unmet = slices.Clone(s.Unmet)
	for i := range s.Unmet {
		s.Unmet[i].Where = ""
	}
	if found.repetition == unrepeated && f.excusable() {
		s.Verdict, s.Reason = report.Skipped, "it did not repeat, and the SCP may have been settling an earlier story in which a message was lost"
	}

	path := filepath.Join(e.Folder, name+".yaml")
	err := os.MkdirAll(e.Folder, 0o750)
	if err == nil {
		err = os.WriteFile(path, found.file(s.Name, s.Description, e.accounts), 0o644)
	}
	if err != nil {
		return &s, fmt.Errorf("a failing story was not saved: %w", err)
	}
	s.File = path
	s.Capture, err = found.result.WriteCapture(e.Folder, name)
	return &s, err
}

func (e *explorer) describe(f *failure, found finding) string {
	origin := fmt.Sprintf("Story %d of seed %d", found.number, e.Seed)
	if found.number == 0 {
		origin = "A plain story"
	}
	if !slices.ContainsFunc(f.simplest, func(t told) bool { return t.String() == found.String() }) {
		origin += ", shrunk"
	}
	return fmt.Sprintf("%s. %d of the stories failed in this way. %s", origin, f.count, found.repetition)
}

// examine finds a story of a kind that repeats, and shrinks it. It prefers the
// first subscriber, for whom the test command plays a single file.
func (e *explorer) examine(ctx context.Context, f *failure) finding {
	for _, t := range f.simplest {
		for _, subscriber := range slices.Compact([]int{0, t.subscriber}) {
			again := t
			again.subscriber = subscriber
			if result, _ := e.repeat(ctx, again, 1); result != nil {
				again.result = result
				return e.shorten(ctx, again)
			}
		}
	}
	if ctx.Err() != nil {
		return finding{told: f.simplest[0], repetition: "The run was interrupted before it had repeated."}
	}
	return finding{told: f.simplest[0], repetition: unrepeated}
}

// repeat plays a story again, until it has failed as before enough times or has had its repeats. It returns the last such failure.
func (e *explorer) repeat(ctx context.Context, t told, enough int) (last *tester.Result, failures int) {
	for i := 0; i < repeats && failures < enough && ctx.Err() == nil; i++ {
		if result := e.tell(ctx, t.story, t.number, t.subscriber).result; result.Kind == t.result.Kind {
			last, failures = result, failures+1
		}
	}
	return last, failures
}

// shorten shrinks a story that has repeated.
func (e *explorer) shorten(ctx context.Context, t told) finding {
	found := finding{told: t, repetition: "It has failed twice."}
	short := t
	short.story = shrink(t.story, func(candidates []story) int {
		i := e.firstFailing(ctx, t, candidates)
		if i >= 0 {
			e.Progress.Shrunk(candidates[i].String())
		}
		return i
	})
	if result, failures := e.repeat(ctx, short, repeats); result != nil {
		short.result = result
		found.told, found.repetition = short, fmt.Sprintf("It failed %d of %d more plays.", failures, repeats)
	}
	if t.subscriber != 0 {
		found.repetition += fmt.Sprintf(" It repeats for %v and not for the first subscriber, so make her the first.", e.runner.Subscriber(uint64(t.subscriber)))
	}
	return found
}

// sideBySide is how many simpler stories are tried at once. Most rounds end among the first few.
const sideBySide = 8

// firstFailing returns the index of the first story that fails as t did, or -1.
func (e *explorer) firstFailing(ctx context.Context, t told, stories []story) int {
	side := min(e.side, sideBySide)
	if t.subscriber != 0 { // it may be hers alone
		side = 1
	}
	for start := 0; start < len(stories) && ctx.Err() == nil && e.runner.Halted() == ""; start += side {
		fails := make([]bool, min(side, len(stories)-start))
		var plays sync.WaitGroup
		for i := range fails {
			plays.Go(func() {
				fails[i] = e.tell(ctx, stories[start+i], t.number, t.subscriber+i).result.Kind == t.result.Kind
			})
		}
		plays.Wait()
		if i := slices.Index(fails, true); i >= 0 {
			return start + i
		}
	}
	return -1
}
