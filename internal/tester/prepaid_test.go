package tester

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	"github.com/camelswitch/camelswitch/internal/platform/userfile"
)

// chargedFor plays a scenario from 00:01:00 against the reference SCP, with periods of 10 s and a fee of 1.
// A second costs 0.01, and from 00:01:09 0.02. It returns the balance and reservation a while after, and what went unpaid.
func chargedFor(t *testing.T, balance money.Amount, text string) (result string) {
	t.Helper()
	f, err := userfile.New("t.csv", []byte("name,from,setup_fee,per_minute\ncheap,,1,0.60\ndear,00:01:09,1,1.20\n"), new(userfile.Problems))
	if err != nil {
		t.Fatal(err)
	}
	records := make(chan scf.Record, 10)
	p := &scf.Prepaid{
		Accounts: &scf.Accounts{Opening: &balance}, Tariffs: scf.ReadTariffs(f, scf.Home{CountryCode: "49", Zone: time.UTC}),
		Period: 10 * time.Second, Record: func(r scf.Record) { records <- r },
	}
	scenarios := parse(t, text)
	serving(p.Serve).with(t, func(tester *Tester) {
		time.Sleep(time.Minute)
		run, err := tester.Run(context.Background(), Plan{Scenarios: scenarios})
		if err != nil {
			t.Fatal(err)
		}
		if s := &run.Scenarios[0]; s.Verdict == report.Failed {
			t.Error(explain(s))
		}
		time.Sleep(5 * time.Minute)
		account, _ := p.Accounts.Account(alice)
		result = fmt.Sprint(account.Balance, " ", account.Reserved)
		if len(records) != 1 {
			t.Fatalf("%s\nhas %d records", text, len(records))
		}
		if r := <-records; r.Unpaid > 0 {
			result += " unpaid " + r.Unpaid.String()
		}
	})
	return result
}

func TestTheReferenceSCPChargesRightlyWhateverBefallsItsReports(t *testing.T) {
	t.Parallel()
	const answered = "dial, ring, wait: 2s, answer, "
	// The tariff switches 7 s after answer, in the first period.
	const short, long = answered + "wait: 8550ms, hang up", answered + "wait: 13550ms, hang up"
	const paidShort, paidLong = "8.89 0.00", "8.79 0.00" // 10 - 1 - 7 × 0.01, and 2 or 7 × 0.02
	cases := map[string]string{
		"steps: [dial, ring, wait: 12s, hang up]\nfaults: {drop: applyChargingReport}":     "10.00 0.00",
		"steps: [dial, ring, busy]\nfaults: {drop: applyChargingReport}":                   "10.00 0.00",
		"steps: [dial, ring, wait: 12s, abort]":                                            "10.00 0.00",
		"steps: [" + answered + "wait: 8550ms, abort]":                                     paidShort,
		"steps: [" + answered + "wait: 13550ms, abort: provider]":                          paidLong,
		"steps: [" + answered + "wait: 4s, hold, wait: 7s, resume, wait: 2550ms, hang up]": paidLong,
		// With no new grant, the switch gives the call up 20 s after answer.
		"steps: [" + answered + "wait: 30s]\nfaults: {drop: applyChargingReport}":           "8.67 0.00",
		"steps: [" + answered + "wait: 30s]\nfaults: {reorder: applyChargingReport}":        "8.67 0.00",
		"steps: [" + answered + "wait: 30s]\nfaults: {delay: applyChargingReport, by: 20s}": "8.67 0.00",
	}
	for _, fault := range []string{"drop: %s", "repeat: %s", "reorder: %s", "delay: %s, by: 2s"} {
		for _, target := range []string{"applyChargingReport", "oAnswer", "oDisconnect"} {
			faults := "]\nfaults: {" + fmt.Sprintf(fault, target) + "}"
			cases["steps: ["+short+faults], cases["steps: ["+long+faults] = paidShort, paidLong
		}
	}
	cases["steps: ["+long+"]\nfaults: {repeat: initialDP}"] = paidLong
	settings := []string{"phase: 4", "phase: 2\nswitch: {report_order: event_first}", "phase: 3\nswitch: {end: prearranged}"}
	for text, want := range cases {
		for _, setting := range settings {
			if got := chargedFor(t, 10*money.Unit, text+"\n"+setting); got != want {
				t.Errorf("%s\n%s\nleaves %s, want %s", text, setting, got, want)
			}
		}
	}
	for fault, want := range map[string]string{
		"repeat: oAnswer": paidLong, "repeat: oDisconnect": paidLong,
		"drop: oAnswer": "8.98 0.00", "reorder: oAnswer": "8.98 0.00", // the least that it can have cost
	} {
		if got := chargedFor(t, 10*money.Unit, "phase: 1\nsteps: ["+long+"]\nfaults: {"+fault+"}"); got != want {
			t.Errorf("phase 1 with %s leaves %s, want %s", fault, got, want)
		}
	}
}

func TestALateReportOverdrawsNoAccountOfTheReferenceSCP(t *testing.T) {
	t.Parallel()
	// 1.22 buys 14 s, but the call lasts 20 s while the switch waits for its second period.
	if got := chargedFor(t, 122*money.Cent, "steps: [dial, ring, wait: 2s, answer, wait: 30s]\nfaults: {drop: applyChargingReport}"); got != "0.00 0.00 unpaid 0.11" {
		t.Errorf("it leaves %s", got)
	}
}
