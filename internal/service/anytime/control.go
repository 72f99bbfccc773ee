package anytime

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// This file has the operations into which a GSM phone turns the forwarding codes (TS 29.002 11.1 to 11.5, TS 24.082).

// control is a code that has come as an operation.
type control struct {
	code
	gsmmap.SSForBSCode
}

// readControl returns one with no items, unless the operation is for forwarding.
func readControl(arg gsmmap.Argument) (c control) {
	switch arg := arg.(type) {
	case *gsmmap.RegisterSSArg:
		c.procedure, c.SSCode, c.BasicService, c.seconds = registration, arg.SSCode, arg.BasicService, arg.NoReplyTime
		if arg.To != nil {
			c.to = arg.To.Number
		}
	case *gsmmap.EraseSSArg:
		c.procedure, c.SSForBSCode = erasure, gsmmap.SSForBSCode(*arg)
	case *gsmmap.ActivateSSArg:
		c.procedure, c.SSForBSCode = activation, gsmmap.SSForBSCode(*arg)
	case *gsmmap.DeactivateSSArg:
		c.procedure, c.SSForBSCode = deactivation, gsmmap.SSForBSCode(*arg)
	case *gsmmap.InterrogateSSArg:
		c.procedure, c.SSForBSCode = interrogation, gsmmap.SSForBSCode(*arg)
	}
	c.items = forwardingItems(c.SSCode)
	return c
}

func (c control) check() *refusal {
	switch lacking := gsmmap.NotProvisioned(c.BasicService.Ext()); {
	case c.procedure == interrogation && len(c.items) > 1: // 11.5.3
		return &refusal{gsmmap.IllegalSSOperation, "only a single service can be interrogated"}
	case lacking != 0:
		return &refusal{lacking, voiceOnly}
	case c.procedure == registration && c.to.Digits == "" && c.seconds == 0:
		return &refusal{gsmmap.DataMissing, "it has no number"}
	}
	return c.checkData(c.seconds != 0)
}

// result has one feature. A group's has the state of the service that is furthest on, and a number only if all were just given it.
func (c control) result(s subscription) gsmmap.Value {
	const longest = 16 // digits of an ISDN-AddressString
	var all []gsmmap.ExtForwFeature
	for _, item := range c.items {
		all = append(all, s.describe(item).forwarding.Features...)
	}
	f := slices.MaxFunc(all, func(a, b gsmmap.ExtForwFeature) int {
		return cmp.Or(bytes.Compare(a.SSStatus, b.SSStatus), cmp.Compare(a.NoReplyConditionTime, b.NoReplyConditionTime))
	})
	features := []gsmmap.ForwardingFeature{{BasicService: c.BasicService, SSStatus: f.SSStatus, NoReplyTime: f.NoReplyConditionTime}}
	to := f.ForwardedToNumber
	if to != nil && len(to.Digits) <= longest && (len(all) == 1 || c.to.Digits != "") {
		features[0].To = to
	}
	switch {
	case c.procedure != interrogation:
		return &gsmmap.SSInfoRes{Forwarding: &gsmmap.ForwardingInfo{SSCode: &c.SSCode, Features: features}}
	case to == nil:
		return &gsmmap.InterrogateSSRes{SSStatus: f.SSStatus}
	}
	return &gsmmap.InterrogateSSRes{Features: features}
}

// Controls reports whether an operation is for the forwarding of one of the register's subscribers, and she may use the codes.
func (s *Service) Controls(msisdn tel.Digits, arg gsmmap.Argument) bool {
	return s.cfg.Plan().Codes && readControl(arg).items != nil && s.subscription(msisdn).provisioned != nil
}

// Control performs an operation that [Service.Controls] has taken. It calls answer once, from any goroutine, with a result or else an error.
func (s *Service) Control(msisdn tel.Digits, arg gsmmap.Argument, answer func(gsmmap.Value, gsmmap.ErrorCode)) {
	c := readControl(arg)
	s.perform(msisdn, c.code, c.check(), func(after subscription, why *refusal) {
		switch {
		case why == nil:
			answer(c.result(after), 0)
		case why.code == 0, why == errUnknown: // these operations have no unknownSubscriber
			answer(nil, gsmmap.SystemFailure)
		default:
			answer(nil, why.code)
		}
	})
}
