package tester

import (
	"fmt"
	"slices"
	"strings"
)

// checkHeard compares the messages that were played to the caller, or in a call of the SCP's own to anybody.
func checkHeard(l *checklist, line int, want []int32, c *call, seen *observation) {
	var heard []int32
	for _, e := range seen.events {
		if e.Messages != nil && e.Call == c.number() && (e.ToCaller || c.caller == nil) {
			heard = append(heard, e.Messages...)
		}
	}
	if !slices.Equal(heard, want) {
		l.miss(line, "to hear "+messageList(want), messageList(heard))
	}
}

func messageList(ids []int32) string {
	const most = 20
	switch {
	case len(ids) == 0:
		return "no message"
	case len(ids) > most:
		return messageList(ids[:most]) + " and more"
	}
	return "messages " + strings.ReplaceAll(fmt.Sprint(ids), " ", ", ")
}
