package faulty

import (
	"slices"
	"sync"

	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// The faults that show only where two things meet, which no built-in scenario brings together.
var (
	// ForgetsTheCalledParty has, once it has renewed a call's period, no answer to the called party's hanging up.
	ForgetsTheCalledParty = around(func(c *call) func(scf.Event) {
		renewed := false
		return func(e scf.Event) {
			renewed = renewed || periodReport(e) != nil
			if report := disconnect(e); report == nil || !renewed || report.LegID != camel.Leg2 {
				c.handle(e)
			}
		}
	})

	// TakesTheLastReportForARepeat knows a repeated report by its time alone. So it keeps the
	// reservation of a call that ends in the same tenth of a second as one of its periods.
	TakesTheLastReportForARepeat = around(func(c *call) func(scf.Event) {
		var previous *camel.Deciseconds
		return func(e scf.Event) {
			if used := periodReport(e); used != nil {
				previous = new(*used)
			}
			if used := lastReport(e); used != nil && previous != nil && *used == *previous {
				c.keeps = true
			}
			c.handle(e)
		}
	})

	// ChargesEachAnswer takes a connection fee for every report of an answer after the first.
	ChargesEachAnswer = around(func(c *call) func(scf.Event) {
		answered := false
		return func(e scf.Event) {
			if eventOf(e, camel.OAnswer, camel.TAnswer) != nil {
				if answered {
					c.take(15 * money.Cent)
				}
				answered = true
			}
			c.handle(e)
		}
	})

	// RefundsAbnormalEnds takes a conversation that ends with any cause but normal clearing for a failed attempt.
	RefundsAbnormalEnds = around(func(c *call) func(scf.Event) {
		abnormal := false
		return func(e scf.Event) {
			if report := disconnect(e); report != nil {
				abnormal = causeOf(report) != tel.NormalCallClearing
			}
			c.handle(e)
			if e.Closed && abnormal {
				c.take(-c.paid)
			}
		}
	})
)

// KeysCallsByNumber cleans up after a failed attempt by the subscriber's number. That takes her
// conversations with it, and it aborts each when it next hears of it.
func KeysCallsByNumber(p *scf.Prepaid) scf.Service {
	var mu sync.Mutex
	cleanUps := map[tel.Digits]int{}
	return func(d *scf.Dialogue) func(scf.Event) {
		subscriber, handle := d.Subscriber().Digits, p.Serve(d)
		// atAnswer is the number of her clean-ups when this call was answered.
		var atAnswer *int
		return func(e scf.Event) {
			mu.Lock()
			if eventOf(e, camel.OCalledPartyBusy, camel.ONoAnswer, camel.RouteSelectFailure, camel.OAbandon) != nil {
				cleanUps[subscriber]++
			}
			count := cleanUps[subscriber]
			mu.Unlock()
			if eventOf(e, camel.OAnswer) != nil {
				atAnswer = &count
			}
			if atAnswer != nil && *atAnswer != count && !e.Closed {
				d.Abort()
				return
			}
			handle(e)
		}
	}
}

// periodReport returns the time in an event that is the report of a call that goes on, or nil.
func periodReport(e scf.Event) *camel.Deciseconds {
	if report, ok := e.Operation.(*camel.ApplyChargingReport); ok && !report.TimeDurationChargingResult.LegInactive {
		return report.TimeDurationChargingResult.TimeInformation.TimeIfNoTariffSwitch
	}
	return nil
}

// eventOf returns the report in an event if it is of one of these types.
func eventOf(e scf.Event, types ...camel.EventTypeBCSM) *camel.EventReportBCSM {
	if report, ok := e.Operation.(*camel.EventReportBCSM); ok && slices.Contains(types, report.EventTypeBCSM) {
		return report
	}
	return nil
}

func disconnect(e scf.Event) *camel.EventReportBCSM {
	return eventOf(e, camel.ODisconnect, camel.TDisconnect)
}

// causeOf returns that of an originating call's disconnect, and normal clearing for any other.
func causeOf(report *camel.EventReportBCSM) tel.CauseValue {
	if info := report.EventSpecificInformationBCSM; info != nil && info.ODisconnectSpecificInfo != nil && info.ODisconnectSpecificInfo.ReleaseCause != nil {
		return info.ODisconnectSpecificInfo.ReleaseCause.Value
	}
	return tel.NormalCallClearing
}
