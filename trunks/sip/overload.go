package sip

import (
	"bytes"
	"time"

	"github.com/camelswitch/camelswitch/internal/trunks/rtpport"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

const (
	// tolerableWait is how long a datagram may wait for its turn in a switch that keeps up.
	tolerableWait = 20 * time.Millisecond
	// A queue that stays longer than that for onset is overload, and not a hiccup.
	// The switch then takes any long wait for overload, until there has been none for calm.
	onset = 250 * time.Millisecond
	calm  = time.Second
)

// loadGauge tells overload from how long a peer's datagrams wait, much as CoDel does (RFC 8289).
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

func (s *Server) rank(from peer, called tel.Number) trunks.Precedence {
	if s.cfg.Rank == nil {
		return trunks.Surplus
	}
	return s.cfg.Rank(from.trunk, from.host, called)
}

// beginsEmergencyCall judges a datagram by its first line, for which there is time even in a flood.
func (s *Server) beginsEmergencyCall(from peer, raw []byte) bool {
	rest, invite := bytes.CutPrefix(raw, []byte(methodInvite+" "))
	if !invite {
		return false
	}
	uri, _, _ := bytes.Cut(rest, []byte(" "))
	called, ok := numberIn(address{uri: string(uri)}.parsed())
	return ok && s.rank(from, called) == trunks.Emergency
}

// openPort takes an RTP port, but none of those that are kept for calls of a higher precedence.
func (s *Server) openPort(precedence func() trunks.Precedence) (*media.Endpoint, error) {
	if s.cfg.Rank == nil {
		return s.cfg.Media.Open()
	}
	return rtpport.Open(s.cfg.Media, precedence)
}
