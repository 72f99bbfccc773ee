package sip

import (
	"slices"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/wire/isup"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

// This file is SIP-I: the ISUP message that goes with each SIP message (RFC 3372, Q.1912.5).

// isupIn returns a body's ISUP message, if it is of one of these types and from a peer that is believed.
func (t *trunk) isupIn(b body, types ...isup.Type) (isup.Message, bool) {
	if b.isup == nil || !t.Trusted {
		return isup.Message{}, false
	}
	m, err := isup.DecodeBody(b.isup)
	if err != nil {
		t.server.cfg.Log.Warn("ISUP body ignored", zap.String("trunk", t.Name), zap.Error(err))
	}
	return m, err == nil && slices.Contains(types, m.Type)
}

// encapsulated returns the call data of an INVITE's IAM, if it has one.
func (t *trunk) encapsulated(b body) (tel.CallData, bool, error) {
	iam, ok := t.isupIn(b, isup.IAM)
	if !ok {
		return tel.CallData{}, false, nil
	}
	if verdict := iam.Screen(); verdict.Action == isup.ReleaseCall {
		return tel.CallData{}, false, refusal{statusServerError, "its IAM has a parameter that is unknown and must not be"}
	}
	data, err := iam.CallData()
	if err != nil {
		err = refusal{statusBadRequest, "its IAM cannot be read: " + err.Error()}
	}
	return data, err == nil, err
}

func (l *leg) backwardIn(b body) (isup.Backward, bool) {
	m, ok := l.trunk.isupIn(b, isup.ACM, isup.CPG, isup.ANM, isup.CON)
	if !ok {
		return isup.Backward{}, false
	}
	return m.Backward(), true
}

// releaseIn returns the release that a message tells of. Its REL gives the details, unless its Reason disagrees.
func (l *leg) releaseIn(m *message, b body, otherwise tel.Cause) trunks.Released {
	if rel, ok := l.trunk.isupIn(b, isup.REL); ok {
		if r := rel.Release(); m.reason(r.Cause).Value == r.Cause.Value {
			return trunks.Released{Cause: r.Cause, Deflection: r.Deflection}
		}
	}
	return trunks.Released{Cause: m.reason(otherwise)}
}

// encapsulate returns the body for the message that build makes, or nil on a trunk that has no ISUP.
func (l *leg) encapsulate(build func() (isup.Message, error)) []byte {
	if !l.trunk.ISUP {
		return nil
	}
	m, err := build()
	var raw []byte
	if err == nil {
		raw, err = m.AppendBody(nil)
	}
	if err != nil {
		l.log().Warn("ISUP body left out", zap.Error(err))
	}
	return raw
}

func (l *leg) progressISUP(e trunks.Progress) []byte {
	return l.backwardISUP(isup.ACM, isup.CPG, isup.Backward{Alerting: e.Alerting, InBand: e.InBand})
}

func (l *leg) answerISUP(e trunks.Answered) []byte {
	return l.backwardISUP(isup.CON, isup.ANM, isup.Backward{Connected: e.Connected})
}

// backwardISUP has one type for the first message back to the caller, and another after that.
func (l *leg) backwardISUP(first, later isup.Type, v isup.Backward) []byte {
	if l.invitation.progressed {
		first = later
	}
	v.Conference = l.restricted.Conference
	return l.encapsulate(func() (isup.Message, error) { return isup.NewBackward(first, v) })
}

func (l *leg) releaseISUP(e trunks.Released) []byte {
	return l.encapsulate(func() (isup.Message, error) {
		return isup.NewREL(isup.Release{Cause: e.Cause, Deflection: e.Deflection})
	})
}

// releaseCompleteISUP answers the REL in a BYE.
func (l *leg) releaseCompleteISUP(bye body) []byte {
	if bye.isup == nil {
		return nil
	}
	return l.encapsulate(func() (isup.Message, error) { return isup.Message{Type: isup.RLC}, nil })
}

func encodeIAM(data tel.CallData) ([]byte, error) {
	iam, err := isup.NewIAM(data)
	if err != nil {
		return nil, err
	}
	return iam.AppendBody(nil)
}
