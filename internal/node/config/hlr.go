package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/camelswitch/camelswitch/hlrclient"
	"github.com/camelswitch/camelswitch/internal/platform/userfile"
	"github.com/camelswitch/camelswitch/internal/service/anytime"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// HLR says which subscribers are held elsewhere, and who may ask about and change those that are held here.
type HLR struct {
	userfile.Place
	Prefixes []Prefix      `yaml:"prefixes"`
	Title    E164          `yaml:"title"`
	E214     []MobileTitle `yaml:"e214"`
	Timeout  time.Duration `yaml:"timeout"`
	// OsmoHLR, if given, is asked in place of a MAP HLR.
	OsmoHLR         *OsmoHLR       `yaml:"osmo_hlr"`
	RoamingNumbers  RoamingNumbers `yaml:"roaming_numbers"`
	OptimalRouteing bool           `yaml:"optimal_routeing"`

	// AllowedSCFs is nil only if the key is absent.
	AllowedSCFs     []E164 `yaml:"allowed_scfs"`
	ForwardingCodes bool   `yaml:"forwarding_codes"`
	Portability     Path   `yaml:"portability"`
	// Ported is what that file holds.
	Ported anytime.Portability
}

// Titles returns a list of gsmSCFs with each once.
func Titles(list []E164) (titles []tel.Digits) {
	for _, title := range list {
		titles = append(titles, tel.Digits(title))
	}
	slices.Sort(titles)
	return slices.Compact(titles)
}

// MobileTitle says how one network's IMSIs become E.214 titles.
type MobileTitle struct {
	userfile.Place
	IMSIPrefix  Prefix `yaml:"imsi_prefix,required"`
	TitlePrefix Prefix `yaml:"title_prefix,required"`
}

// MobileTitles returns the table as the VLR takes it.
func (h *HLR) MobileTitles() (titles []hlrclient.MobileTitle) {
	for _, t := range h.E214 {
		titles = append(titles, hlrclient.MobileTitle{IMSIPrefix: tel.Digits(t.IMSIPrefix), TitlePrefix: tel.Digits(t.TitlePrefix)})
	}
	return titles
}

func (h *HLR) checkMobileTitles() {
	given := map[Prefix]bool{}
	for i := range h.E214 {
		switch t := &h.E214[i]; {
		case len(t.IMSIPrefix) < 5 || strings.Trim(string(t.IMSIPrefix), "0123456789") != "":
			t.Complain(errors.New(`imsi_prefix needs the digits of an MCC and an MNC, such as "26202"`))
		case t.TitlePrefix == "" || strings.Trim(string(t.TitlePrefix), "0123456789") != "":
			t.Complain(errors.New(`title_prefix needs the digits of a country code and a destination code, such as "49172"`))
		case given[t.IMSIPrefix]:
			t.Complain(fmt.Errorf("imsi_prefix %q is given twice", t.IMSIPrefix))
		default:
			given[t.IMSIPrefix] = true
		}
	}
}

// OsmoHLR is osmo-hlr's control port, and the trunk to each MSC that it names.
type OsmoHLR struct {
	userfile.Place
	Control HostPort          `yaml:"control,required"`
	MSCs    map[string]string `yaml:"mscs"`
}

// RoamingNumbers is the pool that the VLR gives out.
type RoamingNumbers struct {
	userfile.Place
	First E164          `yaml:"first,required"`
	Count uint32        `yaml:"count,required"`
	Hold  time.Duration `yaml:"hold"`
}

// Pool returns the numbers as the VLR takes them.
func (r *RoamingNumbers) Pool() hlrclient.RoamingNumbers {
	return hlrclient.RoamingNumbers{First: tel.Digits(r.First), Count: r.Count, Hold: r.Hold}
}

func (l *loader) checkHLR(trunks *userfile.Choices[string]) {
	h := &l.cfg.HLR
	if pool := &h.RoamingNumbers; pool.First != "" {
		if err := pool.Pool().Check(); err != nil {
			pool.Complain(fmt.Errorf("roaming_numbers: %w", err))
		}
		if pool.Hold < 0 {
			pool.Complain(errors.New("hold cannot be negative"))
		}
	}
	h.checkMobileTitles()
	l.readPortability()
	switch forMAP := h.Title != "" || len(h.E214) > 0 || h.RoamingNumbers.Count > 0 || h.OptimalRouteing; {
	case len(h.Prefixes) == 0 && (forMAP || h.OsmoHLR != nil):
		h.Complain(errors.New(`hlr: "prefixes" is missing: it says which numbers the HLR holds`))
	case forMAP && h.OsmoHLR != nil:
		h.Complain(errors.New("hlr: title, e214, optimal_routeing and roaming_numbers are for a MAP HLR, and osmo_hlr takes its place"))
	case len(h.Prefixes) > 0 && h.OsmoHLR == nil && len(l.cfg.Links) == 0:
		l.notice("hlr.prefixes is set but there is no link to reach a MAP HLR over; calls to those numbers will fail")
	}
	if osmo := h.OsmoHLR; osmo != nil {
		chooseTrunks(osmo.Place, osmo.MSCs, trunks)
	}
}
