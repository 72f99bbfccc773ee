package tester

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket/pcapgo"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

var few = Rate{From: 8, To: 8, Duration: 2 * time.Second}

func TestLoadCountsCallsByHowTheyEnded(t *testing.T) {
	t.Parallel()
	const redial = "steps: [dial, busy, dial, answer, {hang_up: {by: called, cause: 41}}]"
	for _, c := range []struct {
		lab  lab
		want string
	}{
		{serving(continuing), "[{call completed false 17 (user busy) called 16} {call completed true 41 (temporary failure) called 16}]"},
		{serving(prepaid(0, time.Minute).Serve), "[{call completed false 21 (call rejected) switch 32}]"},
	} {
		if got := fmt.Sprint(c.lab.load(t, LoadPlan{Rate: few}, redial).Load.Endings); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestLoadStreamsItsCallsAsCSV(t *testing.T) {
	t.Parallel()
	var out bytes.Buffer
	var written []int
	slow := func(d *scf.Dialogue) func(scf.Event) {
		time.Sleep(7 * time.Millisecond)
		return prepaid(time.Hour, time.Second).Serve(d)
	}
	l := serving(slow)
	l.number = bob
	plan := LoadPlan{Rate: Rate{From: 1, To: 1, Duration: 3 * time.Second}, Calls: &out, Progress: func(report.Sample) { written = append(written, strings.Count(out.String(), "\n")) }}
	l.load(t, plan, "name: \"=1+1;=2\"\nsteps: [dial, answer, wait: 1250ms, hang up]")
	rows, err := csv.NewReader(&out).ReadAll()
	if err != nil || len(rows) != 4 || fmt.Sprint(written) != "[1 2 3 4]" {
		t.Fatal(rows, written, err)
	}
	rows[2][2] = rows[2][2][:len("2000-01-01T00:00:01")]
	if got, want := strings.Join(rows[2], "|"), "2|'=1+1,=2|2000-01-01T00:00:01|'+"+alice+"|'"+bob+"|completed||yes|1250|1200|16|caller|7.000|call"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestLoadCapturesAFewWholeFailuresOfEachCause(t *testing.T) {
	t.Parallel()
	// So long a message is sent in segments.
	verbose := answering(func(d *scf.Dialogue) {
		data := &camel.FurnishChargingInformation{FCIBCCCAMELSequence1: camel.FCIBCCCAMELSequence1{FreeFormatData: make([]byte, 160)}}
		d.End(data, data, &camel.Continue{})
	})
	const unmet = "steps: [dial, answer, hang up]\nexpect: {cause: 17}"
	rich := prepaid(time.Hour, time.Minute).Serve
	for name, c := range map[string]struct {
		service   scf.Service
		scenarios []string
		calls     int
		frames    int
	}{
		"passes":       {rich, []string{answered}, 0, 0},
		"among passes": {rich, []string{answered, unmet}, 5, 5 * 6},
		"own switch":   {rich, []string{answered, "switch: {tssf: 5s}\n" + unmet}, 5, 5 * 6},
		"two causes":   {rich, []string{"steps: [dial, busy]\nexpect: {cause: 16}", unmet}, 10, 5*3 + 5*6},
		"segments":     {verbose, []string{unmet}, 5, 5 * 3},
	} {
		l := serving(c.service).load(t, LoadPlan{Rate: Rate{From: 20, To: 20, Duration: 2 * time.Second}, Captures: t.TempDir()}, c.scenarios...).Load
		if frames := framesIn(t, l.Capture); l.Captured != c.calls || frames != c.frames {
			t.Errorf("%s: %d frames of %d calls, want %d of %d", name, frames, l.Captured, c.frames, c.calls)
		}
	}
}

func framesIn(t *testing.T, path string) (n int) {
	t.Helper()
	if path == "" {
		return 0
	}
	file, _ := os.ReadFile(path)
	r, err := pcapgo.NewReader(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	for ; err == nil; n++ {
		_, _, err = r.ReadPacketData()
	}
	return n - 1
}
