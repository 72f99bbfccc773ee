package notification

import (
	"slices"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/dissect"
	"github.com/camelswitch/camelswitch/internal/inspect/monitor/judge"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

func open(first *dissect.Message) (judge.Relationship, judge.Model) {
	return judge.Stateless(func() judge.Model { return &model{lost: true} }), &model{lost: first.Type != tcap.Begin}
}

// model is a dialogue as its messages show it. Its slice is replaced, never changed.
type model struct {
	lost    bool
	awaited []invoke
}

// invoke is a notification that has had no outcome.
type invoke struct {
	id   int8
	code camel.Opcode
	// last is false for a segment after which the dialogue goes on.
	last bool
}

func (s *model) Clone() judge.Model { return new(*s) }
func (s *model) Lost() bool         { return s.lost }
func (s *model) Lose()              { *s = model{lost: true} }

// Finished is never so, since only a message ends the dialogue.
func (*model) Finished() bool { return false }

func (s *model) Hear(_ *dissect.Message, c *dissect.Component) {
	const most = 16
	code, _ := c.Opcode()
	modified, segmented := c.MAP.(*gsmmap.NoteSubscriberDataModifiedArg)
	if s.lost || c.Type != tcap.Invoke || c.MAP == nil || len(s.awaited) == most {
		s.Lose() // a faulty notification excuses any answer
		return
	}
	s.awaited = append(slices.Clone(s.awaited), invoke{c.InvokeID, code, !segmented || modified.AllInformationSent})
}

func (*model) Crossed(_, _ []dissect.Component) {}
func (*model) Waits(judge.Wait) bool            { return false }
func (*model) Pending() string                  { return "" }
func (*model) HidesTssf(time.Time, bool) bool   { return false }
func (s *model) Awaited() string                { return s.Held() }

func (s *model) Held() string {
	if len(s.awaited) == 0 {
		return ""
	}
	return gsmmap.Opcode(s.awaited[0].code).String() + " has no outcome"
}

// Judge gets only results, since a gsmSCF has no operation here.
func (s *model) Judge(j *judge.Judgement) {
	c := j.Component
	at := slices.IndexFunc(s.awaited, func(i invoke) bool { return i.id == c.InvokeID })
	switch code, known := c.Opcode(); {
	case s.lost:
	case at < 0:
		j.Fail(strayResult, "invoke id %d", c.InvokeID)
	case known && code != s.awaited[at].code:
		j.Fail(strayResult, "its operation code is %d", code)
	case c.Type == tcap.ReturnResultLast:
		if s.awaited[at].last && j.Message.Type != tcap.End {
			j.Flag(notClosed, "")
		}
		s.awaited = slices.Delete(slices.Clone(s.awaited), at, at+1)
	}
}
