package scenario

import (
	"errors"
	"fmt"
	"time"

	"github.com/camelswitch/camelswitch/internal/platform/userfile"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// Fault is something that happens to the first operation of a kind. Exactly one target is set.
type Fault struct {
	userfile.Place
	Delay   *Target `yaml:"delay"`
	Drop    *Target `yaml:"drop"`
	Repeat  *Target `yaml:"repeat"`
	Reorder *Target `yaml:"reorder"`
	Replace *Target `yaml:"replace"`
	Refuse  *Target `yaml:"refuse"`

	// By goes with Delay, Bytes with Replace, and With with Refuse.
	By    time.Duration `yaml:"by"`
	Bytes Octets        `yaml:"bytes"`
	With  *Refusal      `yaml:"with"`
}

type verb struct {
	name   string
	target *Target
}

func (f *Fault) verbs() (set []verb) {
	for _, v := range []verb{{"delay", f.Delay}, {"drop", f.Drop}, {"repeat", f.Repeat}, {"reorder", f.Reorder}, {"replace", f.Replace}, {"refuse", f.Refuse}} {
		if v.target != nil {
			set = append(set, v)
		}
	}
	return set
}

// Target returns the operation that the fault happens to.
func (f *Fault) Target() *Target { return f.verbs()[0].target }

// String returns such as "drop oAnswer".
func (f *Fault) String() string { return f.verbs()[0].name + " " + f.Target().String() }

func (f *Fault) check() {
	verbs := f.verbs()
	if len(verbs) != 1 {
		f.Complain(errors.New("a fault has one of delay, drop, repeat, reorder, replace and refuse"))
		return
	}
	switch name, target := verbs[0].name, verbs[0].target; {
	case (f.Delay != nil) != (f.By != 0):
		f.Complain(errors.New("delay and by go together, as in {delay: oAnswer, by: 2s}"))
	case (f.Replace != nil) != (f.Bytes != nil):
		f.Complain(errors.New("replace and bytes go together, as in {replace: initialDP, bytes: 3000}"))
	case (f.Refuse != nil) != (f.With != nil):
		f.Complain(errors.New("refuse and with go together, as in {refuse: applyCharging, with: taskRefused}"))
	case target.unknown:
	case f.Refuse != nil && target.invoker() != camel.SCF:
		f.Complain(fmt.Errorf("refuse: %v comes from the switch; name an operation of the SCP, such as applyCharging", target))
	case f.Refuse == nil && target.invoker() != camel.SSF:
		f.Complain(fmt.Errorf("%s: %v comes from the SCP; name a report of the switch, such as applyChargingReport or oAnswer", name, target))
	case f.With == nil, f.With.Error == nil && f.With.MAPError == 0:
	case target.MAP && f.With.MAPError == 0, !target.MAP && f.With.Error == nil:
		f.Complain(fmt.Errorf("with: the protocol of %v has no such error; systemFailure suits any operation", target))
	}
}

// Refusal is an error of CAP, of MAP or of both, or else a reject's problem.
type Refusal struct {
	Error    *camel.ErrorCode
	MAPError gsmmap.ErrorCode
	Problem  tcap.Problem
}

var refusals = func() map[string]Refusal {
	all := map[string]Refusal{
		"unrecognizedOperation": {Problem: tcap.UnrecognizedOperation},
		"mistypedParameter":     {Problem: tcap.InvokeMistypedParameter},
		"resourceLimitation":    {Problem: tcap.InvokeResourceLimitation},
	}
	for code := range camel.UnknownCSID + 1 {
		if code.Phase() != 0 {
			all[code.String()] = Refusal{Error: &code}
		}
	}
	for _, code := range []gsmmap.ErrorCode{ // TS 29.002 17.6.4
		gsmmap.SystemFailure, gsmmap.DataMissing, gsmmap.UnexpectedDataValue, gsmmap.UnknownAlphabet, gsmmap.CallBarred,
		gsmmap.AbsentSubscriber, gsmmap.IllegalSubscriber, gsmmap.IllegalEquipment, gsmmap.USSDBusy,
	} {
		all[code.String()] = Refusal{Error: all[code.String()].Error, MAPError: code}
	}
	return all
}()

// UnmarshalText implements [encoding.TextUnmarshaler].
func (r *Refusal) UnmarshalText(text []byte) (err error) {
	*r, err = userfile.Choose(string(text), refusals)
	return err
}
