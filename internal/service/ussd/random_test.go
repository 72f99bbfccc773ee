package ussd_test

import (
	"flag"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
)

var sequences = flag.Int("sequences", 300, "how many random sequences to play")

// Whatever both ends do, in turn or not, the phone hears of the end once and last, and nothing is left.
func TestRandomSequences(t *testing.T) {
	events := []func(*lab){
		func(l *lab) { l.ask("?") }, func(l *lab) { l.ask("?") }, func(l *lab) { l.notify("!") },
		func(l *lab) { l.invoke(&gsmmap.UnstructuredSSNotifyArg{DCS: 0x44, String: []byte{1}}) },
		func(l *lab) { l.reply("1") }, func(l *lab) { l.reply("") }, func(l *lab) { l.session.Acknowledge() },
		func(*lab) { time.Sleep(29 * time.Second) }, func(*lab) { time.Sleep(100 * time.Second) },
		func(l *lab) { l.session.Release() }, func(l *lab) { l.session.Fail(ussd.Absent) },
		func(l *lab) { l.dialogue.End() }, func(l *lab) { l.dialogue.Abort() },
		func(l *lab) { l.process.Answer(&gsmmap.NoRes{}) }, func(l *lab) { l.process.Fail(&gsmmap.Error{Code: gsmmap.SystemFailure}) },
	}
	tell(t, func(l *lab) {
		for seed := range uint64(*sequences) {
			random := rand.New(rand.NewPCG(seed, 0))
			if seed%2 == 0 {
				l.open()
			} else {
				l.push(ss7.HLR, gsmmap.IMSIReference(ownIMSI))
				l.ask("?")
				l.expect("phone asked")
			}
			for range random.IntN(12) {
				events[random.IntN(len(events))](l)
				if random.IntN(3) > 0 { // otherwise the next crosses it
					synctest.Wait()
				}
			}
			time.Sleep(11 * time.Minute)
			l.leavesNothing()
			heard := l.news()
			_, after, ended := strings.Cut(strings.Join(heard, "\n"), "phone ends")
			if !ended || strings.Contains(after, "\nphone") {
				t.Fatalf("seed %d: %q", seed, heard)
			}
			l.dialogue.Abort()
			l.news()
		}
	})
}
