package ssf

import (
	"cmp"
	"time"

	"github.com/camelswitch/camelswitch/internal/inbox"
	"github.com/camelswitch/camelswitch/internal/rules"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// fixedWarning is the predefined warning of TS 23.078 4.5.7.1.2.
var fixedWarning = camel.BurstList{
	WarningPeriod: 30,
	Bursts:        camel.Burst{NumberOfBursts: 1, BurstInterval: 2, NumberOfTonesInBurst: 3, ToneDuration: 2, ToneInterval: 2},
}

// meter is the control of call duration for one connection (TS 23.078 4.5.7.1).
type meter struct {
	// Either leg is set, or segment for its connection to a resource.
	leg     *leg
	segment *segment
	// grant is the ApplyCharging that is still to be reported.
	grant *camel.ApplyCharging
	// answered is when the connection began, and zero while there is none.
	answered time.Time
	// due is when Tcp expires.
	due time.Time
	// delta is when DELTA began to run: the end of the period last reported.
	delta  time.Time
	tariff tariff
	// final is the time of a connection that ended while Tccd ran. A grant that crosses
	// the release is answered with it, so that DELTA is charged, unless it serves a follow-on call.
	final *camel.TimeInformation

	tcp, tw, tccd inbox.Timer
}

// applyCharging is ApplyCharging (TS 29.078 11.2).
func (a *CSA) applyCharging(op *camel.ApplyCharging) *rules.Rule {
	m := a.meter(op.AChChargingAddress)
	if m.grant != nil && m.final != nil {
		m.finish() // so that was the one which crossed
	}
	if m.grant != nil {
		return rules.PeriodPending
	}
	if interval := period(op).TariffSwitchInterval; interval != 0 && !m.tariff.schedule(interval.Duration()) {
		return rules.TariffSwitchPending
	}
	m.grant = op
	m.tccd.Stop()
	if !m.answered.IsZero() {
		m.run()
	}
	if m.final != nil && m.leg != nil && m.leg.id == camel.Leg1 && m.leg.stage == gone {
		m.finish()
	}
	return nil
}

func (a *CSA) meter(address camel.AChChargingAddress) *meter {
	if address.LegID != 0 {
		return &a.leg(address.LegID).meter
	}
	return &a.segment(address.SRFConnection).meter
}

func (m *meter) csa() *CSA {
	if m.leg != nil {
		return m.leg.csa()
	}
	return m.segment.csa
}

func period(op *camel.ApplyCharging) *camel.TimeDurationCharging {
	return &op.AChBillingChargingCharacteristics.TimeDurationCharging
}

// outstanding reports whether a report or the next grant is still to come.
func (m *meter) outstanding() bool { return m.grant != nil || m.tccd.Running() }

// start begins the connection, unless it has begun.
func (m *meter) start() {
	if m.answered.IsZero() {
		m.answered, m.final = time.Now(), nil
		if m.grant != nil {
			m.run()
		}
	}
}

// run starts Tcp and Tw for the grant, less DELTA.
func (m *meter) run() {
	a, granted := m.csa(), period(m.grant)
	now := time.Now()
	begin := now
	if !m.delta.IsZero() {
		begin = m.delta
	}
	left := max(0, granted.MaxCallPeriodDuration.Duration()-now.Sub(begin))
	m.due = now.Add(left)
	m.tcp.Start(poster{a}, left, m.expire)

	warning := granted.AudibleIndicator.BurstList
	if granted.AudibleIndicator.Tone {
		warning = &fixedWarning
	}
	if warning != nil && a.served() != 0 {
		m.tw.Start(poster{a}, left-warning.WarningPeriod.Duration(), func() {
			if limit := time.Until(m.due); limit > 0 {
				a.instruct(PlayTone{Leg: a.served(), Burst: warning.Bursts, Limit: limit})
			}
		})
	}
}

// expire ends a call period. It counts from when that was due, so that a late
// timer neither overdraws the account nor shifts the periods that follow.
func (m *meter) expire() {
	a := m.csa()
	release := period(m.grant).ReleaseIfDurationExceeded
	m.report(camel.TimeDurationChargingResult{
		TimeInformation:            m.tariff.split(m.answered, m.due),
		LegInactive:                release,
		CallLegReleasedAtTcpExpiry: release,
	})
	if release {
		m.cutOff()
		return
	}
	m.delta = m.due
	m.tccd.Start(poster{a}, a.ssf.cfg.Tccd, func() {
		a.dialogue.abort(camel.AbortApplicationTimerExpired)
		a.handleByDefault(tel.ReleaseCall, "Tccd expired: the gsmSCF granted no further call period")
	})
}

// cutOff releases what was timed, and a party who would be left alone.
func (m *meter) cutOff() {
	if m.leg == nil {
		m.segment.disconnectResource()
		return
	}
	m.csa().outcome = DurationExceeded
	cause := tel.LocalCause(tel.NormalUnspecified)
	partner := m.leg.segment.partner(m.leg)
	m.leg.release(cause)
	if partner != nil {
		partner.release(cause)
	}
}

// reconfigure takes a change of the parties as a new answer (TS 29.078 11.3.1).
func (m *meter) reconfigure() {
	if m.answered.IsZero() || m.tccd.Running() {
		return // the next report will have the time since the last
	}
	reported := m.grant != nil
	m.finish()
	m.start()
	if reported {
		m.delta = m.answered
	}
}

// finish ends the connection, with a last report if one is pending.
func (m *meter) finish() {
	final := m.final
	switch used := m.tariff.split(m.answered, time.Now()); {
	case m.grant != nil:
		m.report(camel.TimeDurationChargingResult{TimeInformation: *cmp.Or(final, &used), LegInactive: true})
		final = nil
	case m.tccd.Running():
		final = &used
	}
	m.cancel()
	m.answered, m.final = time.Time{}, final
}

func (m *meter) report(result camel.TimeDurationChargingResult) {
	result.PartyToCharge, result.AChChargingAddress = m.grant.PartyToCharge, m.grant.AChChargingAddress
	m.csa().dialogue.invoke(&camel.ApplyChargingReport{TimeDurationChargingResult: result})
	m.grant = nil
	m.tcp.Stop()
	m.tw.Stop()
}

// cancel forgets all that was granted. The connection goes on.
func (m *meter) cancel() {
	m.grant, m.final, m.delta, m.tariff = nil, nil, time.Time{}, tariff{}
	m.tcp.Stop()
	m.tw.Stop()
	m.tccd.Stop()
}
