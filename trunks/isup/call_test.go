package isup_test

import (
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/wire/m3ua"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
	"github.com/camelswitch/camelswitch/trunks/isup"
)

func TestOutgoingCall(t *testing.T) {
	run(t, func(l *lab) {
		c := l.dials(1)
		l.says(1, acm)
		l.says(1, "2c 01 00")
		l.says(1, "2c 02 01 0304 1e028288 00") // progress indicator 8 in an access transport
		l.says(1, "2c 02 01 290101 720182 00") // optional backward indicators, and no conference
		l.says(1, "09 01 2104 04139413 00")
		c.hears(trunks.Progress{}, trunks.Progress{Alerting: true}, trunks.Progress{InBand: true},
			trunks.Restricted{Treatment: tel.Treatment{Conference: tel.Reject}}, trunks.Progress{InBand: true},
			trunks.Answered{Connected: &tel.CallingPartyNumber{Number: tel.International("4931"), Screening: tel.NetworkProvided}})
		l.after(2 * time.Hour)
		c.Send(released(tel.NormalCallClearing))
		l.gets(1, rel(tel.NormalCallClearing))
		l.counts(3, 1, 0, 0)
		l.says(1, rlc)
		l.counts(4, 0, 0, 0)
		c.hears()
		l.tracedAs(0, 0, 7, 7, 7, 7, 7, 7, 7, 7)
	})
}

func TestIncomingCall(t *testing.T) {
	run(t, func(l *lab) {
		l.says(2, iam)
		c := l.offered()
		equal(t, "call data", c.setup.CallData, callData)
		c.Send(trunks.Progress{Alerting: true})
		l.gets(2, acmAlerting)
		c.Send(trunks.Restricted{Treatment: tel.Treatment{Conference: tel.Reject}})
		c.Send(trunks.Progress{InBand: true})
		l.gets(2, "2c 03 01 290101 720182 390272c0 00")
		c.Send(trunks.Restricted{})
		c.Send(trunks.Answered{})
		l.gets(2, anm)
		l.says(2, rel(tel.NormalCallClearing))
		l.gets(2, rlc)
		c.hears(released(tel.NormalCallClearing))
		c.Send(released(tel.UserBusy))

		l.says(2, iam)
		l.offered().Send(trunks.Answered{})
		l.gets(2, "07 1604 00")
		l.says(9, iam)
		l.gets(9, "2e")
		l.tracedAs(0, 0, 7, 7, 7, 7, 7, 7, 7, 7, 0, 0)
	})
}

func TestTimersEndACall(t *testing.T) {
	for name, c := range map[string]struct {
		said  []string
		wait  time.Duration
		cause tel.CauseValue
	}{
		"T7": {nil, 25 * time.Second, tel.RecoveryOnTimerExpiry},
		"T9": {[]string{acm}, 90 * time.Second, tel.NoAnswerFromUser},
		"T6": {[]string{acm, anm, "0d 01 00"}, time.Minute, tel.RecoveryOnTimerExpiry},
		"T2": {[]string{acm, anm, "0d 01 00", "0e 01 00", "0d 00 00"}, 3 * time.Minute, tel.RecoveryOnTimerExpiry},
	} {
		t.Run(name, func(t *testing.T) {
			run(t, func(l *lab) {
				leg := l.dials(1)
				for _, m := range c.said {
					l.says(1, m)
				}
				for len(leg.events) > 0 {
					<-leg.events
				}
				l.after(c.wait)
				l.gets(1, rel(c.cause))
				leg.hears(released(c.cause))
			}, func(c *isup.TrunkConfig) { c.Timers = map[isup.Timer]time.Duration{isup.T9: 90 * time.Second} })
		})
	}
}

func TestSlowCallControlGetsAnEarlyACM(t *testing.T) {
	run(t, func(l *lab) {
		l.says(2, iam)
		l.after(15 * time.Second)
		l.gets(2, acm)
		l.offered().Send(trunks.Progress{Alerting: true})
		l.gets(2, "2c 01 00")
	})
}

