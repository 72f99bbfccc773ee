package testkit_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit"
)

const module = "github.com/camelswitch/camelswitch/"

// layers is the project from top to bottom. A package belongs to the longest of
// these folders that holds it, and imports only from its own layer or those below.
var layers = [][]string{
	{"internal/testkit", "internal/interop"}, // test support; the binary against outside programs
	{"cmd"},                                  // flags and exit codes
	{"internal/tester", "internal/lab"},      // scenarios, verdicts and load; the reference peers
	{"internal/node"},                        // assembling and operating a switch
	{"internal/inspect"},                     // reading, judging and showing what happened
	{"ccf", "internal/service"},              // call control; the other services
	{"ssf", "trunks", "internal/trunks", "hlrclient", "media"}, // the gsmSSF; legs; subscriber data; audio
	{"internal/engine"},            // what every service needs; the standard's tables
	{"ss7"},                        // the running stack
	{"internal/wire", "ssf/camel"}, // codecs
	{"trace", "ss7/tel"},           // the event stream, and the values that all share
	{"internal/platform"},          // the operating system, files, and goroutines
}

// layerOf returns a package's place in layers, or -1.
func layerOf(path string) int {
	layer, longest := -1, 0
	for i, folders := range layers {
		for _, folder := range folders {
			if strings.HasPrefix(path+"/", folder+"/") && len(folder) > longest {
				layer, longest = i, len(folder)
			}
		}
	}
	return layer
}

// goList returns what go list prints at the project's root.
func goList(t *testing.T, args ...string) string {
	t.Helper()
	list := exec.Command("go", append([]string{"list"}, args...)...)
	list.Dir = testkit.Root(t)
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(out)
}

func TestPackagesImportOnlyFromTheirOwnLayerOrBelow(t *testing.T) {
	out := goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")
	checked := 0
	for line := range strings.Lines(out) {
		own := slices.DeleteFunc(strings.Fields(line), func(path string) bool { return !strings.HasPrefix(path, module) })
		importer := strings.TrimPrefix(own[0], module)
		if layerOf(importer) < 0 {
			t.Errorf("%s is in no layer", importer)
		}
		for _, path := range own[1:] {
			checked++
			if imported := strings.TrimPrefix(path, module); layerOf(imported) < layerOf(importer) {
				t.Errorf("%s imports %s, which is above it", importer, imported)
			}
		}
	}
	if checked == 0 {
		t.Error("no import was found")
	}
}
