package vlr

import (
	"cmp"
	"fmt"
	"strconv"
	"sync"
	"time"

	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Visit is what the HLR told about a call when it asked for a roaming number (TS 23.078 4.6.7.3).
type Visit struct {
	MSISDN               tel.Digits
	GMSC                 tel.Digits
	Reference            []byte
	AlertingPattern      *tel.AlertingPattern
	SuppressAnnouncement bool
	SuppressVTCSI        bool
	// Resumable says that the GMSC may take the call back, and Gateway which CAMEL it has.
	Resumable bool
	Gateway   gsmmap.CamelInfo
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
	return &roamingPool{RoamingNumbers: r, last: r.number(max(r.Count, 1) - 1), held: map[tel.Digits]heldNumber{}}
}

func (r RoamingNumbers) number(i uint32) tel.Digits {
	first, _ := strconv.ParseUint(string(r.First), 10, 64) // only an empty range may have another
	return tel.Digits(fmt.Sprintf("%0*d", len(r.First), first+uint64(i)))
}

func (p *roamingPool) allocate(visit *Visit) (tel.Digits, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	for range p.Count {
		number := p.number(p.next)
		p.next = (p.next + 1) % p.Count
		if !now.Before(p.held[number].until) {
			p.held[number] = heldNumber{visit, now.Add(p.Hold)}
			return number, true
		}
	}
	return "", false
}

// Claim takes the call that a roaming number was given out for, if any, and frees the number.
func (v *VLR) Claim(number tel.Digits) (visit *Visit, inPool bool) {
	p := v.roaming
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
