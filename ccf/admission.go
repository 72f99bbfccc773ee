package ccf

import (
	"time"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Limits bounds the work that a switch takes on. Zero is no limit. Calls past a
// limit are refused at once with cause 42, and leave no record.
type Limits struct {
	Calls int
	// Rate is new calls a second. A second's worth may come at once.
	Rate int
}

// admission decides whether there is room for a call. The switch's lock guards it.
type admission struct {
	draining bool
	// busyUntil is when the calls admitted so far will have been paid for at the plan's rate.
	busyUntil time.Time
	refused   uint64
}

// refusal returns why there is no room, or zero.
func (a *admission) refusal(limits Limits, calls int) tel.CauseValue {
	if a.draining {
		return tel.TemporaryFailure
	}
	if limits.Calls > 0 && calls >= limits.Calls {
		return tel.SwitchingEquipmentCongestion
	}
	if limits.Rate > 0 {
		now := time.Now()
		if a.busyUntil.Before(now) {
			a.busyUntil = now
		}
		if a.busyUntil.Sub(now) >= time.Second {
			return tel.SwitchingEquipmentCongestion
		}
		a.busyUntil = a.busyUntil.Add(time.Second / time.Duration(limits.Rate))
	}
	return 0
}

// Drain makes the switch refuse new calls from now on. Calls in progress go on.
func (s *Switch) Drain() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.admission.draining = true
}

// Counts is how many calls a switch has had.
type Counts struct {
	Active            int
	Admitted, Refused uint64
	Draining          bool
}

// Counts returns the counts so far.
func (s *Switch) Counts() Counts {
	s.mu.Lock()
	defer s.mu.Unlock()
	return Counts{Active: len(s.calls), Admitted: uint64(s.last), Refused: s.admission.refused, Draining: s.admission.draining}
}
