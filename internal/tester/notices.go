package tester

import (
	"slices"

	"github.com/camelswitch/camelswitch/internal/tester/scenario"
)

// FileNotices returns, each once, what the scenarios' files have to tell.
func FileNotices(all []*scenario.Scenario) []string {
	return gather(all, func(s *scenario.Scenario) []string { return s.Notices })
}

// Notices is [FileNotices] with the keys that can have no effect on this target's calls.
func (t *Tester) Notices(all []*scenario.Scenario) []string {
	return gather(all, func(s *scenario.Scenario) []string { return slices.Concat(s.Notices, t.target.testCase(s).notices()) })
}

func gather(all []*scenario.Scenario, of func(*scenario.Scenario) []string) (notices []string) {
	told := map[string]bool{}
	for _, s := range all {
		for _, notice := range of(s) {
			if !told[notice] {
				told[notice], notices = true, append(notices, notice)
			}
		}
	}
	return notices
}

func (c *testCase) notices() (notices []string) {
	if c.inapplicable != "" {
		return nil
	}
	if (c.Case != "" || c.Forward != nil) && c.FirstService() != scenario.Calls && !c.Has(scenario.Calls) {
		notices = append(notices, c.File+": case and forward have no effect, since no step places a call")
	}
	for _, part := range c.parts {
		notices = append(notices, part.notices()...)
	}
	return notices
}
