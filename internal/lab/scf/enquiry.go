package scf

import (
	"errors"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/platform/userfile"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
)

// This file has the rates that need a question to the HLR.

// enquiryTimeout lets a call go on at the ordinary rate well before the monitor finds the SCP slow.
const enquiryTimeout = 700 * time.Millisecond

// Condition is what must hold of a call for a rate to apply. The zero value is nothing.
type Condition string

const (
	always     Condition = ""
	inHomeZone Condition = "home_zone"
	onNet      Condition = "on_net"
)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (c *Condition) UnmarshalText(text []byte) (err error) {
	*c, err = userfile.Choose(string(text), map[string]Condition{string(inHomeZone): inHomeZone, string(onNet): onNet})
	return err
}

// askHLR puts a question to the HLR at a switch's address.
func (s *SCP) askHLR(at ss7.Address, timeout time.Duration, arg gsmmap.Argument, done mapdialogue.Outcome) {
	own := mapdialogue.Endpoint{Stack: s.stack, SSN: mapdialogue.GsmSCF, Timeout: timeout, Log: s.cfg.Log}
	at.SSN = ss7.HLR
	own.Ask(mapdialogue.Question{To: at, Argument: arg}, done)
}

// priced hands a call to serve once the HLR has told which of the tariffs' conditions it meets, or has failed to.
func (p *Prepaid) priced(d *Dialogue, serve func(*prepaidCall) func(Event)) func(Event) {
	call := p.newCall(d)
	if p.Tariffs == nil || len(p.Tariffs.conditions) == 0 || call.what.usage != Call {
		return serve(call)
	}
	var handle func(Event)
	open := len(p.Tariffs.conditions)
	return func(e Event) {
		if handle != nil {
			handle(e)
			return
		}
		if e.Operation != d.InitialDP {
			return
		}
		for _, condition := range p.Tariffs.conditions {
			call.check(condition, func(met bool) {
				if met {
					call.what.met = append(call.what.met, condition)
				}
				open--
				if open == 0 {
					call.meter.schedule = p.Tariffs.find(call.what)
					handle = serve(call)
					handle(e)
				}
			})
		}
	}
}

// check asks by AnyTimeInterrogation, and runs done as the dialogue's handler.
func (c *prepaidCall) check(condition Condition, done func(met bool)) {
	scp, about, wanted := c.d.scp, c.purse.subscriber, gsmmap.RequestedInfo{LocationInformation: true, SubscriberState: true}
	if condition == onNet {
		about, wanted = c.Tariffs.dialled(c.what), gsmmap.RequestedInfo{MNP: true}
	}
	const longest = 15
	if about == "" || len(about) > longest {
		c.d.Post(func() { done(false) })
		return
	}
	arg := &gsmmap.AnyTimeInterrogationArg{
		SubscriberIdentity: gsmmap.SubscriberIdentity{MSISDN: new(gsmmap.Address(about))}, RequestedInfo: wanted, GSMSCFAddress: gsmmap.Address(scp.cfg.Address),
	}
	scp.askHLR(c.d.tc.Remote(), enquiryTimeout, arg, func(result gsmmap.Value, err error) {
		res, answered := result.(*gsmmap.SubscriberInfoRes)
		if !answered && !refusedWith(err, gsmmap.UnknownSubscriber) {
			scp.cfg.Log.Warn("the HLR has not told, so a rate does not apply", zap.String("only_if", string(condition)), zap.Error(err))
		}
		c.d.Post(func() { done(answered && c.meets(condition, &res.SubscriberInfo)) })
	})
}

func refusedWith(err error, code gsmmap.ErrorCode) bool {
	refusal, refused := errors.AsType[*gsmmap.Error](err)
	return refused && refusal.Code == code
}

func (c *prepaidCall) meets(condition Condition, info *gsmmap.SubscriberInfo) bool {
	if condition == onNet {
		mnp := info.MNPInfoRes
		return mnp != nil && mnp.Status != nil && (*mnp.Status == gsmmap.OwnNumberNotPortedOut || *mnp.Status == gsmmap.ForeignNumberPortedIn)
	}
	at := info.LocationInformation
	switch own, state := c.d.InitialDP.LocationInformation, info.SubscriberState; {
	case own != nil && own.CellGlobalIDOrServiceAreaIDOrLAI != nil:
		at = own // the register may have only the cell in which she last registered
	case state != nil && state.NetDetNotReachable != nil:
		return false // its location is where she was
	}
	if at == nil || at.CellGlobalIDOrServiceAreaIDOrLAI == nil {
		return false
	}
	cell, area := at.CellGlobalIDOrServiceAreaIDOrLAI.CellGlobalIDOrServiceAreaID, at.CellGlobalIDOrServiceAreaIDOrLAI.LAI
	if cell != nil {
		// A service area's code is no cell's, though it has the same form (TS 23.003 12.5).
		return !at.SAIPresent && slices.Contains(c.HomeZone, cell.String()) || slices.Contains(c.HomeZone, cell.LocationArea.String())
	}
	return area != nil && slices.Contains(c.HomeZone, area.String())
}
