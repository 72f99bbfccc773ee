package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/camelswitch/camelswitch/internal/inspect/baseline"
	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/tester"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
)

// baselineFlags compare a test with an earlier one.
type baselineFlags struct {
	path string
	opts baseline.Options
	// earlier is nil unless there is one.
	earlier *baseline.Baseline
}

func newBaselineFlags(cmd *cobra.Command) *baselineFlags {
	f := &baselineFlags{}
	cmd.Flags().StringVar(&f.path, "baseline", "", "show what has changed since the run that wrote this JSON `file`, and fail if behaviour has")
	cmd.Flags().StringSliceVar(&f.opts.Ignored, "baseline-ignore", nil, "the ASN.1 `names` of fields and operations that --baseline is not to compare")
	return f
}

// open reads the earlier run, and gives the plan its seed unless the user has chosen one.
func (f *baselineFlags) open(cmd *cobra.Command, plan *tester.Plan) (err error) {
	switch {
	case f.path == "" && f.opts.Ignored != nil:
		return errors.New("--baseline-ignore goes with --baseline")
	case f.path == "":
		return nil
	}
	f.earlier, err = baseline.Read(f.path)
	if err != nil {
		return fmt.Errorf("--baseline: %w", err)
	}
	if !slices.ContainsFunc(plan.Scenarios, func(s *scenario.Scenario) bool { return f.earlier.Has(s.Name) }) {
		return fmt.Errorf("--baseline: %s has none of these scenarios, so there is nothing to compare", f.path)
	}
	seed, known := f.earlier.Seed()
	if known && !cmd.Flags().Changed("seed") {
		plan.Seed = seed
	}
	f.opts.Retimed = map[string]bool{}
	for _, s := range plan.Scenarios {
		f.opts.Retimed[s.Name] = known && plan.Seed != seed && s.Draws()
	}
	return nil
}

// compare adds the differences to a run and tells them. It fails if behaviour has changed.
func (f *baselineFlags) compare(run *report.Run, console *tester.Console) error {
	if f.earlier == nil {
		return nil
	}
	run.Baseline = f.earlier.Compare(run, f.opts)
	console.Compared(run.Baseline)
	if run.Baseline.BehaviourChanged() {
		return fmt.Errorf("behaviour has changed since %s", f.path)
	}
	return nil
}
