package scf_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/platform/money"
	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

var randomCalls = flag.Int("calls", 60, "how many random calls to charge")

// The price that each call must have is added up increment by increment, from the switch's own record.
func TestRandomCallsCostWhatTheSwitchsRecordsAddUpTo(t *testing.T) {
	for seed := range uint64(*randomCalls) {
		r := rand.New(rand.NewPCG(seed, 0))
		seconds := func(least, most int) time.Duration { return time.Duration(least+r.IntN(most-least+1)) * time.Second }
		increment, fee := []time.Duration{time.Second, 6 * time.Second}[r.IntN(2)], money.Amount(r.IntN(20))*money.Cent
		var starts []time.Time
		var perSecond []money.Amount
		csv, at := "name,from,setup_fee,per_minute,increment\n", time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)
		for range 6 {
			starts, perSecond = append(starts, at), append(perSecond, money.Amount(r.IntN(9))*money.Cent)
			csv += fmt.Sprintf("r,%s,%v,%v,%v\n", at.Format(time.TimeOnly), fee, 60*perSecond[len(perSecond)-1], increment)
			at = at.Add(seconds(3, 30))
		}
		balance := money.Amount(50+r.IntN(500)) * money.Cent
		p := newSystem(t, germany, balance, csv)
		p.Period = seconds(1, 40)
		serving(t, InPhase(tel.Phase(1+r.IntN(4))), p.Serve, func(s *Story) {
			waitUntil(s, seconds(1, 30))
			alice := s.Dial(Bob)
			for _, bob := range s.Arrivals() {
				s.Wait(seconds(0, 20))
				bob.Answer()
			}
			s.Wait(seconds(0, 90) + 450*time.Millisecond)
			alice.HangUp()

			record, want := s.Records()[0], money.Amount(0)
			for into := time.Duration(0); into.Milliseconds() < record.DurationMS; into += increment {
				band := len(starts) - 1
				for starts[band].After(record.AnswerTime.Add(into)) {
					band--
				}
				want += perSecond[band] * money.Amount(increment/time.Second)
			}
			if record.DurationMS > 0 {
				want += fee
			}
			if got := account(&p.Prepaid); got.Balance != balance-want || got.Reserved != 0 {
				t.Errorf("seed %d: %v less %v leaves %v; %d ms from %v, periods of %v, %+v\n%s",
					seed, balance, want, got, record.DurationMS, record.AnswerTime, p.Period, p.records, csv)
			}
		})
	}
}
