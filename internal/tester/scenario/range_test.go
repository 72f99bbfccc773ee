package scenario

import "testing"

func TestErrorsOfRangesAndCalls(t *testing.T) {
	const expect = "steps: [dial: {as: first}]\nexpect:\n  "
	expectErrors(t, map[string]string{
		expect + "calls:\n    frist: {answered: true}":                 `s.yaml:4: calls: no call is named "frist"; the nearest is "first"`,
		expect + "calls: {first: {calls: {}}}":                         `s.yaml:3: first: unknown key "calls"`,
		expect + "calls:\n    first:\n      cause: {}":                 "s.yaml:5: cause: a range needs min, max or both",
		expect + "cause: {min: 31, max: 16}":                           "s.yaml:3: cause: min is above max",
		expect + "count: {initalDP: 1}":                                `s.yaml:3: count: "initalDP" is unknown; the nearest is "initialDP"`,
		expect + "count: {initialDP: -1}":                              "s.yaml:3: count: it cannot be negative",
		expect + "count:\n    initialDP: {min: 2, max: 1}":             "s.yaml:4: count: min is above max",
		expect + "charged: {min: 2s, max: 0s}":                         "s.yaml:3: charged: min is above max",
		expect + "charged: 2":                                          `s.yaml:3: charged: "2" is not a time with its unit`,
		expect + "latency: {connect: 1s}":                              "s.yaml:3: latency: connect awaits no answer from the SCP",
		expect + "tones: {hertz: {min: 100}}":                          "s.yaml:3: tones: a phone hears from 200 to 3400 hertz",
		expect + "never: [initialDP: {iMSI: {min: 1}}]":                "s.yaml:3: initialDP.iMSI: is no number or cause, and takes no range",
		expect + "never: [initialDP: {serviceKey: {min: a}}]":          `s.yaml:3: initialDP.serviceKey: min: "a" is not a whole number`,
		expect + "never: [resetTimer: {timervalue: {min: 2, max: 1}}]": "s.yaml:3: resetTimer.timervalue: min is above max",
		expect + "never: [resetTimer: {timervalue: {min: 2, mx: 3}}]":  `and no "mx" beside them`,
		expect + "never: [initialDP: {calledPartyNumber: {min: 1}}]":   "takes no range",
		expect + "never: [initialDP: {eventTypeBCSM: {min: 1}}]":       "takes no range",
		expect + "never: [initialDP: {bearerCapability: {min: 1}}]":    "s.yaml:3: initialDP: bearerCapability: needs a mapping",
		"steps: dial\ninitial_dp: {serviceKey: {min: 1}}":              "s.yaml:2: initial_dp: serviceKey: needs a single value",
	})
}
