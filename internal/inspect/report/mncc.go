package report

import (
	"bytes"
	"fmt"

	"github.com/camelswitch/camelswitch/internal/inspect/dissect"
	"github.com/camelswitch/camelswitch/internal/wire/mncc"
	"github.com/camelswitch/camelswitch/trace"
)

// callReference is one call on an MNCC trunk.
type callReference struct {
	trunk string
	value uint32
}

func (l *Ladder) readMNCC(row *Row, e *trace.Event) {
	m, err := mncc.Decode(e.Bytes)
	row.Kind, row.Summary, row.bytes = MNCCRow, m.Type.String(), bytes.Clone(e.Bytes)
	row.tree = func() dissect.Node {
		n := dissect.Node{Name: m.Type.String()}
		for _, f := range m.Fields() {
			n.Children = append(n.Children, dissect.Node{Name: f.Name, Value: f.Value})
		}
		return n
	}
	switch {
	case err != nil:
		row.Summary += " (malformed)"
	case m.Cause != nil:
		row.Summary += fmt.Sprintf(" (cause %d)", m.Cause.Value)
	case m.Called != nil:
		row.Summary += " " + m.Called.String()
	}
	if len(m.Facility) > 0 {
		row.Summary += " " + m.Facility.String()
	}

	reference := callReference{e.Peer, m.Reference}
	if l.byReference[reference] == nil {
		role, number, phone := Called, m.Called, string(m.IMSI)
		if m.Type == mncc.SetupInd {
			role, number = Caller, m.Calling
		}
		if number != nil {
			phone = number.String()
		}
		if l.byReference == nil {
			l.byReference = map[callReference]*Lane{}
		}
		l.byReference[reference] = l.party(role, phone, e.Peer)
	}
	l.connect(row, l.byReference[reference], e.Direction)
}
