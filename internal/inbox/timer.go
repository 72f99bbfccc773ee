package inbox

import (
	"sync/atomic"
	"time"
)

var running atomic.Int64

// Timers returns the number of timers running in the process, to tell whether any was left behind.
func Timers() int { return int(running.Load()) }

// Poster queues a function for the owner of some state, as [Inbox] does.
type Poster interface {
	Post(func())
}

// Timer runs a function as the owner after a delay. Only the owner may use it.
// A timer that was stopped or restarted never fires late, even if its expiry
// was already queued. The zero value is a stopped timer.
type Timer struct {
	clock *time.Timer
}

// Start arranges for owner to run f after d, in place of any earlier arrangement.
func (t *Timer) Start(owner Poster, d time.Duration, f func()) {
	t.Stop()
	var clock *time.Timer
	clock = time.AfterFunc(d, func() {
		owner.Post(func() {
			if t.clock == clock {
				t.Stop()
				f()
			}
		})
	})
	t.clock = clock
	running.Add(1)
}

// Stop cancels the timer, if it is running.
func (t *Timer) Stop() {
	if t.clock != nil {
		t.clock.Stop()
		t.clock = nil
		running.Add(-1)
	}
}

// Running reports whether the timer was started and has neither fired nor been stopped.
func (t *Timer) Running() bool { return t.clock != nil }
