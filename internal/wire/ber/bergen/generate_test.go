package main

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	found := 0
	err := filepath.WalkDir(testkit.Root(t), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Name() != output {
			return err
		}
		found++
		want, err := generate(filepath.Dir(path))
		if err != nil {
			return err
		}
		got, err := os.ReadFile(path)
		if !bytes.Equal(got, want) {
			t.Errorf("%s is stale: run go generate", path)
		}
		return err
	})
	if err != nil || found == 0 {
		t.Fatalf("%d generated files: %v", found, err)
	}
}

// generateFrom makes a module of the packages given, with ' for a back quote, and generates "a".
func generateFrom(t *testing.T, packages map[string]string) (string, error) {
	t.Helper()
	root := t.TempDir()
	files := map[string]string{"go.mod": "module m\n"}
	for name, source := range packages {
		files[name+"/x.go"] = "package " + name + "\n" + strings.ReplaceAll(source, "'", "`")
	}
	for name, text := range files {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	code, err := generate(filepath.Join(root, "a"))
	return string(code), err
}

func TestDeclarationsOfAnotherPackage(t *testing.T) {
	code, err := generateFrom(t, map[string]string{
		"a": "import \"m/b\"\n//ber:root\ntype T struct { S *b.S 'ber:\"s,0\"' }",
		"b": "//ber:bounds []byte size=1..7\ntype S struct { E E 'ber:\"e,0\"'; O []byte 'ber:\"o,1\"' }\n" +
			"//ber:enum\ntype E uint8\nconst (\nOne E = 1 // one, phase 2\n)",
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"func decodeBS(", "v *b.S", `{Value: 1, Name: "one", Phase: 2}`, "Min: 1, Max: 7"} {
		if !strings.Contains(code, want) {
			t.Errorf("no %q in\n%s", want, code)
		}
	}
}

func TestWrongDeclarationsAreRefused(t *testing.T) {
	for fields, want := range map[string]string{
		`A bool 'ber:"a,0"'; B bool 'ber:"b,0,phase=3"'`:           "a and b share the tag [0] in phase 3",
		`A *int 'ber:"a,-"'; B int 'ber:"b,-"'`:                    "a and b share the tag",
		`A int 'ber:"a,-"'; B *int 'ber:"b,-"'; C int 'ber:"c,-"'`: "a and c share the tag",
		`A int 'ber:"a,0,range=0..9,optional"'`:                    "T.A: zero is a value",
		`A uint8 'ber:"a,0,range=1..300"'`:                         "does not suit",
		`A int 'ber:"a,0,rnage=1..3"'`:                             "unknown option",
		`A int 'ber:"a,0,range=1..3,range@2=1..4"'`:                "may only lower",
		`A []int 'ber:"a,0"'`:                                      "needs a count",
		`A float64 'ber:"a,0"'`:                                    "has no encoding",
		`A *T 'ber:"a,0"'`:                                         "contains itself",
		`A bool 'ber:"a,x"'`:                                       "is not a tag",
	} {
		_, err := generateFrom(t, map[string]string{"a": "//ber:root\ntype T struct {" + fields + "}"})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", fields, err, want)
		}
	}
}
