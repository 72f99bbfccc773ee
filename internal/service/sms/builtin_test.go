package sms_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/platform/state"
	"github.com/camelswitch/camelswitch/internal/service/sms"
	"github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/internal/wire/rp"
	"github.com/camelswitch/camelswitch/internal/wire/tpdu"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

func withReport(text string) *tpdu.Submit {
	submit := story.Submit(dora, text)
	submit.StatusReportRequest, submit.Reference = true, 7
	return submit
}

func TestStoredTextsComeInOrderWhenSheRegisters(t *testing.T) {
	story.Run(t, people("", ""), func(s *story.Story) {
		sent := tpdu.TimestampOf(time.Now())
		s.Text(alice, withReport("one 😀")).Got("ok")
		s.Text(alice, story.Submit("01711000002", "two")).Got("ok")
		s.Wait(time.Hour)
		s.NotDelivered()

		register(s)
		first := s.Delivered(toDora + "one 😀")
		story.Equal(s, fmt.Sprint(first.More, first.Unit.(*tpdu.Deliver).MoreMessages, first.Unit.(*tpdu.Deliver).Received == sent), "true true true")
		first.Accept()
		for _, d := range s.Deliveries() {
			want := toDora + "two"
			if report, ok := d.Unit.(*tpdu.StatusReport); ok {
				want = "491711000001 report 0x00 on +491711000002"
				story.Equal(s, fmt.Sprint(report.Reference, report.Received == sent, report.Discharged == tpdu.TimestampOf(time.Now())), "7 true true")
			}
			story.Equal(s, fmt.Sprint(d, " ", d.More), want+" false")
			d.Accept()
		}
		story.Equal(s, fmt.Sprint(len(records(s)), s.Node.SMS.Stored().Messages), "5 0")
	})
}

func TestTheCentreRefusesWhatItCannotKeep(t *testing.T) {
	sections := `subscribers: [{msisdn: "491711000001", count: 9, password: "a long secret"}, {msisdn: "491711000009", barring: [incoming]}]
sms: {store: {per_recipient: 2, per_sender: 3, total: 4}}`
	story.Run(t, sections, func(s *story.Story) {
		for _, step := range [][4]string{
			{"1", story.Bob, "cause 1", "the recipient is no subscriber of this switch, and sms.centre is not set"},
			{"1", "+491711000009", "cause 21", "the recipient's incoming calls are barred"},
			{"1", dora, "ok"}, {"1", dora, "ok"},
			{"3", dora, "cause 42", "too many messages wait for the recipient (sms.store.per_recipient)"},
			{"1", "+491711000003", "ok"},
			{"1", "+491711000004", "cause 42", "too many messages wait that the sender has sent (sms.store.per_sender)"},
			{"3", "+491711000004", "ok"},
			{"4", "+491711000005", "cause 42", "too many messages wait in the centre (sms.store.total)"},
		} {
			story.Equal(s, s.Text("+49171100000"+step[0], story.Submit(step[1], "a")).Got(step[2]).Reason, step[3])
		}
		register(s)
		s.Delivered(toDora + "a").Accept()
		send(s, "there is room again").Got("ok")
	})
}

func TestARepeatedSubmissionIsDeliveredOnceAndReportedAsFailed(t *testing.T) {
	story.Run(t, people(mo(""), ""), func(s *story.Story) {
		register(s)
		submit := story.Submit(dora, "a")
		submit.RejectDuplicates = true
		s.Text(alice, submit)
		s.Asked().End(proceed)
		s.Delivered(toDora + "a").Accept()

		again, scp := s.Text(alice, submit), s.Asked()
		scp.Send(watchMO, proceed)
		scp.Got("Continue: ERSMS o-smsFailure notification sM-DeliveryFailure", "End")
		story.Equal(s, tpdu.FailureIn(again.Got("cause 21").Report) == tpdu.Duplicate, "true")
		s.NotDelivered()
	})
}

