package dissect

import "github.com/camelswitch/camelswitch/internal/wire/gsmmap"

// IsInterrogation reports whether the message's dialogue is a gsmSCF's AnyTimeInterrogation of an HLR.
func (m *Message) IsInterrogation() bool {
	context, _ := gsmmap.ContextNamed(m.Context)
	return context.ID == gsmmap.AnyTimeInfoEnquiry.ID
}
