package media

const (
	// mixDelay is how long audio waits to be mixed, so that late packets are in time.
	mixDelay = 2 * frame
	// trimPeriod is how long the wait must have been needlessly long before it is cut.
	trimPeriod = 2000 * millisecond
	// jitterRoom holds the longest packet, and more than maxJitter besides.
	jitterRoom = 8192
)

// jitterBuffer lays one party's packets out by their timestamps, for the mixer
// to take at its own pace.
type jitterBuffer struct {
	ring       [jitterRoom]int16 // silent outside head to tail
	head, tail ticks
	newest     placed

	// The least time that any packet had to spare since the position watched.
	spare, watched ticks
}

func (b *jitterBuffer) put(p *packet) {
	at, continues := b.newest.extend(p)
	if b.newest.overtook(p) {
		if at < b.newest.at {
			b.write(at, p)
		}
		return
	}
	if !continues || at < max(b.head, b.tail) || at > b.head+mixDelay+maxJitter {
		at = max(b.head+mixDelay, b.tail)
		if at > b.head+mixDelay+maxJitter {
			b.skip(b.tail - b.head - mixDelay)
		}
		b.spare, b.watched = at-b.head, b.head
	}
	b.newest, b.tail = place(p, at), at+p.length
	b.write(at, p)

	// A sender whose clock is fast, or a rush after a stall, must not add delay for good.
	b.spare = min(b.spare, at-b.head)
	if b.head-b.watched >= trimPeriod {
		if b.spare > mixDelay+frame {
			b.skip(b.spare - mixDelay)
		}
		b.spare, b.watched = at-b.head, b.head
	}
}

// write stores the part of p that is not too late.
func (b *jitterBuffer) write(at ticks, p *packet) {
	for t := max(at, b.head); t < min(at+p.length, b.tail); t++ {
		b.ring[t%jitterRoom] = p.samples()[t-at]
	}
}

func (b *jitterBuffer) skip(n ticks) {
	for range n {
		b.ring[b.head%jitterRoom] = 0
		b.head++
	}
}

// take gives the next frame, with silence for what has not come.
func (b *jitterBuffer) take(samples *[frame]int16) {
	for i := range frame {
		samples[i] = b.ring[(b.head+i)%jitterRoom]
	}
	b.skip(frame)
}
