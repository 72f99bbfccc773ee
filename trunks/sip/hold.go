package sip

// Hold asks the peer to stop the audio both ways, or to start it again (RFC 3264 8.4).
// A switch has no use for it, and a simulated phone has. done is called once, unless the leg ends first.
func (l *leg) Hold(held bool, done func(accepted bool)) {
	l.Post(func() { l.whenConfirmed(func() { l.askForHold(held, done) }) })
}

func (l *leg) askForHold(held bool, done func(accepted bool)) {
	s := &l.session
	if l.over || l.state != established || l.invitation != nil || s.offered {
		done(false)
		return
	}
	way, former := sendRecv, s.streams
	if held {
		way = inactive
	}
	var c content
	l.addContact(&c.headers, l.dialog.hop.transport)
	c.body.sdp = l.offerOf(0, way)
	l.ask(l.dialog, methodInvite, c, func(tx *transaction, m *message) {
		switch {
		case !m.status.final():
			l.limit(tx)
			return
		case m.status.success():
			l.dialog.retarget(m, l.trunk)
			l.confirm(l.dialog, m, tx.credentials)
		}
		if b, _ := m.parts(); m.status.success() && !l.over {
			l.takeAnswer(b.sdp)
		} else {
			s.offered, s.streams = false, former // RFC 3261 14.1
		}
		done(m.status.success())
	})
}
