package dissect

import (
	"fmt"

	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// IsNotification reports whether the message's dialogue tells a gsmSCF of a supplementary service, a mobility event or changed data.
func (m *Message) IsNotification() bool { return notifies(m.Context) }

func notifies(name []byte) bool {
	context, _ := gsmmap.ContextNamed(name)
	return context == gsmmap.SSInvocationNotification || context == gsmmap.MMEventReporting || context == gsmmap.SubscriberDataModificationNotification
}

// IsResumption reports whether the message's dialogue is between a visited MSC and a gateway.
func (m *Message) IsResumption() bool {
	context, _ := gsmmap.ContextNamed(m.Context)
	return context.ID == gsmmap.CallControlTransfer.ID
}

// forwardingNames has the reasons of ResumeCallHandling (TS 23.078 table 4.1).
var forwardingNames = map[tel.RedirectionReason]string{
	tel.RedirectedBusy: "busy", tel.RedirectedNoReply: "no reply", tel.RedirectedNotReachable: "not reachable", tel.RedirectedUnconditional: "deflection",
}

// mapHighlights is [highlights] for MAP.
func mapHighlights(v gsmmap.Value) (notes []string) {
	switch arg := v.(type) {
	case *gsmmap.SSInvocationNotificationArg:
		notes = []string{arg.EventName()}
		for _, n := range arg.Numbers {
			notes = append(notes, n.String())
		}
	case *gsmmap.NoteMMEventArg:
		notes = []string{fmt.Sprint("key ", arg.ServiceKey), arg.EventName()}
	case *gsmmap.ResumeCallHandlingArg:
		if to, reason, _ := arg.ForwardingData.Destination(); to != nil {
			notes = []string{forwardingNames[reason], to.String()}
		}
		notes = append(notes, when(arg.OCSI != nil, "O-CSI"), when(arg.DCSI != nil, "D-CSI"))
	default:
		notes = anyTimeHighlights(v)
	}
	return notes
}
