package hlrclient

import (
	"time"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

var _ trunks.Registrar = (*Client)(nil)

// attachment is the VLR's record of a subscriber whose phone has registered.
type attachment struct {
	// phone is nil once it has left.
	phone  *trunks.Registration
	heard  time.Time
	expiry *time.Timer
}

func (a *attachment) leave() {
	if a.phone != nil {
		a.expiry.Stop()
		a.phone = nil
	}
}

// user finds a subscriber by MSISDN or by IMSI.
func (c *Client) user(user tel.Digits) (Entry, bool) {
	d := c.directory.Load()
	if e, ok := d.Find(user); ok {
		return e, true
	}
	return d.FindIMSI(tel.IMSI(user))
}

// Password implements [trunks.Registrar].
func (c *Client) Password(user tel.Digits) (password string, known bool) {
	e, known := c.user(user)
	return e.Password, known
}

// Register implements [trunks.Registrar]. A subscriber has one phone: the last to register.
func (c *Client) Register(r trunks.Registration, done func(refusal tel.CauseValue)) {
	e, ok := c.user(r.User)
	if !ok {
		done(tel.UnallocatedNumber)
		return
	}
	msisdn := e.Subscriber.MSISDN
	c.mu.Lock()
	old := c.attachments[msisdn]
	if old != nil && (r.Expires > 0 || r.Contact == "" || r.Contact == "*" || r.Contact == old.phone.Contact) {
		old.leave()
		delete(c.attachments, msisdn)
	}
	if r.Expires > 0 {
		a := &attachment{phone: &r, heard: time.Now()}
		a.expiry = time.AfterFunc(r.Expires, func() {
			c.mu.Lock()
			defer c.mu.Unlock()
			if c.attachments[msisdn] == a {
				delete(c.attachments, msisdn)
			}
		})
		c.attachments[msisdn] = a
	}
	c.mu.Unlock()
	done(0)
}
