package hlrclient

import (
	"cmp"
	"fmt"
	"strconv"
	"sync"
	"time"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// RoamingNumbers is a range of international numbers that lead to this switch. The zero value has none.
type RoamingNumbers struct {
	First tel.Digits
	Count uint32
	// Hold is how long a number waits for its call: 30 seconds if zero.
	Hold time.Duration
}

// Check says what is wrong with the range, or returns nil.
func (r RoamingNumbers) Check() error {
	if r.Count == 0 {
		return nil
	}
	first, err := strconv.ParseUint(string(r.First), 10, 63)
	if err != nil || len(strconv.FormatUint(first+uint64(r.Count)-1, 10)) > len(r.First) {
		return fmt.Errorf("%q cannot be the first of %d roaming numbers of one length", r.First, r.Count)
	}
	return nil
}

// roamingPool gives numbers out in turn, so that a late call rarely meets one that was given out again.
type roamingPool struct {
	RoamingNumbers
	last tel.Digits

	mu   sync.Mutex
	next uint32
	held map[tel.Digits]heldNumber
}

type heldNumber struct {
	visit *Visit
	until time.Time
}

func newRoamingPool(r RoamingNumbers) *roamingPool {
	r.Hold = cmp.Or(r.Hold, 30*time.Second)
	return &roamingPool{RoamingNumbers: r, last: advance(r.First, uint64(max(r.Count, 1)-1)), held: map[tel.Digits]heldNumber{}}
}

func (p *roamingPool) allocate(v *Visit) (tel.Digits, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	for range p.Count {
		number := advance(p.First, uint64(p.next))
		p.next = (p.next + 1) % p.Count
		if !now.Before(p.held[number].until) {
			p.held[number] = heldNumber{v, now.Add(p.Hold)}
			return number, true
		}
	}
	return "", false
}

// Claim implements [Register].
func (c *Client) Claim(number tel.Digits) (visit *Visit, inPool bool) {
	p := c.roaming
	if p.Count == 0 || len(number) != len(p.First) || number < p.First || number > p.last {
		return nil, false
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if held := p.held[number]; time.Now().Before(held.until) {
		visit = held.visit
	}
	delete(p.held, number)
	return visit, true
}
