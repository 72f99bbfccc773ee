package admin

import (
	"time"

	"github.com/camelswitch/camelswitch/internal/wire/contract"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/trace"
)

// beginTag is the first octet of a TC-BEGIN (Q.773 table 8).
const beginTag = 0x62

// question is a CAP dialogue that the switch has opened and the SCP not yet answered.
type question struct {
	id tcap.TransactionID
	at time.Time
}

// timeAnswer measures the SCP's latency. It decodes only a dialogue's first two messages.
func (h *history) timeAnswer(c *callLog, e *trace.Event) {
	switch {
	case e.Direction == trace.Sent && len(e.Bytes) > 0 && e.Bytes[0] == beginTag && len(c.asked) < maxNotes:
		m, err := tcap.Decode(e.Bytes)
		if err != nil || m.Dialogue.Request == nil {
			return
		}
		if _, _, isCAP := contract.Named(m.Dialogue.Request.ApplicationContext); isCAP {
			c.asked = append(c.asked, question{m.OTID, e.Time})
		}
	case e.Direction == trace.Received && len(c.asked) > 0:
		m, _ := tcap.Decode(e.Bytes) // a broken answer is an answer
		for i, q := range c.asked {
			if q.id == m.DTID {
				h.metrics.latency.Observe(e.Time.Sub(q.at).Seconds())
				c.asked = append(c.asked[:i], c.asked[i+1:]...)
				return
			}
		}
	}
}
