package config

import (
	"errors"
	"fmt"
	"time"

	"github.com/camelswitch/camelswitch/internal/platform/userfile"
)

// SMS is where short messages go.
type SMS struct {
	userfile.Place
	Centre   E164          `yaml:"centre"`
	Gateways []E164        `yaml:"gateways"`
	Timeout  time.Duration `yaml:"timeout"`
	Store    SMSStore      `yaml:"store"`
}

// SMSStore is what the built-in centre keeps.
type SMSStore struct {
	userfile.Place
	Validity     time.Duration `yaml:"validity"`
	PerRecipient uint32        `yaml:"per_recipient"`
	PerSender    uint32        `yaml:"per_sender"`
	Total        uint32        `yaml:"total"`
}

// State is where the switch keeps what must outlast it.
type State struct {
	Dir Path `yaml:"dir"`
}

func defaultSMS() SMS {
	return SMS{Timeout: 20 * time.Second, Store: SMSStore{Validity: 72 * time.Hour, PerRecipient: 1000, PerSender: 2000, Total: 100_000}}
}

func (l *loader) checkSMS() {
	c := l.cfg
	if c.State.Dir == "" {
		c.Complain(errors.New("state.dir must name a folder"))
	}
	c.State.Dir = l.resolve(c.State.Dir)
	if c.SMS.Centre == c.Node.Address {
		c.SMS.Complain(errors.New("sms.centre is this switch's own address; leave it out, and the built-in centre serves"))
	}
	store := &c.SMS.Store
	if store.Validity < time.Second {
		store.Complain(fmt.Errorf("validity: %v is too short; give at least 1s", store.Validity))
	}
	if min(store.PerRecipient, store.PerSender, store.Total) == 0 {
		store.Complain(errors.New("per_recipient, per_sender and total must be at least 1"))
	}
}
