package config

import (
	"fmt"
	"maps"
	"slices"

	"github.com/camelswitch/camelswitch/internal/platform/userfile"
	"github.com/camelswitch/camelswitch/internal/service/anytime"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// portedNumber is a row of hlr.portability.
type portedNumber struct {
	userfile.Place
	MSISDN         E164              `yaml:"msisdn,required"`
	RouteingNumber routeingNumber    `yaml:"routeing_number"`
	Status         portabilityStatus `yaml:"status,required"`
}

type routeingNumber tel.Digits

// UnmarshalText implements [encoding.TextUnmarshaler].
func (n *routeingNumber) UnmarshalText(text []byte) error {
	const longest = 10 // TS 29.002 17.7.1
	digits, err := tel.ParseDigits(string(text))
	if err != nil || len(digits) > longest || gsmmap.RouteingNumber(digits) == nil {
		return fmt.Errorf("%q must be 1 to %d digits", text, longest)
	}
	*n = routeingNumber(digits)
	return nil
}

type portabilityStatus struct {
	value gsmmap.NumberPortabilityStatus
}

var portabilityStatuses = userfile.NewChoices(func() map[string]gsmmap.NumberPortabilityStatus {
	names := map[string]gsmmap.NumberPortabilityStatus{
		"not_known_to_be_ported":                   gsmmap.NotKnownToBePorted,
		"own_number_ported_out":                    gsmmap.OwnNumberPortedOut,
		"foreign_number_ported_to_foreign_network": gsmmap.ForeignNumberPortedToForeignNetwork,
		"own_number_not_ported_out":                gsmmap.OwnNumberNotPortedOut,
		"foreign_number_ported_in":                 gsmmap.ForeignNumberPortedIn,
		"ported_out":                               gsmmap.OwnNumberPortedOut,
		"ported_in":                                gsmmap.ForeignNumberPortedIn,
	}
	for _, status := range slices.Collect(maps.Values(names)) {
		names[fmt.Sprintf("%d", status)] = status
	}
	return names
}())

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *portabilityStatus) UnmarshalText(text []byte) (err error) {
	s.value, err = portabilityStatuses.Choose(string(text))
	return err
}

func (l *loader) readPortability() {
	h := &l.cfg.HLR
	if h.Portability == "" {
		return
	}
	f, err := userfile.Read(string(l.resolve(h.Portability)), &l.problems)
	if err != nil {
		h.Complain(fmt.Errorf("portability: %w", err))
		return
	}
	table, plan := anytime.Portability{}, l.cfg.Node.DialPlan()
	userfile.DecodeCSV(f, func(row *portedNumber) {
		msisdn := plan.Normalise(tel.Number{Digits: tel.Digits(row.MSISDN), Nature: tel.NatureUnknown}).Digits
		if _, given := table[msisdn]; given && msisdn != "" {
			row.Complain(fmt.Errorf("%s is given twice", msisdn))
		}
		table[msisdn] = anytime.Ported{RouteingNumber: tel.Digits(row.RouteingNumber), Status: row.Status.value}
	})
	h.Ported, l.cfg.Notices = table, append(l.cfg.Notices, f.Notices...)
}