func TestUnansweredRELIsRepeatedAndThenReset(t *testing.T) {
	run(t, func(l *lab) {
		l.answered().Send(released(tel.UserBusy))
		for range 2 {
			l.gets(1, rel(tel.UserBusy))
			l.after(15 * time.Second)
		}
		l.gets(1, rel(tel.UserBusy))
		l.after(10 * time.Second)
		l.gets(1, rsc)
		l.after(5 * time.Minute)
		l.gets(1, rsc)
		l.counts(3, 0, 0, 1)
		l.says(1, rlc)
		l.counts(4, 0, 0, 0)
	}, func(c *isup.TrunkConfig) { c.Timers = map[isup.Timer]time.Duration{isup.T5: 40 * time.Second} })
}

func TestReleasesCollide(t *testing.T) {
	run(t, func(l *lab) {
		l.answered().Send(released(tel.NormalCallClearing))
		l.gets(1, rel(tel.NormalCallClearing))
		l.says(1, rel(tel.NormalCallClearing))
		l.gets(1, rlc)
		l.counts(3, 1, 0, 0)
		l.says(1, rlc)
		l.counts(4, 0, 0, 0)
	})
}

func TestCircuitSelection(t *testing.T) {
	for hunt, order := range map[isup.Hunt][]byte{isup.Controlled: {1, 3, 4, 2}, isup.Ascending: {1, 2, 3, 4}, isup.Descending: {4, 3, 2, 1}} {
		run(t, func(l *lab) {
			for _, cic := range order {
				l.dials(cic)
			}
			l.dial(callData).hears(released(tel.NoCircuitAvailable))
		}, func(c *isup.TrunkConfig) { c.Hunt = hunt })
	}
}

func TestDualSeizure(t *testing.T) {
	run(t, func(l *lab) {
		l.dials(1)
		l.says(1, iam)
		l.nothingOffered()
		loser := l.dials(2)
		l.says(2, iam)
		l.offered()
		l.gets(3, ourIAM)
		l.says(3, acm)
		loser.hears(trunks.Progress{})
	}, func(c *isup.TrunkConfig) { c.Hunt = isup.Ascending })
}

func TestRepeatAttemptsEnd(t *testing.T) {
	run(t, func(l *lab) {
		c := l.dial(callData)
		for _, cic := range []byte{1, 3, 4} {
			l.gets(cic, ourIAM)
			l.says(cic, rel(44))
			l.gets(cic, rlc)
		}
		c.hears(released(tel.NoCircuitAvailable))
	})
}

func TestOverlapIsPassedOn(t *testing.T) {
	address := func(key byte) trunks.Digit { return trunks.Digit{Key: key, Carried: trunks.Address} }
	run(t, func(l *lab) {
		l.says(2, iam)
		in := l.offered()
		equal(t, "overlap", in.setup.Overlap, true)
		l.says(2, "02 02 00 03 80 210f")
		in.hears(address('1'), address('2'), address('#'))
		l.says(2, rel(tel.NormalCallClearing))
		l.gets(2, rlc)

		out := l.dials(1)
		l.after(20 * time.Second)
		out.Send(address('1'))
		l.gets(1, "02 02 00 02 80 01")
		l.after(20 * time.Second)
		out.Send(address('#'))
		l.gets(1, "02 02 00 02 80 0f")
		l.says(1, rsc)
		l.gets(1, rlc)
		l.gets(3, "01 00 2000 0a 03 02 07 05 0410 9403f1 3d011f 39023dc0 00")
	})
}

func TestOverlapIsCollected(t *testing.T) {
	const twoDigits = "02 02 00 02 00 21"
	collecting := func(story func(*lab)) {
		run(t, func(l *lab) {
			l.says(2, iam)
			l.nothingOffered()
			story(l)
		}, func(c *isup.TrunkConfig) { c.MinDigits, c.MaxDigits = 6, 8 })
	}
	collecting(func(l *lab) {
		l.after(15 * time.Second)
		l.gets(2, rel(tel.InvalidNumberFormat))
	})
	collecting(func(l *lab) {
		l.says(2, "02 02 00 02 80 0f")
		l.gets(2, rel(tel.InvalidNumberFormat))
	})
	collecting(func(l *lab) {
		l.says(2, twoDigits)
		l.after(5*time.Second - time.Millisecond)
		l.nothingOffered()
		l.after(time.Millisecond)
		equal(t, "number", l.offered().setup.Called.Digits, "493012")
	})
	collecting(func(l *lab) {
		l.says(2, twoDigits)
		l.says(2, twoDigits)
		c := l.offered()
		equal(t, "number", c.setup.Called.Digits, "49301212")
		l.says(2, twoDigits)
		c.hears()
	})
}

