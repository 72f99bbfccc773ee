package dissect

import "github.com/camelswitch/camelswitch/internal/wire/gsmmap"

// IsInterrogation reports whether the message's dialogue is one in which a gsmSCF asks an HLR about a subscriber, or has it change her data.
func (m *Message) IsInterrogation() bool {
	context, _ := gsmmap.ContextNamed(m.Context)
	return context.ID == gsmmap.AnyTimeInfoEnquiry.ID || context.ID == gsmmap.AnyTimeInfoHandling.ID
}