func TestRetriesSlowDownUntilTheValidityPeriodEnds(t *testing.T) {
	story.Run(t, people("", "")+"sms: {store: {validity: 2h}}", func(s *story.Story) {
		register(s)
		s.Text(alice, withReport("long-lived"))
		brief := withReport("brief")
		brief.Validity = tpdu.Validity{Format: tpdu.Relative} // five minutes
		s.Text(alice, brief)
		var seen []string
		for seconds := 0; seconds <= 7300; seconds += 10 {
			for _, d := range s.Deliveries() {
				seen = append(seen, fmt.Sprint(seconds))
				if report, ok := d.Unit.(*tpdu.StatusReport); ok {
					seen = append(seen, fmt.Sprintf("%#x", uint8(report.Status)))
					d.Accept()
				} else {
					d.Answer(sms.Result{Cause: rp.MemoryCapacityExceeded})
				}
			}
			s.Wait(10 * time.Second)
		}
		story.Equal(s, seen, "[0 30 90 210 300 0x46 450 930 1890 3690 5490 7200 0x46]")
		story.Equal(s, s.Node.SMS.Stored().Messages, "0")
	})
}

func TestMemoryAvailableOrARegistrationCutsTheWaitShort(t *testing.T) {
	story.Run(t, people("", ""), func(s *story.Story) {
		register(s)
		send(s, "a")
		s.Delivered(toDora + "a").Answer(sms.Result{Cause: rp.MemoryCapacityExceeded})
		s.NotDelivered()
		s.Node.SMS.MemoryAvailable("491711000002")
		s.Wait(0)
		d := s.Delivered(toDora + "a")
		register(s) // while her old phone is being tried
		d.Answer(sms.Result{Absent: true})
		s.Delivered(toDora + "a").Accept()
	})
}

func TestAMessageThatCannotBeDeliveredDoesNotHoldUpTheNext(t *testing.T) {
	story.Run(t, people("", ""), func(s *story.Story) {
		send(s, "unreadable")
		send(s, "next")
		register(s)
		for _, wait := range []time.Duration{30 * time.Second, time.Minute, 0} {
			s.Delivered(toDora + "unreadable").Answer(sms.Result{Cause: rp.ProtocolError})
			s.Wait(wait)
		}
		s.Delivered(toDora + "next").Accept()
	})
	story.Run(t, people("", mt("")), func(s *story.Story) {
		register(s)
		s.Text(alice, withReport("spam"))
		s.Asked().End(&capsms.ReleaseSMS{Cause: 41}) // not now
		s.Wait(30 * time.Second)
		s.Asked().End(&capsms.ReleaseSMS{Cause: 21})
		s.Delivered("491711000001 report 0x42 on +491711000002").Accept()
		story.Equal(s, s.Node.SMS.Stored().Messages, "0")
	})
	story.Run(t, people("", ""), func(s *story.Story) {
		once := withReport("single shot")
		once.Validity = tpdu.Validity{Format: tpdu.Enhanced, Value: [7]byte{0x40}}
		s.Text(alice, once).Got("ok")
		s.Delivered("491711000001 report 0x62 on +491711000002").Accept()
	})
}

func TestARetryAsksOnlyAnSCPThatKnowsOfTheFailure(t *testing.T) {
	rename := &capsms.ConnectSMS{CallingPartysNumber: &capsms.Address{Name: "Office"}}
	for name, c := range map[string]struct {
		instruct   func(*story.Dialogue)
		askedAgain bool
	}{
		"it was told":              {func(scp *story.Dialogue) { scp.Send(watchMT, rename) }, true},
		"it waited for a delivery": {func(scp *story.Dialogue) { scp.Send(arm(camel.NotifyAndContinue, capsms.TSMSDelivery), rename) }, true},
		"it charged at once":       {func(scp *story.Dialogue) { scp.End(rename) }, false},
		"it lost the dialogue":     {func(scp *story.Dialogue) { scp.Send(watchMT, rename); scp.Abort() }, false},
	} {
		t.Run(name, func(t *testing.T) {
			story.Run(t, people("", mt("")), func(s *story.Story) {
				register(s)
				send(s, "a")
				c.instruct(s.Asked())
				s.Delivered("491711000002 from Office: a").Answer(sms.Result{Absent: true})
				s.Wait(30 * time.Second)
				if c.askedAgain {
					scp := s.Asked()
					s.Has(scp.First, "callingPartyNumber.digits=491711000001")
					scp.End(rename)
				}
				s.NotAsked()
				s.Delivered("491711000002 from Office: a").Accept()
			})
		})
	}
}

