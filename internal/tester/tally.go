package tester

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/camelswitch/camelswitch/internal/monitor"
	"github.com/camelswitch/camelswitch/internal/report"
)

// histogram counts durations in bounded memory, each to within 1%.
type histogram struct {
	// counts[i] is of those up to growth to the power of i, in microseconds.
	counts  [2300]int
	total   int
	longest time.Duration
}

const growth = 1.01

func (h *histogram) add(d time.Duration) {
	i := math.Ceil(math.Log(max(float64(d)/float64(time.Microsecond), 1)) / math.Log(growth))
	h.counts[min(int(i), len(h.counts)-1)]++
	h.total++
	h.longest = max(h.longest, d)
}

func (h *histogram) percentile(p int) time.Duration {
	rank := (h.total*p + 99) / 100
	for i, n := range h.counts {
		if rank -= n; rank <= 0 {
			return min(time.Duration(math.Pow(growth, float64(i))*float64(time.Microsecond)), h.longest)
		}
	}
	return h.longest
}

func (h *histogram) percentiles() report.Percentiles {
	return report.Percentiles{Count: h.total, P50: h.percentile(50), P90: h.percentile(90), P99: h.percentile(99), Max: h.longest}
}

// result is how one call of a load came out. The zero value is completed.
type result struct {
	gapped  bool
	failure string
}

const (
	// maxFindings and maxCauses bound what a load remembers of an SCP that is wrong in every call.
	maxFindings = 200
	maxCauses   = 50
)

// tally counts a load's calls. It is safe for concurrent use.
type tally struct {
	mu       sync.Mutex
	load     report.Load
	current  report.Sample
	active   int
	causes   map[string]int
	findings []monitor.Finding
	// whole is of the run, and recent of the current sample.
	whole, recent histogram
}

// offer counts a call, and reports whether there is room for it. A limit of zero is none.
func (t *tally) offer(limit int) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.current.Attempted++
	t.active++
	return limit == 0 || t.active <= limit
}

func (t *tally) count(r result) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.active--
	switch {
	case r.failure != "":
		if t.causes[r.failure] == 0 && len(t.causes) >= maxCauses {
			r.failure = "other causes"
		}
		t.current.Failed++
		t.causes[r.failure]++
	case r.gapped:
		t.current.Gapped++
	default:
		t.current.Completed++
	}
}

func (t *tally) answered(latency time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.whole.add(latency)
	t.recent.add(latency)
}

func (t *tally) find(f monitor.Finding) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.findings) < maxFindings {
		t.findings = append(t.findings, f)
	}
}

// sample closes the current interval.
func (t *tally) sample(at time.Duration) report.Sample {
	t.mu.Lock()
	defer t.mu.Unlock()
	s, l := t.current, &t.load
	s.At, s.Active, s.Latency = at, t.active, t.recent.percentiles()
	t.current, t.recent = report.Sample{}, histogram{}
	l.Attempted, l.Completed, l.Failed, l.Gapped = l.Attempted+s.Attempted, l.Completed+s.Completed, l.Failed+s.Failed, l.Gapped+s.Gapped
	l.Series = append(l.Series, s)
	return s
}

// total returns the load as far as it has been sampled.
func (t *tally) total() (*report.Load, []monitor.Finding) {
	t.mu.Lock()
	defer t.mu.Unlock()
	l := t.load
	l.Latency = t.whole.percentiles()
	for name, n := range t.causes {
		l.Errors = append(l.Errors, report.Count{Name: name, Count: n})
	}
	slices.SortFunc(l.Errors, func(a, b report.Count) int { return cmp.Or(b.Count-a.Count, cmp.Compare(a.Name, b.Name)) })
	return &l, t.findings
}
