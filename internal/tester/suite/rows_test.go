package suite

import (
	"os"
	"strings"
	"testing"
)

func TestARowIsSelectedByItsName(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.Mkdir("plan", 0o750); err != nil {
		t.Fatal(err)
	}
	const rows = "values: n.csv\nsteps: [dial: $to]\n"
	for name, text := range map[string]string{
		"n.csv": "to\n1\n2\n3\n", "free.yaml": rows, "renamed.yml": rows + "name: tariff/local", "plain.yaml": "steps: [dial]", "switch.yaml": "node: {}",
		"plan/n.csv": "to\n4\n5\n", "plan/far.yaml": rows, "plan/once.yaml": "steps: [dial]",
	} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for args, want := range map[string]string{
		"free[2]":                   "free[2]=2",
		"free.yaml[3] free[1]":      "free[3]=3 free[1]=1",
		"free.yaml free[2]":         "free[2]=2",
		"tariff/local[2]":           "tariff/local[2]=2",
		"plan/far[2]":               "far[2]=5",
		"plan far[1]":               "far[1]=4 once",
		"free[4]":                   "free.yaml has no row [4]; its rows are free[1] to free[3]",
		"plain[1]":                  "plain.yaml has no rows, since it takes no values from a CSV file",
		"far[1]":                    `no file here has the rows of "far"; give its file or folder as well, or write FILE.yaml[ROW]`,
		"free[2] free.yaml[2] plan": "far[1]=4 far[2]=5 once free[2]=2",
	} {
		selected, err := Select(strings.Fields(args))
		var got []string
		for _, s := range selected {
			if to := s.Steps[0].Dial.To; to != nil {
				s.Name += "=" + string(to.Digits)
			}
			got = append(got, s.Name)
		}
		if err != nil {
			got = []string{err.Error()}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s gives %q, want %q", args, got, want)
		}
	}
}
