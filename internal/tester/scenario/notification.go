package scenario

import (
	"slices"

	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Attach has the subscriber's phone register.
type Attach struct {
	As   Name        `yaml:"as"`
	From *tel.Number `yaml:"from"`
	// Cell is nil for where her data says that she is.
	Cell *Cell `yaml:"cell"`
}

// UnmarshalText reads the cell alone.
func (a *Attach) UnmarshalText(text []byte) error {
	a.Cell = &Cell{}
	return a.Cell.UnmarshalText(text)
}

// Detach has her phone leave; by itself, unless By says otherwise.
type Detach struct {
	As   Name        `yaml:"as"`
	From *tel.Number `yaml:"from"`
	By   Detacher    `yaml:"by"`
}

// UnmarshalText reads the detacher alone.
func (d *Detach) UnmarshalText(text []byte) error { return d.By.UnmarshalText(text) }

// Detacher is who detaches a subscriber (TS 23.078 9.3.1.1.4, 9.3.1.1.5).
type Detacher string

// The detachers.
const (
	ByPhone   Detacher = "phone"
	ByNetwork Detacher = "network"
)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Detacher) UnmarshalText(text []byte) error { return oneOf(d, text, ByPhone, ByNetwork) }

// NotificationNeeds is what the subscriber's CSIs must mark.
type NotificationNeeds struct {
	SSCSI []config.SupplementaryServices `yaml:"ss_csi"`
	MCSI  []config.MobilityEvents        `yaml:"m_csi"`
}

// notifications are the operations of SS-CSI and M-CSI, and notificationErrors their errors (TS 29.002 17.6.1, 17.6.4).
var (
	notifications      = []Target{MAPTarget(gsmmap.OpSSInvocationNotification), MAPTarget(gsmmap.OpNoteMMEvent)}
	notificationErrors = []gsmmap.ErrorCode{gsmmap.DataMissing, gsmmap.UnexpectedDataValue, gsmmap.UnknownSubscriber, gsmmap.MMEventNotSupported}
)

func (t *Target) notifies() bool { return slices.Contains(notifications, *t) }
