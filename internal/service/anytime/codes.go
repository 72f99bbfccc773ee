package anytime

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// This file has the strings with which a subscriber controls her forwarding (GSM 02.30 4.5.2, annexes B and C).

// procedure is the beginning of a string.
type procedure string

const (
	activation    procedure = "*"
	deactivation  procedure = "#"
	interrogation procedure = "*#"
	registration  procedure = "**"
	erasure       procedure = "##"
)

var codeForm = regexp.MustCompile(`^(\*\*|##|\*#|\*|#)(21|61|62|67|002|004)(\*[^#]*)?#$`)

var (
	serviceOfCode = map[string]gsmmap.SSCode{
		"21": gsmmap.CFU, "67": gsmmap.CFB, "61": gsmmap.CFNRy, "62": gsmmap.CFNRc, "002": gsmmap.AllForwardingSS, "004": gsmmap.AllCondForwardingSS,
	}
	wordsOfItem = map[Item]string{Unconditional: "All calls", Busy: "If busy", NoReply: "If no reply", NotReachable: "If not reachable"}
)

const voiceOnly = "only voice calls can be forwarded"

var (
	errTooManyParts = &refusal{gsmmap.UnexpectedDataValue, "the code has too many parts"}
	errIncomplete   = &refusal{gsmmap.UnexpectedDataValue, "that is no complete number"}
)

// forwardingItems returns the forwarding services that an SS code names, if any.
func forwardingItems(code gsmmap.SSCode) []Item {
	switch item := itemOf(forwardingCodes, code); {
	case item != "":
		return []Item{item}
	case code == gsmmap.AllForwardingSS:
		return []Item{Unconditional, Busy, NoReply, NotReachable}
	case code == gsmmap.AllCondForwardingSS:
		return []Item{Busy, NoReply, NotReachable}
	}
	return nil
}

// code is a subscriber's string, once it is read.
type code struct {
	procedure procedure
	items     []Item
	to        tel.Number
	seconds   uint8
}

// readCode takes a string of codeForm.
func readCode(text string) (c code, _ *refusal) {
	m := codeForm.FindStringSubmatch(text)
	c.procedure, c.items = procedure(m[1]), forwardingItems(serviceOfCode[m[2]])
	parts := strings.Split(m[3], "*")
	number, group, timer := field(parts, 1), field(parts, 2), field(parts, 3)
	seconds, _ := strconv.ParseUint(timer, 10, 8)
	digits, international := strings.CutPrefix(number, "+")
	if c.procedure == activation && number+timer != "" {
		c.procedure = registration
	}
	switch {
	case len(parts) > 4, c.procedure != registration && number+timer != "":
		return c, errTooManyParts
	case !slices.Contains([]string{"", "10", "11", "19"}, group):
		return c, &refusal{gsmmap.TeleserviceNotProvisioned, voiceOnly}
	case c.procedure == registration && digits == "" && (timer == "" || international):
		return c, errIncomplete
	}
	c.seconds, c.to = uint8(seconds), tel.Number{Digits: tel.Digits(digits), Nature: tel.NatureUnknown, Plan: tel.PlanISDN}
	if international {
		c.to = tel.International(c.to.Digits)
	}
	return c, c.checkData(timer != "")
}

// checkData checks the form of the number, and of the time if she gave one.
func (c code) checkData(timed bool) *refusal {
	const shortest, longest, step = 5, 30, 5
	switch {
	case timed && !slices.Contains(c.items, NoReply):
		return errTooManyParts
	case timed && (c.seconds < shortest || c.seconds > longest || c.seconds%step != 0):
		return &refusal{gsmmap.UnexpectedDataValue, "the time must be 5, 10, 15, 20, 25 or 30 seconds"}
	case strings.Trim(string(c.to.Digits), "0123456789") != "":
		return errIncomplete
	}
	return nil
}

func field(parts []string, i int) string {
	if i < len(parts) {
		return parts[i]
	}
	return ""
}

// edit changes all the code's services, or none. A group's code activates those that have a number.
func (c code) edit(p *Plan, s *subscription) *refusal {
	if s.setting(OperatorBarring).Barred&gsmmap.SSAccessBarred != 0 {
		return &refusal{gsmmap.CallBarred, "the operator bars changes of services"}
	}
	items := slices.DeleteFunc(slices.Clone(c.items), func(item Item) bool { return c.procedure == activation && !s.setting(item).registered() })
	if len(items) == 0 {
		items = c.items
	}
	for _, item := range items {
		next := s.setting(item).State
		next.Active = c.procedure != deactivation
		if c.to.Digits != "" {
			next.To = c.to
		}
		if item == NoReply {
			next.NoReplySeconds = cmp.Or(c.seconds, next.NoReplySeconds)
		}
		if c.procedure == erasure {
			next = State{}
		}
		if why := p.forward(s, item, next); why != nil {
			return why
		}
	}
	return nil
}

// report tells how the code's services stand, in words that fit into one USSD string.
func (c code) report(s subscription) string {
	var lines []string
	for _, item := range c.items {
		f, state := s.setting(item), "not forwarded"
		number := string(f.To.Digits)
		if f.To.Nature == tel.NatureInternational {
			number = "+" + number
		}
		switch after := s.current().Forwarding.NoReplyTime; {
		case f.Active && item == NoReply && after > 0:
			state = fmt.Sprintf("to %s after %d s", number, after/time.Second)
		case f.Active:
			state = "to " + number
		case f.registered():
			state = "off (" + number + ")"
		}
		lines = append(lines, wordsOfItem[item]+": "+state)
	}
	return strings.Join(lines, "\n")
}

// Serves reports whether a string is a forwarding code, and subscribers may use those.
func (s *Service) Serves(text string) bool { return s.cfg.Plan().Codes && codeForm.MatchString(text) }

// Perform does what a subscriber's string says, which [Service.Serves] has taken. It calls answer once, from any goroutine.
func (s *Service) Perform(msisdn tel.Digits, text string, answer func(string)) {
	c, fault := readCode(text)
	s.perform(msisdn, c, fault, func(after subscription, why *refusal) {
		if why != nil {
			answer("Refused: " + why.words)
			return
		}
		answer(c.report(after))
	})
}

// perform carries a code out, however it came, unless it has a fault.
func (s *Service) perform(msisdn tel.Digits, c code, fault *refusal, reply func(subscription, *refusal)) {
	switch now := s.subscription(msisdn); {
	case now.provisioned == nil:
		reply(now, errUnknown)
	case fault != nil, c.procedure == interrogation:
		reply(now, fault)
	default:
		s.begin(Code, msisdn, c.edit, reply)
	}
}
