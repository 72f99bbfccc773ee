package isup_test

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/camelswitch/camelswitch/internal/testkit"
	wire "github.com/camelswitch/camelswitch/internal/wire/isup"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
	"github.com/camelswitch/camelswitch/trunks/isup"
)

func TestCircuitsAreResetBeforeUse(t *testing.T) {
	unreset(t, func(l *lab) {
		l.gets(1, "17 01 01 1f")
		l.gets(33, "17 01 01 01")
		l.gets(40, rsc)
		l.dial(callData).hears(released(tel.NoCircuitAvailable))
		l.says(1, "29 01 05 1f 05000000")
		l.says(40, rlc)
		l.gets(40, blo)
		l.says(40, bla)
		l.counts(30, 0, 3, 2)
		l.after(15 * time.Second)
		l.gets(33, "17 01 01 01")
		l.after(5 * time.Second)
		l.gets(33, "17 01 01 01")
		l.after(20 * time.Second)
		l.gets(33, "17 01 01 01")
		l.dials(5)
	}, func(c *isup.TrunkConfig) {
		for cic := isup.CIC(5); cic <= 34; cic++ {
			c.Circuits = append(c.Circuits, cic)
		}
		c.Circuits, c.Blocked = append(c.Circuits, 40), []isup.CIC{40}
		c.Timers = map[isup.Timer]time.Duration{isup.T23: 20 * time.Second}
	})
}

func TestRepeatedResetSparesCircuitsThatThePeerHasResetSince(t *testing.T) {
	unreset(t, func(l *lab) {
		l.gets(1, "17 01 01 03")
		l.says(1, "17 01 01 01")
		l.gets(1, "29 01 02 01 00")
		c := l.answered()
		l.after(15 * time.Second)
		l.gets(3, "17 01 01 01")
		l.says(1, "29 01 02 03 00")
		l.counts(3, 1, 0, 0)
		c.hears()
	})
}

func TestPeerResets(t *testing.T) {
	run(t, func(l *lab) {
		talking, waiting := l.answered(), l.dials(3)
		l.trunk.SetBlocked([]isup.CIC{2})
		l.gets(2, blo)
		l.says(2, bla)
		l.says(4, blo)
		l.gets(4, bla)
		l.says(1, "17 01 01 03")
		l.gets(1, "29 01 02 03 02")
		l.gets(1, ourIAM)
		talking.hears(released(tel.TemporaryFailure))
		waiting.hears()
		l.counts(2, 1, 1, 0)

		l.says(2, rsc)
		l.gets(2, blo)
		l.gets(2, rlc)
	})
}

func TestPeerBlocks(t *testing.T) {
	run(t, func(l *lab) {
		talking, waiting := l.answered(), l.dials(3)
		l.says(1, "18 00 01 02 04 15") // circuit 5 is not equipped
		l.gets(1, "1a 00 01 02 04 05")
		l.gets(3, rel(tel.NormalUnspecified))
		l.gets(4, ourIAM)
		l.says(3, rlc)
		l.counts(1, 2, 1, 0)
		talking.hears()
		waiting.hears()

		l.says(1, "18 01 01 02 01 03")
		l.gets(1, "1a 01 01 02 01 03")
		talking.hears(released(tel.TemporaryFailure))
		l.says(2, iam)
		l.nothingOffered()
		l.says(1, ubl)
		l.gets(1, uba)
		l.counts(0, 1, 3, 0)
		l.says(1, "19 01 01 02 01 03")
		l.gets(1, "1b 01 01 02 01 03")
		l.counts(2, 1, 1, 0)

		l.says(3, iam) // a call of its own lifts the peer's blocking
		l.says(3, rel(tel.NormalCallClearing))
		l.gets(3, rlc)
		l.counts(3, 1, 0, 0)
	})
}

