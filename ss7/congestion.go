package ss7

import (
	"sync"
	"time"
)

// The steps and timers by which traffic is reduced: Ta and Td of Q.714 5.2.4,
// which are T29 and T30 of Q.764 2.10.2.
const (
	congestionSteps = 4
	tAttack         = 300 * time.Millisecond
	tDecay          = 5 * time.Second
)

// congestion holds back new calls and dialogues towards the point codes that
// SCON names. Those under way go on, since ending them would only add traffic.
type congestion struct {
	mu          sync.Mutex
	restriction map[PointCode]restriction
}

type restriction struct {
	// step is how many in congestionSteps were refused at the time raised.
	step   int
	raised time.Time
	// credit spreads the refusals evenly.
	credit int
}

func (r *restriction) current() int { return max(0, r.step-int(time.Since(r.raised)/tDecay)) }

// report takes an SCON, which either tells of congestion or of its end.
func (c *congestion) report(affected *pointCodeSet, congested bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.restriction == nil {
		c.restriction = map[PointCode]restriction{}
	}
	for pc := range PointCode(maxPointCode + 1) {
		if !affected.has(pc) {
			continue
		}
		switch r := c.restriction[pc]; {
		case !congested:
			delete(c.restriction, pc)
		case time.Since(r.raised) >= tAttack:
			r.step, r.raised = min(r.current()+1, congestionSteps), time.Now()
			c.restriction[pc] = r
		}
	}
}

func (c *congestion) admit(pc PointCode) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	r, restricted := c.restriction[pc]
	if !restricted {
		return true
	}
	r.credit += r.current()
	admitted := r.credit < congestionSteps
	r.credit %= congestionSteps
	c.restriction[pc] = r
	return admitted
}
