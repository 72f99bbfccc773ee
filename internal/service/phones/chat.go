package phones

import (
	"strings"

	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/trunks/sip"
)

// chat is a softphone's USSD session, as texts to and from [ussdUser].
type chat struct {
	ussdPhone
	// unsent goes one at a time, which keeps it in order (RFC 3428 8). The first is on its way.
	unsent []line
	// successor begins the session that the subscriber has left this one for.
	successor func()
	ended     bool
}

// line is a text for the phone.
type line struct {
	text     string
	notifies bool
}

// takeChat takes a text to [ussdUser]: the reply to an open question, unless it has a service code.
func (g *Gateway) takeChat(m *sip.Message, text string) {
	text = strings.TrimSpace(text)
	respond := func(err error) {
		if err != nil {
			m.Respond(g.response(m.Request, err))
		} else {
			m.Respond(sip.Response{Status: statusAccepted})
		}
	}
	c := g.asking(m.Request)
	if c == nil || g.services.Load().ussd.Serves(m.Subscriber, text) {
		g.beginChat(m.Request, text, respond)
		return
	}
	c.inbox.Do(func() {
		m.TraceAs(c.session.ID)
		c.setAsking(false) // before the next question can come
		err := c.session.Reply(text)
		if err != nil {
			c.setAsking(!c.ended)
		}
		respond(refusalOf(err))
	})
}

// asking returns the chat whose question a request's sender has yet to answer, or nil.
func (g *Gateway) asking(r *sip.Request) *chat {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.chats[r.Subscriber]
}

func (c *chat) setAsking(asking bool) {
	g := c.gateway
	g.mu.Lock()
	defer g.mu.Unlock()
	if asking {
		g.chats[c.to.msisdn] = c
	} else if g.chats[c.to.msisdn] == c {
		delete(g.chats, c.to.msisdn)
	}
}

// beginChat opens a session. A softphone has no key to leave a menu, so this ends one that waits for her.
func (g *Gateway) beginChat(r *sip.Request, text string, respond func(error)) {
	begin := func() {
		c := &chat{}
		c.init(g, senderOf(r), nil)
		c.inbox.Do(func() { respond(c.begin(r, text, c)) })
	}
	former := g.asking(r)
	if former == nil {
		begin()
		return
	}
	former.inbox.Do(func() {
		if former.ended || former.successor != nil {
			begin()
			return
		}
		former.successor = begin
		former.session.Release()
	})
}

// Ask implements [ussd.Phone].
func (c *chat) Ask(text string) {
	c.inbox.Post(func() {
		c.setAsking(true)
		c.say(line{text: text})
	})
}

// Notify implements [ussd.Phone].
func (c *chat) Notify(text string) { c.inbox.Post(func() { c.say(line{text: text, notifies: true}) }) }

// End implements [ussd.Phone].
func (c *chat) End(e ussd.Ending) {
	c.inbox.Post(func() {
		c.ended = true
		c.setAsking(false)
		switch {
		case c.successor != nil:
			c.successor()
		case e.Failure == ussd.Absent:
		case e.Failure != ussd.None:
			c.say(line{text: "USSD failed: " + e.Failure.Error()})
		case e.Text != "":
			c.say(line{text: e.Text})
		}
	})
}

func (c *chat) say(l line) {
	c.unsent = append(c.unsent, l)
	if len(c.unsent) == 1 {
		c.sendFirst()
	}
}

func (c *chat) sendFirst() {
	c.gateway.sendText(c.to, ussdUser, c.unsent[0].text, c.session.ID, func(r sms.Result) { c.inbox.Post(func() { c.said(r) }) })
}

func (c *chat) said(r sms.Result) {
	if !r.OK() {
		c.unsent = nil
		c.session.Fail(ussd.Absent)
		return
	}
	if c.unsent[0].notifies {
		c.session.Acknowledge()
	}
	c.unsent = c.unsent[1:]
	if len(c.unsent) > 0 {
		c.sendFirst()
	}
}
