package dissect

import (
	"fmt"

	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
)

// IsAnyTime reports whether the message's dialogue is one in which a gsmSCF asks an HLR about a subscriber, or has it change her data.
func (m *Message) IsAnyTime() bool {
	context, _ := gsmmap.ContextNamed(m.Context)
	return context.ID == gsmmap.AnyTimeInfoEnquiry.ID || context.ID == gsmmap.AnyTimeInfoHandling.ID
}

// asksHLR is that for the versions whose types are declared.
func asksHLR(name []byte) bool {
	context, _ := gsmmap.ContextNamed(name)
	return context == gsmmap.AnyTimeInfoEnquiry || context == gsmmap.AnyTimeInfoHandling
}

// anyTimeHighlights is [highlights] for these operations, and for the notification of a change.
func anyTimeHighlights(v gsmmap.Value) (notes []string) {
	if subscriber, _, ok := gsmmap.Parties(v); ok {
		notes = []string{subscriber.String()}
	}
	switch arg := v.(type) {
	case *gsmmap.AnyTimeInterrogationArg:
		w := arg.RequestedInfo
		return append(notes, when(w.LocationInformation, "location"), when(w.SubscriberState, "state"), when(w.IMEI, "IMEI"), when(w.MNP, "portability"))
	case *gsmmap.AnyTimeSubscriptionInterrogationArg:
		w := arg.Requested
		if w.SS != nil {
			notes = append(notes, serviceName(w.SS.SSCode))
		}
		return append(notes, when(w.ODB, "ODB"), csiName(w.CSI, w.AdditionalCSI))
	case *gsmmap.AnyTimeModificationArg:
		return append(notes, modificationHighlights(arg)...)
	case *gsmmap.NoteSubscriberDataModifiedArg:
		notes = []string{string(arg.MSISDN.Digits), when(arg.ODB != nil, "ODB"), when(arg.Camel != nil, "CSI")}
		if arg.Forwarding != nil {
			notes = append(notes, serviceName(arg.Forwarding.SSCode))
		}
		if arg.Barring != nil {
			notes = append(notes, serviceName(arg.Barring.SSCode))
		}
	}
	return notes
}

func modificationHighlights(arg *gsmmap.AnyTimeModificationArg) (notes []string) {
	if f := arg.Forwarding; f != nil {
		notes = append(notes, serviceName(f.SSCode), statusName(f.SSStatus))
		if f.To != nil {
			notes = append(notes, f.To.String())
		}
	}
	if b := arg.Barring; b != nil {
		notes = append(notes, serviceName(b.SSCode), statusName(b.SSStatus))
	}
	if c := arg.CSI; c != nil {
		notes = append(notes, csiName(&c.CSI, c.Additional))
		if c.State != nil {
			notes = append(notes, c.State.String())
		}
	}
	return append(notes, when(arg.ODB != nil, "ODB"))
}

var serviceNames = map[gsmmap.SSCode]string{
	gsmmap.CFU: "CFU", gsmmap.CFB: "CFB", gsmmap.CFNRy: "CFNRy", gsmmap.CFNRc: "CFNRc",
	gsmmap.BAOC: "BAOC", gsmmap.BOIC: "BOIC", gsmmap.BOICExHC: "BOIC-exHC", gsmmap.BAIC: "BAIC", gsmmap.BICRoam: "BIC-Roam",
}

func serviceName(code gsmmap.SSCode) string {
	if name, ok := serviceNames[code]; ok {
		return name
	}
	return fmt.Sprintf("SS code %#02x", uint8(code))
}

func statusName(status []byte) string {
	if status == nil {
		return ""
	}
	_, active := gsmmap.SSState(status)
	return when(!active, "not ") + "active"
}

func csiName(name *gsmmap.RequestedCSI, additional *gsmmap.AdditionalRequestedCSI) string {
	switch {
	case additional != nil:
		return additional.String()
	case name != nil:
		return name.String()
	}
	return ""
}
