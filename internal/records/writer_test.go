package records

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"
)

func contents(t *testing.T, dir string) []string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	var all []string
	for _, e := range entries {
		text, err := os.ReadFile(filepath.Join(dir, e.Name()))
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, string(text))
	}
	return all
}

func TestRecordsReachFilesWithinASecondAndRotate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := filepath.Join(t.TempDir(), "new")
		w, err := Open(Config{Dir: dir, MaxSize: 8, Log: zap.NewNop()})
		if err != nil {
			t.Fatal(err)
		}
		defer w.Close()
		write := func(record string, want ...string) {
			t.Helper()
			w.Write([]byte(record))
			time.Sleep(time.Second - time.Millisecond)
			synctest.Wait()
			if got := contents(t, dir); !slices.Equal(got, want) {
				t.Fatalf("after %q the files hold %q, want %q", record, got, want)
			}
		}
		write("one", "one\n")
		write("two", "one\ntwo\n")
		write("full", "one\ntwo\n", "full\n")
		time.Sleep(24 * time.Hour)
		write("day", "one\ntwo\n", "full\n", "day\n")
		if err := os.RemoveAll(dir); err != nil {
			t.Fatal(err)
		}
		write("collected", "collected\n")
	})
}

func TestUnwritableDirectoryIsNamedAtOpen(t *testing.T) {
	file := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(file, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(Config{Dir: file}); err == nil || !strings.Contains(err.Error(), file) {
		t.Errorf("got %v, want an error that names %s", err, file)
	}
}

type disk struct {
	sync.Mutex
	full bool
	kept string
}

func (d *disk) append(lines []byte) error {
	d.Lock()
	defer d.Unlock()
	if d.full {
		return syscall.ENOSPC
	}
	d.kept += string(lines)
	return nil
}

func (d *disk) close() {}

func (d *disk) setFull(full bool) {
	d.Lock()
	defer d.Unlock()
	d.full = full
}

func TestFullDiskIsReportedOnceAndLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		core, logs := observer.New(zap.ErrorLevel)
		d := &disk{full: true}
		w := start(d, zap.New(core))
		w.Write([]byte("one"))
		time.Sleep(time.Minute)
		w.Write([]byte("two"))
		if got := logs.TakeAll(); len(got) != 1 || got[0].ContextMap()["error"] != "no space left on device" {
			t.Errorf("logged %v, want one line that names the cause", got)
		}
		d.setFull(false)
		time.Sleep(time.Second)

		d.setFull(true)
		w.Write([]byte("three"))
		if err := w.Close(); !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("Close returned %v, want the disk's error", err)
		}
		if d.kept != "one\ntwo\n" {
			t.Errorf("the disk holds %q", d.kept)
		}
		if logs.FilterField(zap.ByteString("record", []byte("three"))).Len() != 1 {
			t.Errorf("the unwritten record is not in the log: %v", logs.All())
		}
	})
}
