package scenario

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/camelswitch/camelswitch/internal/platform/userfile"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// Dial places a call. Numbers that are nil are the subscriber's and the run's usual one.
type Dial struct {
	// As, if set, names the call, which then ends no other and is ended by none.
	As        Name                       `yaml:"as"`
	IMSI      IMSI                       `yaml:"imsi"`
	To        *tel.Number                `yaml:"to"`
	From      *tel.Number                `yaml:"from"`
	Withheld  bool                       `yaml:"withheld"`
	Category  tel.Category               `yaml:"category"`
	Bearer    tel.UserServiceInformation `yaml:"bearer"`
	HighLayer tel.HighLayerCompatibility `yaml:"high_layer"`
	Cell      *Cell                      `yaml:"cell"`
	// RedirectedBy makes it a call that this number has forwarded.
	RedirectedBy *tel.Number `yaml:"redirected_by"`
}

// UnmarshalText reads the number alone.
func (d *Dial) UnmarshalText(text []byte) error {
	to, err := tel.ParseNumber(string(text))
	d.To = &to
	return err
}

// notices tells of the values that an InitialDP cannot carry (TS 29.078 5.1). d may be nil.
func (d *Dial) notices(file string) (texts []string) {
	const fewestOctets, longestBearer = 2, 11
	if d == nil {
		return nil
	}
	if n := len(d.Bearer); n > 0 && n < fewestOctets || n > longestBearer {
		texts = append(texts, fmt.Sprintf("%s: bearer is left out of the InitialDP unless it has %d to %d octets", file, fewestOctets, longestBearer))
	}
	if n := len(d.HighLayer); n > 0 && n < fewestOctets {
		texts = append(texts, fmt.Sprintf("%s: high_layer is left out of the InitialDP unless it has %d octets", file, fewestOctets))
	}
	return texts
}

// IMSI is the subscriber's identity in one call.
type IMSI tel.IMSI

// UnmarshalText implements [encoding.TextUnmarshaler].
func (i *IMSI) UnmarshalText(text []byte) error {
	const shortest, longest = 6, 15 // TS 23.003 2.2
	if len(text) < shortest || len(text) > longest || strings.Trim(string(text), "0123456789") != "" {
		return fmt.Errorf("%q is not an IMSI of %d to %d digits", text, shortest, longest)
	}
	*i = IMSI(text)
	return nil
}

// Incoming waits for a call that the SCP makes.
type Incoming struct {
	Within time.Duration `yaml:"within,required"`
	As     Name          `yaml:"as"`
}

// UnmarshalText reads the time alone.
func (i *Incoming) UnmarshalText(text []byte) (err error) {
	i.Within, err = userfile.ParseDuration(string(text))
	return err
}

// Reject refuses a call.
type Reject struct {
	About
	Cause tel.CauseValue `yaml:"cause,required"`
}

// UnmarshalText reads the cause alone.
func (r *Reject) UnmarshalText(text []byte) error { return r.Cause.UnmarshalText(text) }

// Deflect sends a call elsewhere.
type Deflect struct {
	About
	To tel.Number `yaml:"to,required"`
}

// UnmarshalYAML reads its own keys, or else the number alone in any of its forms.
func (d *Deflect) UnmarshalYAML(decode func(any) error) error {
	var given map[string]yaml.Node
	_ = decode(&given) // it may be no mapping
	for key := range given {
		if folded := userfile.Fold(key); folded == "to" || folded == "call" {
			type keys Deflect
			return decode((*keys)(d))
		}
	}
	return d.To.UnmarshalYAML(decode)
}

// Party is one end of a call.
type Party string

// The parties. Switch is only ever who released a call.
const (
	Caller Party = "caller"
	Called Party = "called"
	Switch Party = "switch"
)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Party) UnmarshalText(text []byte) error { return oneOf(p, text, Caller, Called) }

// Press is keys that a party presses; the caller, unless By says otherwise.
type Press struct {
	About
	Keys Keys  `yaml:"keys,required"`
	By   Party `yaml:"by"`
}

// UnmarshalText reads the keys alone.
func (p *Press) UnmarshalText(text []byte) error { return p.Keys.UnmarshalText(text) }

// Keys is a series of 0 to 9, *, # and a to d.
type Keys string

// UnmarshalText implements [encoding.TextUnmarshaler].
func (k *Keys) UnmarshalText(text []byte) error {
	keys := strings.ToLower(strings.ReplaceAll(string(text), " ", ""))
	if keys == "" || strings.Trim(keys, "0123456789*#abcd") != "" {
		return fmt.Errorf("%q is not a series of the keys 0 to 9, *, # and a to d", text)
	}
	*k = Keys(keys)
	return nil
}

// HangUp ends a party's call; the caller's, unless By says otherwise.
type HangUp struct {
	About
	By Party `yaml:"by"`
	// Cause is zero for normal clearing.
	Cause tel.CauseValue `yaml:"cause"`
}

// UnmarshalText reads the party or the call's name alone.
func (h *HangUp) UnmarshalText(text []byte) error { return wordOrName(&h.By, &h.Call, text) }

// Hold puts a call on hold, or takes it back. The caller does, unless By says otherwise.
type Hold struct {
	About
	By Party `yaml:"by"`
}

// UnmarshalText reads the party or the call's name alone.
func (h *Hold) UnmarshalText(text []byte) error {
	if userfile.Fold(string(text)) == "true" {
		return nil
	}
	return wordOrName(&h.By, &h.Call, text)
}

// Move takes the subscriber to a cell.
type Move struct {
	About
	Cell
	// To is nil once the step has been checked: it is the Cell.
	To *Cell `yaml:"cell"`
}

func (m *Move) check(at userfile.Place) {
	if m.To != nil && m.Cell != (Cell{}) {
		at.Complain(errors.New("move: give either cell or its parts"))
	}
	if m.To != nil {
		m.Cell, m.To = *m.To, nil
	}
	m.Cell.check(at, "move")
}

// Cell is a cell, written MCC-MNC-LAC-CI or by its keys.
type Cell struct {
	tel.CellGlobalID
	// checked says that the decoder has found any fault already.
	checked bool
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *Cell) UnmarshalText(text []byte) error {
	wrong := fmt.Errorf("%q is not a cell such as 001-01-1-2: its MCC, MNC, location area and cell identity", text)
	parts := strings.Split(string(text), "-")
	c.checked = true
	if len(parts) != 4 {
		return wrong
	}
	area, errArea := strconv.ParseUint(parts[2], 10, 16)
	cell, errCell := strconv.ParseUint(parts[3], 10, 16)
	c.MCC, c.MNC, c.LAC, c.CI = tel.Digits(parts[0]), tel.Digits(parts[1]), uint16(area), uint16(cell)
	if _, err := c.AppendBinary(nil); errors.Join(errArea, errCell, err) != nil {
		return wrong
	}
	return nil
}

func (c *Cell) check(at userfile.Place, key string) {
	if _, err := c.AppendBinary(nil); err != nil && !c.checked {
		at.Complain(fmt.Errorf("%s: %w", key, err))
	}
}
