//go:build interop

package interop

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestTsharkReadsWholeDialoguesInALoadsCapture(t *testing.T) {
	t.Parallel()
	host, dir := ownHost(), t.TempDir()
	startSCP(t, "tcp://"+host+":2905")
	unmet := saveFile(t, dir, "unmet.yaml", "{steps: [dial, answer, hang up], expect: {cause: 17}}")
	const flags = " --scf 491710000099 --rate 100 --duration 500ms --subscribers 50 --tolerate 100 basic/busy "
	startCamelswitch(t, dir, strings.Fields("load --link tcp://"+host+":2905"+flags+unmet)...).succeeds()

	path := filepath.Join(dir, "captures", "load-failures.pcap")
	expectNoWarning(t, path)
	// Five of the failures, and none of the busy calls among them.
	for filter, want := range map[string]int{"tcap.begin_element": 5, "tcap.end_element": 5, "camel.eventTypeBCSM == 7 && camel.local == 24": 5} {
		if got := len(dissect(t, path, "-Y", filter)); got != want {
			t.Errorf("%d packets have %s, want %d", got, filter, want)
		}
	}
}
