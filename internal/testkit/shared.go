// Package testkit holds what the tests of several packages share.
package testkit

import (
	"encoding/hex"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Root returns the directory that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			t.Fatal("no go.mod above the test's directory")
		}
		dir = filepath.Dir(dir)
	}
}

// Shared returns the path of a third party's file in the folder "shared" beside
// the checkout. It skips the test where that folder is absent. Where it is
// present, the command noskip fails a test that calls this and skips.
func Shared(t testing.TB, name string) string {
	t.Helper()
	dir := filepath.Join(Root(t), "..", "shared")
	if _, err := os.Lstat(dir); errors.Is(err, fs.ErrNotExist) {
		t.Skip("needs the third-party captures and vectors in ../shared")
	}
	return filepath.Join(dir, name)
}

// Vector is a message that another stack encoded.
type Vector struct {
	// Value is the other stack's own reading as JSON, where the file has one.
	Value string
	Kind  string
	Bytes []byte
}

// Vectors reads one table of the shared vectors folder.
func Vectors(t testing.TB, name string) []Vector {
	t.Helper()
	text, err := os.ReadFile(Shared(t, filepath.Join("vectors", name)))
	if err != nil {
		t.Fatal(err)
	}
	var vectors []Vector
	for _, row := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		cells := strings.Split(row, "\t")
		vectors = append(vectors, Vector{Kind: cells[0], Bytes: Hex(t, cells[1]), Value: strings.Join(cells[min(3, len(cells)):], "")})
	}
	return vectors
}

// Hex returns the bytes that s spells, white space aside.
func Hex(t testing.TB, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.Join(strings.Fields(s), ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}