func TestContinuity(t *testing.T) {
	const checkedIAM = "01 08 2000 0a 03 02 00 04 0410 9403"
	run(t, func(l *lab) {
		l.says(1, checkedIAM)
		l.after(12 * time.Second)
		l.gets(1, rel(tel.TemporaryFailure))
		l.says(1, rlc)

		l.says(1, checkedIAM)
		l.says(1, "05 00")
		l.says(1, "11")
		l.after(4 * time.Minute)
		l.gets(1, rsc)
		l.nothingOffered()

		l.says(2, checkedIAM)
		l.nothingOffered()
		l.says(2, "05 01")
		l.offered()
	})
}

func TestUnknownParameterIsPassedOnAndAHopSpent(t *testing.T) {
	run(t, func(l *lab) {
		l.says(2, "01 00 2000 0a 03 02 06 04 0410 9403 f002beef 3d0102 3902f0c0 00")
		data := l.offered().setup.CallData
		l.dial(data)
		l.gets(1, "01 00 2000 0a 03 02 06 04 0410 9403 3d0101 f002beef 3904 3dc0 f0c0 00")
		data.HopCounter = 1
		l.dial(data).hears(released(tel.ExchangeRoutingError))
	})
}

func TestUnrecognisedAndUnexpectedMessages(t *testing.T) {
	run(t, func(l *lab) {
		c := l.answered()
		l.says(1, "f0 00")
		l.gets(1, "2f 02 00 03 82e1f0")
		l.says(1, "2f 02 00 02 82e1")
		l.says(1, acm)
		l.says(1, "0c 09")
		l.transfer([]byte{1})
		c.hears()
		l.says(1, rlc)
		l.gets(1, rel(tel.ProtocolError))
		c.hears(released(tel.ProtocolError))

		l.says(2, rlc)
		l.says(2, "0c 02 04 02 8290 f00100 00")
		l.gets(2, "10 01 1203 82e3f0 00")
		l.says(2, anm)
		l.gets(2, rsc)
		l.says(4, "01 00 2000 0a 03 02 06 04 0410 9403 f00100 3902f083 00")
		l.gets(4, "0c 02 00 03 82e3f0")
		l.says(9, iam)
		l.gets(9, "2e")
		l.says(9, "2e")
		l.nothingOffered()
	})
}

func TestInformationRequest(t *testing.T) {
	run(t, func(l *lab) {
		data := callData
		data.Calling = &tel.CallingPartyNumber{Number: tel.International("4931"), Screening: tel.NetworkProvided}
		l.dial(data)
		l.next()
		l.says(1, "03 0900 00")
		l.gets(1, "04 2300 01 0a04 04139413 09010a 00")
		l.dials(3)
		l.says(3, "03 0100 00")
		l.gets(3, "04 0100 00")
	})
}

func TestCallOutlivesAPauseAndItsReleaseFollowsIt(t *testing.T) {
	peer := []m3ua.PointCodeRange{{PointCode: 2}}
	run(t, func(l *lab) {
		c := l.answered()
		l.Send(m3ua.Message{Type: m3ua.DUNA, Affected: peer})
		l.dial(callData).hears(released(tel.NetworkOutOfOrder))
		equal(t, "reachable", l.trunk.Status().Reachable, false)
		c.hears()
		c.Send(released(tel.NormalCallClearing))
		l.after(time.Second)
		l.Send(m3ua.Message{Type: m3ua.DAVA, Affected: peer})
		l.gets(1, rel(tel.NormalCallClearing))
	})
}

func TestCongestionRefusesCallsButNotThoseWithPriority(t *testing.T) {
	run(t, func(l *lab) {
		for range 4 {
			l.Send(m3ua.Message{Type: m3ua.SCON, Affected: []m3ua.PointCodeRange{{PointCode: 2}}})
			l.after(time.Second)
		}
		l.dial(callData).hears(released(tel.SwitchingEquipmentCongestion))
		urgent := callData
		urgent.Category = tel.CategoryPriority
		l.dial(urgent).hears()
		equal(t, "circuit", l.next().CIC, 1)
	})
}
