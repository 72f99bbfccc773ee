// Package rtpport shares a switch's last RTP ports among the calls of all its trunks.
package rtpport

import (
	"fmt"

	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/trunks"
)

// Open takes a port, but none of those that are kept for calls of a higher precedence. That is asked for only when it matters.
func Open(pool *media.Pool, precedence func() trunks.Precedence) (*media.Endpoint, error) {
	size := pool.Size()
	if free := size - pool.InUse(); free > 0 && free <= kept(size, trunks.Surplus) && free <= kept(size, precedence()) {
		return nil, fmt.Errorf("%w: the last %d are kept for emergency calls and for peers with few calls", media.ErrNoPort, free)
	}
	return pool.Open()
}

// kept is how many of a pool's ports a call of precedence p must leave free.
func kept(size int, p trunks.Precedence) int {
	const oneCall, smallestPool = 2, 8
	if p == trunks.Emergency || size < smallestPool {
		return 0
	}
	n := max(size/64, oneCall)
	if p == trunks.Surplus {
		n += size / 32
	}
	return n
}
