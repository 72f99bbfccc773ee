package anytime_test

import (
	"fmt"
	"os"
	"testing"
	"testing/synctest"

	"github.com/camelswitch/camelswitch/internal/testkit/story"
)

// The file may have a change that the new one is to undo, or that forbids it.
func TestNoChangeIsDecidedBeforeTheFileIsRead(t *testing.T) {
	dir := t.TempDir()
	run := func(f func(*lab)) {
		sections := story.With("") + allowed + fmt.Sprintf("state: {dir: %[1]s/state}\nrecords: {dir: %[1]s/records}\n", dir)
		synctest.Test(t, func(t *testing.T) { f(newLab(story.StartWithFiles(t, story.Config(t, sections)))) })
	}
	run(func(l *lab) { l.code("**21*0405678#", "All calls: to +49405678") })
	path := dir + "/state/subscribers.db"
	whole, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	save := func(content []byte) {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Error(err)
		}
	}
	save([]byte("damaged"))
	run(func(l *lab) {
		l.code("##21#", "Refused: the change cannot be stored")
		save(whole)
		l.code("##21#", "All calls: not forwarded")
	})
	run(func(l *lab) { l.goesTo(story.Alice) })
}
