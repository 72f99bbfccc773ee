package scenario

import (
	"fmt"
	"regexp"
	"strconv"
	"time"

	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/platform/userfile"
)

// Visited is the foreign switch that serves the subscriber. What is left out stays as it is at home.
type Visited struct {
	userfile.Place
	Address  config.E164 `yaml:"address"`
	Cell     *Cell       `yaml:"cell"`
	TimeZone TimeZone    `yaml:"time_zone"`
}

func (v *Visited) check() {
	if v != nil && v.Cell != nil {
		v.Cell.check(v.Place, "cell")
	}
}

// TimeZone is an offset from UTC. Location is nil if none is given.
type TimeZone struct{ Location *time.Location }

// offsetForm has whole quarters of an hour, which is all that CAP can tell (TS 29.078 5.1).
var offsetForm = regexp.MustCompile(`^([-+]?)(0?[0-9]|1[0-4])(?::?(00|15|30|45))?$`)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (z *TimeZone) UnmarshalText(text []byte) error {
	parts := offsetForm.FindStringSubmatch(string(text))
	if parts == nil {
		return fmt.Errorf(`%q is not an offset from UTC of up to 14 hours and whole quarters, such as "+01:00" or "-03:30"`, text)
	}
	hours, _ := strconv.Atoi(parts[2])
	minutes, _ := strconv.Atoi(parts[3]) // zero if there are none
	offset := 60 * (60*hours + minutes)
	if parts[1] == "-" {
		offset = -offset
	}
	z.Location = time.FixedZone("", offset)
	return nil
}
