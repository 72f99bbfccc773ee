package sip

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

// The bodies of INFO requests. No standard has a type for the e-parameters of TS 22.024.
const (
	typeDTMFRelay = "application/dtmf-relay"
	typeDTMF      = "application/dtmf"
	typeAdvice    = "application/x-charge-advice"
)

const (
	// keys are in the order of their event codes (RFC 4733 3.2).
	keys       = "0123456789*#abcd"
	defaultKey = 100 * time.Millisecond
	// maxRequests bounds the INFO and PRACK requests that wait for an answer.
	maxRequests = 32
)

// field returns a value from lines of name=value.
func field(text []byte, name string) string {
	return params(strings.ReplaceAll(string(text), "\n", ";")).get(name)
}

func (l *leg) informed(m *message, b body) {
	if l.info != nil {
		l.info.takeInfo(m, b)
		return
	}
	switch b.infoType {
	case typeDTMFRelay, typeDTMF:
		digit, ok := digitIn(b)
		if !ok {
			l.refuse(m, refusal{statusBadRequest, "its body names no key"})
			return
		}
		l.tell(digit)
	case typeAdvice:
		l.tell(trunks.Advice{ChargeAdvice: adviceIn(b.info)})
	}
	l.reply(m, statusOK, content{})
}

func digitIn(b body) (trunks.Digit, bool) {
	signal := strings.TrimSpace(string(b.info))
	if b.infoType == typeDTMFRelay {
		signal = field(b.info, "Signal")
	}
	code := strings.Index(keys, strings.ToLower(signal))
	if len(signal) != 1 {
		n, err := strconv.ParseUint(signal, 10, 4)
		code = int(n)
		if err != nil {
			code = -1
		}
	}
	if code < 0 {
		return trunks.Digit{}, false
	}
	milliseconds, _ := strconv.ParseUint(field(b.info, "Duration"), 10, 16)
	return trunks.Digit{Key: keys[code], Duration: cmp.Or(time.Duration(milliseconds)*time.Millisecond, defaultKey)}, true
}

func (l *leg) sendDigit(d trunks.Digit) {
	switch {
	case d.Carried != trunks.OutOfBand || strings.IndexByte(keys, d.Key) < 0:
	case l.trunk.InfoDTMF:
		text := fmt.Appendf(nil, "Signal=%s\r\nDuration=%d\r\n", strings.ToUpper(string(d.Key)), cmp.Or(d.Duration, defaultKey).Milliseconds())
		l.inform(content{body: body{infoType: typeDTMFRelay, info: text}})
	case l.audio != nil:
		l.audio.SendDigit(d.Key, d.Duration)
	}
}

func adviceBody(advice tel.ChargeAdvice) body {
	b := body{infoType: typeAdvice}
	for i, e := range advice {
		if e != nil {
			b.info = fmt.Appendf(b.info, "e%d=%d\r\n", i+1, *e)
		}
	}
	return b
}

func adviceIn(text []byte) (advice tel.ChargeAdvice) {
	for i := range advice {
		if n, err := strconv.ParseUint(field(text, "e"+strconv.Itoa(i+1)), 10, 13); err == nil {
			advice[i] = new(uint16(n))
		}
	}
	return advice
}

// inform sends an INFO request in the latest dialog.
func (l *leg) inform(c content) {
	if d := l.latestDialog(); d != nil && len(l.pending)+len(l.deferred) < maxRequests {
		l.whenConfirmed(func() { l.ask(d, methodInfo, c, ignore) })
	}
}

// latestDialog returns the call's, or the latest early one, or nil.
func (l *leg) latestDialog() *dialog {
	if l.dialling != nil && len(l.dialling.early) > 0 {
		return l.dialling.early[len(l.dialling.early)-1]
	}
	return l.dialog
}
