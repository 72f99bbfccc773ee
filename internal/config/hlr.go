package config

import (
	"errors"
	"fmt"
	"time"

	"github.com/camelswitch/camelswitch/hlrclient"
	"github.com/camelswitch/camelswitch/internal/userfile"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// HLR says which subscribers are held elsewhere.
type HLR struct {
	userfile.Place
	Prefixes []Prefix      `yaml:"prefixes"`
	Title    E164          `yaml:"title"`
	Timeout  time.Duration `yaml:"timeout"`
	// OsmoHLR, if given, is asked in place of a MAP HLR.
	OsmoHLR        *OsmoHLR       `yaml:"osmo_hlr"`
	RoamingNumbers RoamingNumbers `yaml:"roaming_numbers"`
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

func (l *loader) checkHLR(trunks map[string]string) {
	h := &l.cfg.HLR
	if pool := &h.RoamingNumbers; pool.First != "" {
		if err := pool.Pool().Check(); err != nil {
			pool.Complain(fmt.Errorf("roaming_numbers: %w", err))
		}
		if pool.Hold < 0 {
			pool.Complain(errors.New("hold cannot be negative"))
		}
	}
	switch forMAP := h.Title != "" || h.RoamingNumbers.Count > 0; {
	case len(h.Prefixes) == 0 && (forMAP || h.OsmoHLR != nil):
		h.Complain(errors.New(`hlr: "prefixes" is missing: it says which numbers the HLR holds`))
	case forMAP && h.OsmoHLR != nil:
		h.Complain(errors.New("hlr: title and roaming_numbers are for a MAP HLR, and osmo_hlr takes its place"))
	case len(h.Prefixes) > 0 && h.OsmoHLR == nil && len(l.cfg.Links) == 0:
		l.notice("hlr.prefixes is set but there is no link to reach a MAP HLR over; calls to those numbers will fail")
	}
	if osmo := h.OsmoHLR; osmo != nil {
		for msc, name := range osmo.MSCs {
			var err error
			if osmo.MSCs[msc], err = userfile.Choose(name, trunks); err != nil {
				osmo.Complain(fmt.Errorf("mscs: trunk %w", err))
			}
		}
	}
}
