package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCheckReportsEveryKindOfErrorAtOnce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "switch.yaml")
	if err := os.WriteFile(path, []byte("ssf: {tsf: 1s}\nmonitor: {waive: [nope, never]}\nannouncements: {dir: nodir}\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	var said bytes.Buffer
	if code := execute(t.Context(), []string{"check", "-c", path}, &said, &said); code != exitUsage {
		t.Errorf("the exit code is %d", code)
	}
	for _, want := range []string{`unknown key "tsf"`, `:2: there is no rule "nope"`, `:2: there is no rule "never"`, ":3: dir: open "} {
		if !strings.Contains(said.String(), want) {
			t.Errorf("%q is not in:\n%s", want, &said)
		}
	}
}
