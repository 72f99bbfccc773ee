package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestExploreAndLoadRefuseWhatCannotWork(t *testing.T) {
	t.Parallel()
	const scp = " --link tcp://127.0.0.1:1 --scf 4917 "
	for command, want := range map[string]string{
		"test" + scp + "--explore 0":            "--explore must be from 1 to 100000",
		"test" + scp + "--explore 5 basic":      "makes its own stories",
		"test" + scp + "--explore 5 --list":     "--list does not go with --explore",
		"test" + scp + "--fail-fast":            "goes with --explore",
		"load" + scp + "--max-p99 0s":           "--max-p99 must be above 0",
		"load" + scp + "--accounts 10001":       "--accounts must be from 0 to 10000",
		"load" + scp + "--calls-csv calls.yaml": "would overwrite calls.yaml",
	} {
		expectRun(t, command, exitUsage, want)
	}
}

func TestALoadFailsForItsLatencyAndWritesItsCalls(t *testing.T) {
	t.Parallel()
	path := t.TempDir() + "/calls.csv"
	command := fmt.Sprintf("load --link %s --scf 4917 --rate 100 --duration 50ms basic/busy --calls-csv %s --max-p99 ", prepaidAt(t), path)
	expectRun(t, command+"1h", 0, "17 (user busy)")
	expectRun(t, command+"1ns", exitFailed, "the p99 of initialDP is")
	if text := string(textOf(t, path)); strings.Count(text, ",completed,,no,0,0,17,called,") != 5 {
		t.Error(text)
	}
}
