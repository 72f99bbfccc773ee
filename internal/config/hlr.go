package config

import (
	"fmt"
	"time"

	"github.com/camelswitch/camelswitch/internal/userfile"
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
	First E164   `yaml:"first,required"`
	Count uint32 `yaml:"count,required"`
}

func (l *loader) checkHLR(trunks map[string]string) {
	osmo := l.cfg.HLR.OsmoHLR
	if osmo == nil {
		return
	}
	for msc, name := range osmo.MSCs {
		var err error
		if osmo.MSCs[msc], err = userfile.Choose(name, trunks); err != nil {
			osmo.Complain(fmt.Errorf("mscs: trunk %w", err))
		}
	}
}