func TestOwnBlocking(t *testing.T) {
	run(t, func(l *lab) {
		l.trunk.SetBlocked([]isup.CIC{1, 2, 3})
		l.gets(1, "18 00 01 02 02 07")
		l.says(1, "1a 00 01 02 02 03")
		l.after(15 * time.Second)
		l.gets(3, blo)
		l.says(3, bla)
		l.says(2, iam)
		l.gets(2, blo)
		l.says(2, bla)
		l.nothingOffered()
		l.says(4, bla)
		l.gets(4, ubl)
		l.says(4, uba)

		l.trunk.SetBlocked(nil)
		l.gets(1, "19 00 01 02 02 07")
		l.counts(1, 0, 3, 0)
		l.says(1, "1b 00 01 02 02 07")
		l.counts(4, 0, 0, 0)
		l.after(time.Hour)
	})
}

func TestUnequippedCircuitIsLeftAlone(t *testing.T) {
	run(t, func(l *lab) {
		l.dials(1)
		l.says(1, "2e")
		l.gets(3, ourIAM)
		l.counts(2, 1, 1, 0)
	})
}

func TestAnyHistoryEndsWithEveryCallReleasedOnceAndEveryCircuitIdle(t *testing.T) {
	messages := []string{
		iam, iam, "01 08 2000 0a 03 02 00 04 0410 9403", acm, anm, rlc, rlc, rsc, blo, ubl, bla, uba, rel(16), rel(44),
		"02 02 00 02 00 21", "05 00", "05 01", "11", "2c 01 00", "0d 01 00", "0e 01 00", "03 0900 00", "2e", "f0 01 380182 00",
		"17 01 01 01", "29 01 02 01 01", "18 00 01 02 02 07", "18 01 01 02 02 07", "19 01 01 02 02 07", "1a 00 01 02 02 07", "1b 00 01 02 02 07",
	}
	events := []trunks.Event{trunks.Progress{Alerting: true}, trunks.Answered{}, trunks.Digit{Key: '1', Carried: trunks.Address}}
	testkit.Check(t, func(r *rapid.T) {
		steps := rapid.SliceOfN(rapid.IntRange(0, 4*(len(messages)+12)-1), 40, 120).Draw(r, "steps")
		run(t, func(l *lab) {
			var calls []*call
			for _, step := range steps {
				for len(l.incoming) > 0 {
					calls = append(calls, <-l.incoming)
				}
				switch n, what := step%4, step/4-12; {
				case what >= 0:
					l.says(byte(1+n), messages[what])
				case what == -1:
					time.Sleep(time.Duration(n*n) * 7 * time.Second)
				case what == -2:
					l.trunk.SetBlocked([]isup.CIC{1, 2, 3}[:n])
				case what >= -5 && n < len(calls):
					calls[len(calls)-1-n].Send(events[what+5])
				default:
					calls = append(calls, l.dial(callData))
				}
				for l.Pending() > 0 {
					l.next()
				}
			}
			l.trunk.SetBlocked(nil)
			for range 3 { // a reset moves the calls that have had no answer
				l.says(1, "17 01 01 03")
			}
			l.says(1, "1b 00 01 02 03 0f")
			for l.Pending() > 0 {
				if m := l.next(); m.Type == wire.IAM {
					l.says(byte(m.CIC), rel(16))
				}
			}
			l.counts(4, 0, 0, 0)
			for _, c := range calls {
				for len(c.events) > 1 {
					_, early := (<-c.events).(trunks.Released)
					equal(l, "released before its last event", early, false)
				}
				equal(l, "events left", len(c.events), 1)
				_, ended := (<-c.events).(trunks.Released)
				equal(l, "released", ended, true)
			}
		})
	})
}

func FuzzMessageHarmsNoOtherCircuit(f *testing.F) {
	for _, seed := range []string{ourIAM, acm, rel(16), "02 02 00 02 00 21", "18 01 01 02 02 07", "f0 01 380182 00"} {
		f.Add(testkit.Hex(f, seed))
	}
	f.Fuzz(func(t *testing.T, message []byte) {
		run(t, func(l *lab) {
			bystander := l.answered()
			l.dials(3)
			l.says(4, iam)
			for cic := range byte(3) {
				l.transfer(append([]byte{2 + cic, 0}, message[:min(len(message), 1024)]...))
			}
			for l.Pending() > 0 {
				l.next()
			}
			bystander.hears()
		})
	})
}
