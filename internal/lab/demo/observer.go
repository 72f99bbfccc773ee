package demo

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/camelswitch/camelswitch/ccf"
	"github.com/camelswitch/camelswitch/internal/inspect/monitor"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/phone"
	"github.com/camelswitch/camelswitch/trace"
)

// observer prints one act at a time as it happens, and keeps it for the report.
type observer struct {
	monitor *monitor.Monitor

	mu     sync.Mutex
	out    io.Writer
	ladder *report.Ladder
	call   report.Call
}

func newObserver(out io.Writer) (o *observer, err error) {
	o = &observer{out: out, ladder: &report.Ladder{}}
	o.monitor, err = monitor.New(monitor.Config{Report: func(f monitor.Finding) {
		o.mu.Lock()
		defer o.mu.Unlock()
		o.call.Findings = append(o.call.Findings, f)
	}})
	return o, err
}

func (o *observer) say(text string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	fmt.Fprintln(o.out, text)
}

func (o *observer) begin(title string) {
	o.say("\n" + title + "\n\n" + report.TextHeader)
	o.mu.Lock()
	defer o.mu.Unlock()
	o.ladder, o.call = &report.Ladder{}, report.Call{}
}

func (o *observer) trace(e trace.Event) {
	o.mu.Lock()
	defer o.mu.Unlock()
	e.Bytes = bytes.Clone(e.Bytes)
	o.call.ID, o.call.Events = max(o.call.ID, e.Call), append(o.call.Events, e)
	row := o.ladder.Add(e)
	if row != nil {
		fmt.Fprintln(o.out, row)
	}
}

func (o *observer) record(r *ccf.Record) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.call.Records = append(o.call.Records, *r)
}

// scenario returns the act that has just ended as it should. It may have had no caller.
func (o *observer) scenario(a act, took time.Duration, caller *phone.Call) report.Scenario {
	o.mu.Lock()
	defer o.mu.Unlock()
	call := o.call
	if caller != nil && len(caller.Ear.Samples()) > 0 {
		call.Heard = []report.Recording{{Who: "caller", Start: caller.Ear.Start(), Samples: caller.Ear.Samples()}}
	}
	verdict := report.Passed
	if slices.ContainsFunc(call.Findings, monitor.Finding.Fails) {
		verdict = report.Failed
	}
	return report.Scenario{
		Name: "demo/" + a.name, Description: a.description, Verdict: verdict, Duration: took, Calls: []report.Call{call},
	}
}
