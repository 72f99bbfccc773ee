package monitor

import "github.com/camelswitch/camelswitch/internal/inspect/monitor/judge"

// Services returns the parts.
func Services() []*judge.Service { return services[:] }

// Kept counts what the monitor holds about dialogues and calls.
func (m *Monitor) Kept() int {
	n := len(m.dialogues) + len(m.byCall) + len(m.opened)
	for _, r := range m.relationships {
		n += r.Kept()
	}
	return n
}
