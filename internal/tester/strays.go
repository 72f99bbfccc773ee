package tester

import (
	"slices"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/trace"
)

// partStrays takes out the messages to a transaction that nobody here began, the Aborts that answer them, and the sessions that are aside.
func partStrays(all []trace.Event, aside []trace.CallID) (events []trace.Event, strays report.Call) {
	known := map[addressee]bool{}
	for _, e := range all {
		if slices.Contains(aside, e.Call) {
			strays.Events = append(strays.Events, e)
			continue
		}
		if e.Kind == trace.TCAP {
			h := tcap.DecodeHeader(e.Bytes)
			if e.Call == 0 && !h.DTID.IsZero() && !known[addressee{h.DTID, e.Direction}] {
				strays.Events = append(strays.Events, e)
				continue
			}
			known[addressee{h.OTID, opposite(e.Direction)}] = true
		}
		events = append(events, e)
	}
	return events, strays
}
