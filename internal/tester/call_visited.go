package tester

import (
	"github.com/camelswitch/camelswitch/internal/lab/phone"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf"
)

// visitedMSC returns the foreign switch of a scenario, or nil.
func visitedMSC(v *scenario.Visited) *ssf.MSC {
	if v == nil {
		return nil
	}
	return &ssf.MSC{Address: tel.Digits(v.Address), Zone: v.TimeZone.Location}
}

// visit takes a subscriber abroad, where nothing is left of her location at home. v may be nil.
func visit(v *scenario.Visited, sub *tel.Subscriber) {
	switch {
	case v == nil:
	case v.Cell != nil:
		sub.Location = tel.Location{Cell: &v.Cell.CellGlobalID}
	case v.Address != "":
		sub.Location = tel.Location{}
	}
}

// place tells the HLR where the owner of a number is. Without a cell she is where her data says.
func (p *player) place(number tel.Number, cell *scenario.Cell) {
	var at *tel.CellGlobalID
	if cell != nil {
		at = &cell.CellGlobalID
	}
	p.sw.hlr.place(p.target.cfg.Node.DialPlan().Normalise(number).Digits, at)
}

// numberOf returns the number of one of a call's phones.
func (c *call) numberOf(party *phone.Call) tel.Number {
	if party == c.caller {
		return party.Setup.Calling.Number
	}
	return party.Setup.Called.Number
}
