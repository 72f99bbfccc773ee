//go:build interop && bench

package interop

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// The tests named Bench measure, and assert no figure. docs/performance.md has their method.

var (
	benchTime = flag.Duration("bench.time", 40*time.Second, "how long calls flow in a measurement; SIP's timers need more than 32s")
	callRate  = flag.Int("bench.rate", 1000, "the calls a second at which a call's cost is measured")
	profiles  = flag.String("bench.profiles", "", "a folder for the switch's CPU profiles")
)

func result(format string, args ...any) { fmt.Printf("RESULT  "+format+"\n", args...) }

// threads returns the /proc folder of each thread in the process's group.
func (p *process) threads() (all []string) {
	stats, _ := filepath.Glob("/proc/[0-9]*/stat") // the pattern is sound
	for _, path := range stats {
		stat, _ := os.ReadFile(path) // it may have ended
		_, rest, _ := strings.Cut(string(stat), ") ")
		if fields := strings.Fields(rest); len(fields) > 2 && fields[2] == strconv.Itoa(p.cmd.Process.Pid) {
			tasks, _ := filepath.Glob(filepath.Join(filepath.Dir(path), "task", "*"))
			all = append(all, tasks...)
		}
	}
	return all
}

// cpu returns the user and system time of the process and its children so far.
func (p *process) cpu() (total time.Duration) {
	for _, thread := range p.threads() {
		var nanoseconds int64
		stat, _ := os.ReadFile(filepath.Join(thread, "schedstat")) // it may have ended
		_, _ = fmt.Sscan(string(stat), &nanoseconds)
		total += time.Duration(nanoseconds)
	}
	return total
}

// memory returns a line of the process's status, such as VmRSS, in KiB.
func (p *process) memory(name string) int {
	return lastNumber(p.t, name+`:\s+(\d+)`, string(check(os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid)))(p.t)))
}

func microseconds(total time.Duration, count int) float64 {
	return float64(total) / float64(time.Microsecond) / float64(count)
}

func profiled(t *testing.T, args ...string) []string {
	if *profiles == "" {
		return args
	}
	return append(args, "--cpu-profile", filepath.Join(*profiles, strings.ReplaceAll(t.Name(), "/", "-")+".pprof"))
}

// benchSwitch runs configs/lab.yaml, with its monitor and admin server, and more RTP ports.
func benchSwitch(t *testing.T, host string, oldNew ...string) *runningSwitch {
	s := &runningSwitch{dir: t.TempDir()}
	path := saveFile(t, s.dir, "switch.yaml", example(t, "lab.yaml", host, append(oldNew, "20000-29999", "20000-65000", "admin:", "limits: {drain: 10ms}\nadmin:")...))
	s.process = startCamelswitch(t, s.dir, profiled(t, "run", "-c", path)...)
	s.says(linkActive, 1)
	t.Cleanup(func() {
		if *profiles != "" { // only an orderly end writes one
			s.stop()
		}
	})
	return s
}

func TestBenchCodec(t *testing.T) {
	out := check(exec.Command("go", "test", "../../ssf/camel", "-run", "^$", "-bench", "BeginWithInitialDP", "-benchtime", "3s").Output())(t)
	figures := regexp.MustCompile(`([0-9.]+) ns/op.* (\d+) allocs/op`).FindStringSubmatch(string(out))
	result("Begin with InitialDP, decoded and encoded: %s ns, %s allocations", figures[1], figures[2])
}

// runLoad runs the load command to its end against the reference SCP.
func runLoad(t *testing.T, host string, args ...string) (cpu time.Duration, peakKiB int64) {
	startSCP(t, "tcp://"+host+":2905")
	p := startCamelswitch(t, t.TempDir(), profiled(t, append([]string{
		"load", "--link", "tcp://" + host + ":2905", "--scf", "491710000099", "--subscribers", "1000",
	}, args...)...)...)
	p.succeeds()
	state := p.cmd.ProcessState
	return state.UserTime() + state.SystemTime(), state.SysUsage().(*syscall.Rusage).Maxrss
}

func loadCost(t *testing.T) float64 {
	const rate = 4000
	cpu, _ := runLoad(t, ownHost(), "--rate", strconv.Itoa(rate), "--duration", benchTime.String())
	return microseconds(cpu, rate*int(benchTime.Seconds()))
}

func TestBenchHeldCallsWithoutMedia(t *testing.T) {
	const calls, rate = 100_000, 4000
	scenario := saveFile(t, t.TempDir(), "held.yaml", "version: 1\nsteps: [dial, answer, wait: 30s, hang up]\n")
	_, peak := runLoad(t, ownHost(), "--rate", strconv.Itoa(rate), "--duration", fmt.Sprint(calls/rate, "s"), scenario)
	result("%d calls held by load with no media: %.1f KiB each at the peak, with their phones", calls, float64(peak)/calls)
}
