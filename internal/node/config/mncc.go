package config

import (
	"errors"
	"fmt"
	"time"
)

// MNCC is the keys that only a trunk to osmo-msc has.
type MNCC struct {
	Socket       Path          `yaml:"socket"`
	GuardTimeout time.Duration `yaml:"guard_timeout"`
}

func (t *Trunk) checkMNCC() error {
	const usualGuardTimeout, longestGuardTimeout, longestPath = 180 * time.Second, 255 * time.Second, 107
	switch {
	case t.Type != MNCCTrunk && t.MNCC != MNCC{}:
		return errors.New("it has keys that go with type: mncc")
	case t.Type != MNCCTrunk:
	case t.Socket == "" || t.Peer != "":
		return errors.New("an MNCC trunk has no peer, and needs a socket: the path after \"mncc external\" in osmo-msc.cfg")
	case len(t.Socket) > longestPath:
		return fmt.Errorf("its socket's path has %d bytes, and the system takes %d: %s", len(t.Socket), longestPath, t.Socket)
	case t.Role != Access:
		return errors.New("an MNCC trunk leads to phones, so it needs role: access")
	case t.GuardTimeout == 0:
		t.GuardTimeout = usualGuardTimeout
	case t.GuardTimeout < time.Second || t.GuardTimeout > longestGuardTimeout:
		return errors.New("guard_timeout is from 1s to 255s, as osmo-msc's is")
	}
	return nil
}
