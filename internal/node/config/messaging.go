package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/camelswitch/camelswitch/internal/platform/userfile"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// SMSCSI is one trigger for short messages. It is a list so that an empty one can replace a profile's.
type SMSCSI []SMSTrigger

// SMSTrigger is the service of a short message, and its criterion.
type SMSTrigger struct {
	userfile.Place
	SCF                E164       `yaml:"scf,required"`
	ServiceKey         uint32     `yaml:"service_key,required"`
	Phase              Phase      `yaml:"phase"`
	DefaultSMSHandling Handling   `yaml:"default_sms_handling"`
	TPDUTypes          []TPDUType `yaml:"tpdu_types"`
}

// TPDUType is a kind of terminating message.
type TPDUType struct{ value tel.TPDUType }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *TPDUType) UnmarshalText(text []byte) error {
	return choose(&t.value, text, map[string]tel.TPDUType{"deliver": tel.SMSDeliver, "status_report": tel.SMSStatusReport})
}

// The kinds of SMS CSI (TS 23.078 7.3).
var (
	moSMSCSI = Kind{key: "mo_sms_csi", since: tel.Phase3}
	mtSMSCSI = Kind{key: "mt_sms_csi", since: tel.Phase4}
)

func (c SMSCSI) value() *tel.SMSCSI {
	if len(c) == 0 {
		return nil
	}
	t := &c[0]
	csi := &tel.SMSCSI{Service: tel.Service{
		SCF: tel.Digits(t.SCF), Key: tel.ServiceKey(t.ServiceKey),
		Phase: cmp.Or(tel.Phase(t.Phase), tel.Phase4), DefaultCallHandling: t.DefaultSMSHandling.value(),
	}}
	for _, kind := range t.TPDUTypes {
		if !slices.Contains(csi.TPDUTypes, kind.value) {
			csi.TPDUTypes = append(csi.TPDUTypes, kind.value)
		}
	}
	return csi
}

func (c SMSCSI) check(kind Kind) {
	if len(c) == 0 {
		return
	}
	err := serviceFault(c.value().Service, kind.since)
	switch {
	case len(c) > 1:
		err = errors.New("takes one trigger")
	case kind.key == moSMSCSI.key && len(c[0].TPDUTypes) > 0:
		err = errors.New("tpdu_types apply only to an mt_sms_csi")
	}
	if err != nil {
		c[0].Complain(fmt.Errorf("%s: %w", kind.key, err))
	}
}

// USSD is how long each end of a session may be silent.
type USSD struct {
	userfile.Place
	Timeout      time.Duration `yaml:"timeout"`
	ReplyTimeout time.Duration `yaml:"reply_timeout"`
}

// USSDCSI is U-CSI or UG-CSI (TS 23.078 5.2, 5.3).
type USSDCSI []USSDService

// USSDService is a gsmSCF, and the service codes that lead to it.
type USSDService struct {
	userfile.Place
	ServiceCodes []ServiceCodes `yaml:"service_code,required,common"`
	SCF          E164           `yaml:"scf,required"`
}

// ServiceCodes is the digits that select a USSD service, such as 100 in *100#. A table's cell may have several.
type ServiceCodes struct{ values []tel.Digits }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *ServiceCodes) UnmarshalText(text []byte) error {
	const longest = 8
	for word := range strings.FieldsFuncSeq(string(text), separates) {
		digits, err := decimal(word, 1, longest)
		if err != nil {
			return fmt.Errorf("%w; the code of *100# is 100", err)
		}
		c.values = append(c.values, tel.Digits(digits))
	}
	if c.values == nil {
		return errors.New("needs digits")
	}
	return nil
}

// separates reports whether r may stand between the values of one cell.
func separates(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) }

func (s *USSDService) codes() (all []tel.Digits) {
	for _, c := range s.ServiceCodes {
		all = append(all, c.values...)
	}
	return all
}

func (c USSDCSI) value() (services []tel.USSDService) {
	for _, s := range c {
		for _, code := range s.codes() {
			services = append(services, tel.USSDService{ServiceCode: code, SCF: tel.Digits(s.SCF)})
		}
	}
	return services
}

func (c USSDCSI) check(key string) {
	if len(c) == 0 {
		return
	}
	seen := names{}
	for _, s := range c {
		for _, code := range s.codes() {
			seen.claim(s.Place, key+": service_code", string(code))
		}
	}
}

// USSDServices returns the UG-CSI.
func (c *Config) USSDServices() []tel.USSDService { return c.UGCSI.value() }
