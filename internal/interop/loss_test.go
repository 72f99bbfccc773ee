//go:build interop

package interop

import (
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"
)

// lastNumber returns the number that a pattern's group finds last in text.
func lastNumber(t *testing.T, pattern, text string) int {
	t.Helper()
	all := regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1)
	if all == nil {
		t.Fatalf("no %s in:\n%s", pattern, text)
	}
	n, err := strconv.Atoi(all[len(all)-1][1])
	if err != nil {
		t.Fatal(err)
	}
	return n
}

// gauge returns a metric of the switch whose admin server is at host:port.
func gauge(t *testing.T, admin, name string) int {
	t.Helper()
	return int(metric(t, admin, "camelswitch_"+name))
}

// successes returns how many calls SIPp has completed, once it has ended.
func (s *runningSIPp) successes() int {
	s.t.Helper()
	return lastNumber(s.t, `Successful call +\| +\d+ +\| +(\d+)`, s.said())
}

func nft(t *testing.T, commands string) string {
	t.Helper()
	out, err := exec.Command("nft", commands).CombinedOutput()
	if err != nil {
		t.Fatalf("nft: %v\n%s", err, out)
	}
	return string(out)
}

// sipLoss drops ten of each hundred packets to and from the switch, some of them in a row.
const sipLoss = `table ip loss { chain input { type filter hook input priority 0;
	udp sport . udp dport { 5060 . 5071-5072, 5071-5072 . 5060 } numgen inc mod 100 { 3, 17, 18, 29, 46, 61, 62, 63, 78, 94 } counter drop; }; }`

func TestCallsCompleteOrClearWithATenthOfSIPLost(t *testing.T) {
	t.Parallel()
	if !rerunUnder(t, ownNetwork...) {
		return
	}
	nft(t, sipLoss)
	const tag = ";tag=[pid]-[call_number]"
	// A phone stays to answer a request again. Where the ACK is lost, the BYE may come first.
	const stays = `<timewait milliseconds="4000"/>`
	// Left to itself, SIPp takes a repeated answer to its INVITE for the one to its BYE.
	hangsUp := sippRequest(`retrans="500" start_txn="bye"`, "BYE", "[next_url]", "[branch]", 2, sippEmpty) + `<recv response="200" response_txn="bye"/>`
	rings := `<recv request="INVITE"/>` + sippReply("", "180 Ringing", tag, sippEmpty)
	answers := rings + sippReply(`retrans="500"`, "200 OK", tag, sippSDP) + `<recv request="ACK" optional="true"/>` + sippIsHungUp + stays
	isBusy := `<recv request="INVITE"/>` + sippReply(`retrans="500"`, "486 Busy Here", tag, sippEmpty) + `<recv request="ACK"/>`
	isCancelled := rings + `<recv request="CANCEL"/>` + sippReply("", "200 OK", tag, sippEmpty) +
		strings.Replace(sippReply(`retrans="500"`, "487 Request Terminated", tag, sippEmpty), "[last_CSeq:]", "CSeq: [last_cseq_number] INVITE", 1) + `<recv request="ACK"/>`

	var verdicts []func()
	for _, c := range []struct {
		name, caller, callee, credit, noAnswer string
		cause                                  int
	}{
		{"the caller hangs up", sippConnects + sippPause(time.Second) + hangsUp, answers, "20s", "20s", 16},
		{"the credit runs out", sippConnects + sippIsHungUp + stays, answers, "2s", "20s", 31},
		{"the called party is busy", sippIsRefused(486) + stays, isBusy, "20s", "20s", 17},
		{"nobody answers", sippIsRefused(480) + stays, isCancelled, "20s", "2s", 19},
	} {
		const calls = 100
		host := ownHost()
		startSCP(t, "tcp://"+host+":2905", "--balance", c.credit, "--warning", "0s")
		s := startSwitch(t, example(t, "lab.yaml", host, "node:", "node:\n  no_answer: "+c.noAnswer,
			`msisdn: "491711000001"`, `msisdn: "491711000001"`+"\n    count: 1000"))
		s.says(linkActive, 1)
		sippPhone{at: host + ":5072", calls: 10 * calls, steps: c.callee}.start(t)
		// Each call is another subscriber's, with a balance of her own.
		numbers := saveFile(t, t.TempDir(), "callers.csv", "SEQUENTIAL,PRINTF=100,PRINTFOFFSET=1\n+491711000%03d\n")
		callers := sippPhone{
			at: host + ":5071", via: host + ":5060", calls: calls, flags: []string{"-r", "20", "-l", "100", "-inf", numbers, "-recv_timeout", "25s"},
			steps: strings.ReplaceAll(sippInvites+c.caller, "[caller]", "[field0]"),
		}.start(t)
		verdicts = append(verdicts, func() {
			eventually(t, "the callers to finish", callers.ended)
			for _, name := range []string{"calls_active", "dialogues_active", "rtp_streams_active", `trunk_legs_active{trunk="phones"}`, `trunk_legs_active{trunk="pstn"}`} {
				eventually(t, fmt.Sprintf("%s to be 0 where %s", name, c.name), func() bool { return gauge(t, host+":8080", name) == 0 })
			}
			started := gauge(t, host+":8080", "calls_started_total")
			s.stop()
			records, intended := s.records(), 0
			for _, r := range records {
				if int(r.Cause) == c.cause {
					intended++
				}
			}
			t.Logf("%s: %d calls began, SIPp completed %d, and %d of %d legs ended with cause %d", c.name, started, callers.successes(), intended, len(records), c.cause)
			// A switch that is short of processor time may refuse some calls before they begin.
			if started < calls/2 || started > calls || len(records) != 2*started || min(callers.successes(), intended/2) < started*9/10 {
				t.Errorf("%s: want at most %d calls, with two records each, and nine in ten to go as intended", c.name, calls)
			}
		})
	}
	for _, verdict := range verdicts {
		verdict()
	}
	dropped := lastNumber(t, `packets (\d+)`, nft(t, "list table ip loss"))
	if t.Logf("%d packets were dropped", dropped); dropped < 300 {
		t.Error("that is too few for so many calls")
	}
}
