package suite

import (
	"errors"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestSuite(t *testing.T) {
	all := All()
	if len(all) < 60 || all[0].Name != First {
		t.Errorf("the suite has %d scenarios, and begins with %s", len(all), all[0].Name)
	}
	for _, s := range all {
		if !strings.HasSuffix(s.Description, ".") || !slices.Contains(groups, path.Dir(s.Name)) {
			t.Errorf("%s lacks a sentence that describes it, or a place in the order", s.Name)
		}
	}
}

func TestSelect(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"trunk/a.yaml", "trunk/b.YML", "trunk/notes.txt", "other/a.yaml", "empty/notes.txt", "account/own.yaml"} {
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, []byte("steps: dial"), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	for args, want := range map[string]string{
		"basic/busy trunk/ trunk/busy": "basic/busy trunk/answered-call trunk/busy",
		"account":                      "own",
		"./trunk":                      "a b",
		"trunk/a.yaml ./trunk/a.yaml":  "a",
		"trunk/a.yaml other":           `other/a.yaml: trunk/a.yaml is also named "a"; give one of them another name`,
		"basic/bussy":                  `"basic/bussy" is no file, built-in scenario or group; the nearest is "basic/busy"`,
		"absent.yaml":                  "open absent.yaml: no such file or directory",
		"empty":                        "empty holds no .yaml file",
	} {
		selected, err := Select(strings.Fields(args))
		var got []string
		for _, s := range selected {
			got = append(got, s.Name)
		}
		if err != nil {
			got = []string{err.Error()}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %s", args, got, want)
		}
	}
}

func TestAGroupThatIsNamedInsistsOnlyOnAccounts(t *testing.T) {
	for args, want := range map[string]bool{"account": true, "account/": true, "trunk": false, "": false} {
		selected, err := Select(strings.Fields(args))
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range selected {
			if Chosen(s, strings.Fields(args)) != want {
				t.Errorf("%q: %s is chosen: %v", args, s.Name, !want)
			}
		}
	}
}

func TestAccountsOfTextsAreInsistedOnBesideTheGroupOfTexts(t *testing.T) {
	found, _ := Find("account/refused-text-is-free")
	for args, want := range map[string]bool{"account": false, "sms": false, "account sms": true, found[0].Name: true} {
		if Chosen(found[0], strings.Fields(args)) != want {
			t.Errorf("%s: want %v", args, want)
		}
	}
}
