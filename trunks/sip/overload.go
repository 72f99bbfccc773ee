package sip

import "time"

const (
	// tolerableWait is how long a datagram may wait for its turn in a switch that keeps up.
	tolerableWait = 20 * time.Millisecond
	// A queue that stays longer than that for onset is overload, and not a hiccup.
	// The switch then takes any long wait for overload, until there has been none for calm.
	onset = 250 * time.Millisecond
	calm  = time.Second
)

// loadGauge tells overload from how long datagrams wait, much as CoDel does (RFC 8289).
type loadGauge struct {
	// slowSince is when waits became too long, and zero while they are not.
	slowSince time.Time
	lastShed  time.Time
}

// overloaded notes a datagram's wait, and reports whether a new call must be refused.
func (g *loadGauge) overloaded(arrived, now time.Time) bool {
	switch {
	case now.Sub(arrived) < tolerableWait:
		g.slowSince = time.Time{}
		return false
	case g.slowSince.IsZero():
		g.slowSince = now
	}
	if now.Sub(g.slowSince) < onset && now.Sub(g.lastShed) > calm {
		return false
	}
	g.lastShed = now
	return true
}
