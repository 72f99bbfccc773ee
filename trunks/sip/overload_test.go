package sip

import (
	"testing"
	"time"
)

func TestOnlyAStandingQueueIsOverload(t *testing.T) {
	var g loadGauge
	began := time.Now()
	for _, step := range []struct {
		at, waited int // in milliseconds
		want       bool
	}{
		{500, 500, false}, {505, 200, false}, {510, 1, false}, // the process was held up
		{600, 30, false}, {840, 60, false}, {860, 70, true}, {880, 5, false}, {890, 22, true},
		{1900, 5, false}, {1910, 30, false},
	} {
		now := began.Add(time.Duration(step.at) * time.Millisecond)
		if got := g.overloaded(now.Add(-time.Duration(step.waited)*time.Millisecond), now); got != step.want {
			t.Errorf("at %d ms after a wait of %d ms: %v", step.at, step.waited, got)
		}
	}
}
