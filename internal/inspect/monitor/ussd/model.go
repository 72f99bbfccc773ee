package ussd

import (
	"slices"
	"strings"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/dissect"
	"github.com/camelswitch/camelswitch/internal/inspect/monitor/judge"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
)

func open(first *dissect.Message) (judge.Relationship, judge.Model) {
	relationship := judge.Stateless(func() judge.Model { return &model{} })
	if first.Type != tcap.Begin {
		return relationship, &model{}
	}
	return relationship, &model{stage: unasked}
}

// stage is how far the subscriber's own request has come.
type stage uint8

const (
	unknown stage = iota
	unasked
	// asked is left for excused when the phone has failed, after which the gsmSCF need only close (TS 23.078 5.4.2).
	asked
	excused
	answered
)

// model is a dialogue as its messages show it. Its slice is replaced, never changed.
type model struct {
	stage stage
	// request is the invoke id of ProcessUnstructuredSS-Request.
	request int8
	// rounds has the ids of the gsmSCF's invokes that have had no outcome.
	rounds []int8
}

func (s *model) Clone() judge.Model { return new(*s) }
func (s *model) Lost() bool         { return s.stage == unknown }
func (s *model) Lose()              { *s = model{} }

// Finished is never so, since only a message ends a USSD dialogue.
func (*model) Finished() bool { return false }

func (s *model) Hear(_ *dissect.Message, c *dissect.Component) {
	_, requests := c.MAP.(*gsmmap.ProcessUnstructuredSSRequestArg)
	switch {
	case s.Lost(), c.Type == tcap.ReturnResultNotLast:
	case requests && s.stage == unasked:
		s.stage, s.request = asked, c.InvokeID
	case c.Type == tcap.Invoke:
		s.Lose()
	default:
		s.rounds = without(s.rounds, c.InvokeID)
		if c.Type == tcap.ReturnError && s.stage == asked {
			s.stage = excused
		}
	}
}

func without(ids []int8, id int8) []int8 {
	return slices.DeleteFunc(slices.Clone(ids), func(other int8) bool { return other == id })
}

func (*model) Crossed(_, _ []dissect.Component) {}

// Waits is never so, since no timer of the peer's is the standard's.
func (*model) Waits(judge.Wait) bool { return false }

// Held is empty while it is the subscriber's turn, whom a gsmSCF may give up.
func (s *model) Held() string {
	if s.stage != asked || len(s.rounds) > 0 {
		return ""
	}
	return "her request has no outcome"
}

func (s *model) Awaited() string              { return s.Held() }
func (*model) Pending() string                { return "" }
func (*model) HidesTssf(time.Time, bool) bool { return false }

func (s *model) Judge(j *judge.Judgement) {
	if j.Component.Type == tcap.Invoke {
		s.invoke(j)
	} else {
		s.result(j)
	}
	if !j.Failed() {
		judgeString(j)
	}
}

func (s *model) invoke(j *judge.Judgement) {
	c := j.Component
	if _, asks := c.MAP.(*gsmmap.UnstructuredSSRequestArg); asks && j.Message.Type == tcap.End {
		j.Flag(requestInEnd, "")
	} else if len(s.rounds) > 0 {
		j.Flag(overlap, "invoke %d has no outcome", s.rounds[0])
	}
	if !s.Lost() {
		s.rounds = append(without(s.rounds, c.InvokeID), c.InvokeID)
	}
}

func (s *model) result(j *judge.Judgement) {
	c := j.Component
	switch code, known := c.Opcode(); {
	case known && gsmmap.Opcode(code) != gsmmap.OpProcessUnstructuredSSRequest:
		j.Fail(strayResult, "its operation code is %d", code)
	case s.Lost():
	case s.stage == unasked || s.stage == answered || c.InvokeID != s.request:
		j.Fail(strayResult, "invoke id %d", c.InvokeID)
	case c.Type == tcap.ReturnResultLast:
		s.stage = answered
		if j.Message.Type != tcap.End {
			j.Flag(notClosed, "")
		}
	}
}

func judgeString(j *judge.Judgement) {
	s, has := j.Component.USSD()
	text, isText := j.Component.USSDString()
	switch in := alphabet.OfUSSD(s.DCS); {
	case !has:
	case !isText:
		j.Flag(notText, "its data coding scheme is %#02x", s.DCS)
	case in == alphabet.UCS2 && len(s.String)%2 == 1:
		j.Flag(halfCharacter, "it has %d octets", len(s.String))
	case in == alphabet.GSM7 && len(s.String)%7 == 0 && s.String[len(s.String)-1]>>1 == 0 && strings.HasSuffix(text, "@"):
		j.Flag(unpadded, "")
	}
}
