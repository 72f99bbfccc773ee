package mncc

import (
	"fmt"
	"strings"

	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Field is one that a message has, for people.
type Field struct{ Name, Value string }

// Fields lists what the message has beside its type.
func (m *Message) Fields() []Field {
	fields := []Field{{"callref", fmt.Sprintf("%#x", m.Reference)}}
	add := func(present bool, name string, value func() string) {
		if present {
			fields = append(fields, Field{name, value()})
		}
	}
	yes := func() string { return "yes" }
	add(m.IMSI != "", "imsi", func() string { return string(m.IMSI) })
	add(m.Bearer != 0, "bearer", func() string { return [...]string{Speech: "speech", Data: "data"}[m.Bearer] })
	for _, f := range m.numbers() {
		n := *f.value
		add(n != nil, f.name, func() string {
			if n.Presentation != tel.PresentationAllowed {
				return "withheld"
			}
			return n.String()
		})
	}
	add(m.Cause != nil, "cause", func() string { return fmt.Sprint(uint8(m.Cause.Value)) })
	add(m.Progress != 0, "progress", func() string { return fmt.Sprint(m.Progress) })
	add(len(m.Facility) > 0, "facility", m.Facility.String)
	add(m.Key != 0, "key", func() string { return fmt.Sprintf("%+q", m.Key) })
	add(m.Withheld, "clir", yes)
	add(m.Emergency, "emergency", yes)
	add(m.RTP.IsValid(), "rtp", m.RTP.String)
	add(m.RTP.IsValid(), "codec", m.Codec.String)
	return fields
}

// String returns the type and the fields on one line.
func (m *Message) String() string {
	var line strings.Builder
	line.WriteString(m.Type.String())
	for _, f := range m.Fields() {
		line.WriteString(" " + f.Name + "=" + f.Value)
	}
	return line.String()
}
