package tester

import "github.com/camelswitch/camelswitch/internal/inspect/report"

// Compared tells what has changed since an earlier run.
func (c *Console) Compared(result *report.Comparison) {
	const mostEach = 10
	c.line("")
	changed, told, last := 0, 0, ""
	for _, d := range result.Differences {
		if !d.Behavioural() {
			continue
		}
		if d.Scenario != last {
			changed, told, last = changed+1, 0, d.Scenario
			c.line("changed  %s", d.Scenario)
		}
		told++
		if told <= mostEach {
			c.line("        %v", d)
		} else if told == mostEach+1 {
			c.line("        and more, which --json has")
		}
	}
	for _, d := range result.Differences {
		switch {
		case d.Behavioural():
		case d.Scenario == "":
			c.line("latency  at the median, %v", d)
		default:
			c.line("latency  in %s, %v", d.Scenario, d)
		}
	}
	c.line("%d of %d scenarios behave otherwise than in %s", changed, result.Compared, result.File)
	if len(result.Added)+len(result.Absent) > 0 {
		c.line("Not compared: %d that it lacks, and %d that only it has", len(result.Added), len(result.Absent))
	}
}
