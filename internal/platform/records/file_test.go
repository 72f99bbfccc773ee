package records

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.uber.org/zap"
)

func TestOneFileIsAppendedToAndHasNothingBesideIt(t *testing.T) {
	dir := t.TempDir()
	cfg := Config{File: filepath.Join(dir, "charges.jsonl"), Log: zap.NewNop()}
	if err := os.WriteFile(cfg.File, []byte("one\ntw"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, record := range []string{"three", "four"} {
		w, err := Open(cfg)
		if err != nil {
			t.Fatal(err)
		}
		w.Write(Leg{}, []byte(record))
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
	}
	if got := contents(t, dir); !slices.Equal(got, []string{"one\ntw\nthree\nfour\n"}) {
		t.Errorf("the folder holds %q", got)
	}
	if _, err := Open(Config{File: dir}); err == nil || !strings.Contains(err.Error(), "not a plain file") {
		t.Errorf("a folder as the file: got %v", err)
	}
}