// onDisk tells a story of a switch that keeps its files in dir.
func onDisk(t *testing.T, dir, sections string, tell func(*story.Story)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		tell(story.StartWithFiles(t, story.Config(t, fmt.Sprintf("%sstate: {dir: %q}\nrecords: {dir: %q}", sections, dir+"/state", dir+"/records"))))
	})
}

func TestMessagesOutlastTheSwitchAndNeedNoFolderBeforeTheFirst(t *testing.T) {
	dir := t.TempDir()
	files := func() (names []string) {
		for _, pattern := range []string{"state*", "state/*", "records/[^.]*", "records/sms/[^.]*"} {
			found, _ := filepath.Glob(filepath.Join(dir, pattern))
			for _, path := range found {
				names = append(names, path[len(dir)+1:])
			}
		}
		return names
	}
	onDisk(t, dir, people("", mt("")), func(s *story.Story) {
		s.Wait(time.Minute)
		story.Equal(s, files(), "[]")
		for _, text := range []string{"one", "two", "three"} {
			send(s, text).Got("ok")
		}
		register(s)
		s.Asked().End(proceed)
		s.Delivered(toDora + "one").Accept()
		s.Asked().End(proceed)
		s.Delivered(toDora + "two")
		s.Wait(time.Second)
		story.Equal(s, files(), "[state state/sms.db records/sms records/sms/sms-20000101T000100Z-000.jsonl]")
	})
	onDisk(t, dir, people("", mt("")), func(s *story.Story) {
		send(s, "four") // with the clock set back
		register(s)
		s.NotAsked() // it has been paid for
		s.Delivered(toDora + "two").Accept()
		for _, text := range []string{"three", "four"} {
			s.Asked().End(proceed)
			s.Delivered(toDora + text).Accept()
		}
	})
	onDisk(t, dir, people("", ""), func(s *story.Story) { story.Equal(s, s.Node.SMS.Stored().Messages, "0") })
}

func TestATextThatCannotBeStoredIsNotAcknowledged(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(dir+"/state", nil, 0o600); err != nil {
		t.Fatal(err)
	}
	onDisk(t, dir, people(mo(""), ""), func(s *story.Story) {
		register(s)
		text, scp := send(s, "a"), s.Asked()
		scp.Send(watchMO, proceed)
		text.Got("cause 38")
		scp.Got("Continue: ERSMS o-smsFailure notification systemFailure", "End")
		s.NotDelivered()
		s.Logged("state.dir", "not a directory", "sms.db")

		os.Remove(dir + "/state")
		text = send(s, "b")
		s.Asked().End(proceed)
		text.Got("ok")
		s.Delivered(toDora + "b").Accept()
		story.Equal(s, s.Node.SMS.Stored(), "{0 <nil>}")
	})
}

func TestATextThatTheDiskTakesTooLateIsNotDeliveredEither(t *testing.T) {
	dir := t.TempDir()
	onDisk(t, dir, people("", "")+"sms: {timeout: 1s}\n", func(s *story.Story) {
		register(s)
		other := state.Open(state.Config{Path: dir + "/state/sms.db", Version: 1, Load: func([]state.Change) {}, Log: zap.NewNop()})
		other.Apply(nil, state.Change{Key: "locks it"})
		s.Wait(0)
		text := send(s, "a")
		s.Wait(1200 * time.Millisecond)
		text.Got("cause 38")
		other.Close()
		s.Wait(time.Minute)
		text.Got("cause 38")
		s.NotDelivered()
		story.Equal(s, s.Node.SMS.Stored(), "{0 <nil>}")
	})
	onDisk(t, dir, people("", ""), func(s *story.Story) { story.Equal(s, s.Node.SMS.Stored().Messages, "0") })
}
