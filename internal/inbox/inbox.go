// Package inbox gives a piece of state one owner: functions posted from any
// goroutine run one at a time, in order, so the state needs no lock.
package inbox

import "sync"

// Inbox runs posted functions in order. It holds a goroutine only while it has
// work, so an idle call costs no stack. The zero value is ready to use.
type Inbox struct {
	// OnPanic, if set, is called in place of crashing when a posted function
	// panics. It runs as the owner, still on the stack that panicked.
	OnPanic func(*Panic)

	mu      sync.Mutex
	queue   []func()
	spare   []func()
	running bool
}

// Post queues f. It never blocks and never runs f itself.
func (in *Inbox) Post(f func()) {
	in.mu.Lock()
	in.queue = append(in.queue, f)
	idle := !in.running
	in.running = true
	in.mu.Unlock()
	if idle {
		go in.drain()
	}
}

// Do is [Inbox.Post] for a caller who holds no lock that f could need. If the
// inbox is idle it runs f itself, which saves a goroutine.
func (in *Inbox) Do(f func()) {
	in.mu.Lock()
	if in.running {
		in.queue = append(in.queue, f)
		in.mu.Unlock()
		return
	}
	in.running = true
	in.mu.Unlock()
	in.run(f)
	in.mu.Lock()
	more := len(in.queue) > 0
	in.running = more
	in.mu.Unlock()
	if more {
		go in.drain()
	}
}

func (in *Inbox) drain() {
	growStack(0)
	for {
		in.mu.Lock()
		batch := in.queue
		if len(batch) == 0 {
			in.running = false
			in.mu.Unlock()
			return
		}
		in.queue, in.spare = in.spare[:0], batch
		in.mu.Unlock()
		for i, f := range batch {
			batch[i] = nil
			in.run(f)
		}
	}
}

func (in *Inbox) run(f func()) {
	if in.OnPanic != nil {
		defer Recover(in.OnPanic)
	}
	f()
}

// growStack gives a new goroutine the stack that a call's work needs, while
// there is nothing on it to copy. Growing step by step cost a tenth of all CPU time.
//
//go:noinline
func growStack(i uint8) byte {
	var frame [10 << 10]byte
	return frame[i]
}
