package scenario

import (
	"slices"

	"github.com/camelswitch/camelswitch/ssf/camel"
)

// PlaysPlaceholders reports whether an announcement with no recording is played all the same. Unless
// the scenario says, it is not where that would spoil what the scenario sets up or looks for.
func (s *Scenario) PlaysPlaceholders() bool {
	switch {
	case s.Switch.Placeholders != nil:
		return *s.Switch.Placeholders
	case s.Expect.Any(func(o *Outcome) bool { return o.Heard != nil }):
		return true
	}
	// A service may play a tone in place of a message that has failed.
	return !s.Expect.Listens() && !s.InitialDP.removesResource() && !s.looksFor(camel.UnavailableResource)
}

// removesResource reports whether the fields make an InitialDP offer no gsmSRF. f may be nil.
func (f *Fields) removesResource() bool {
	if f == nil {
		return false
	}
	idp := &camel.InitialDP{IPSSPCapabilities: []byte{0}}
	return f.Apply(idp) == nil && idp.IPSSPCapabilities == nil
}

// looksFor reports whether the scenario needs, awaits or expects an error.
func (s *Scenario) looksFor(code camel.ErrorCode) bool {
	all := slices.Clone(s.Needs.Operations)
	for i := range s.Steps {
		if await := s.Steps[i].Await; await != nil {
			all = append(all, await.For)
		}
	}
	is := func(p Pattern) bool { return p.code != nil && *p.code == code }
	names := func(p Pattern) bool { return is(p) || slices.ContainsFunc(p.others, is) }
	return slices.ContainsFunc(all, names) || s.Expect.Any(func(o *Outcome) bool { return slices.ContainsFunc(o.Wanted(), names) })
}
