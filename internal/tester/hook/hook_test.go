package hook

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/platform/money"
)

var alice = Account{MSISDN: "491711000001", IMSI: "001010000000001"}

// awkward means something to a shell, in a URL, in JSON and as a placeholder.
const awkward = `*1# $(touch ran); "a\b" & c/d?e=f+g {imsi}`

// hooksIn reads the hooks of a configuration in dir.
func hooksIn(t *testing.T, dir, hooks string) Set {
	t.Helper()
	cfg, err := config.Parse(filepath.Join(dir, "switch.yaml"), []byte("tester:\n hooks:\n  "+hooks))
	if err != nil {
		t.Fatal(err)
	}
	return New(cfg.Tester.Hooks)
}

// scripted returns a balance hook that is a script beside the configuration, and their folder.
func scripted(t *testing.T, script, keys string) (Set, string) {
	t.Helper()
	dir := t.TempDir()
	err := os.WriteFile(filepath.Join(dir, "balance"), []byte("#!/bin/sh\n"+script), 0o700)
	if err != nil {
		t.Fatal(err)
	}
	return hooksIn(t, dir, `balance: {run: [./balance, "{msisdn}", "imsi={imsi}"], `+keys+`}`), dir
}

func TestANumberWithShellSyntaxStaysOneWord(t *testing.T) {
	hooks, dir := scripted(t, `printf '%s\n' "$#" "$@" >words; echo " 9.82"`, "")
	balance, err := hooks.Balance(t.Context(), Account{MSISDN: awkward, IMSI: alice.IMSI})
	words, _ := os.ReadFile(filepath.Join(dir, "words"))
	if err != nil || balance != 982*money.Cent || string(words) != "2\n"+awkward+"\nimsi="+alice.IMSI+"\n" {
		t.Errorf("%v, %v, from the words %q", balance, err, words)
	}
	if files, _ := os.ReadDir(dir); len(files) != 2 {
		t.Errorf("the folder has %v", files)
	}
}

func TestAProgramsFailureNamesItsCause(t *testing.T) {
	for _, c := range []struct{ script, keys, want string }{
		{"echo no such account >&2; exit 3", "", `the hook balance failed with exit status 3: "no such account"`},
		{"echo 9,82 EUR", "", `the hook balance printed "9,82 EUR", which is not a number such as 9.82`},
		{"true", "", `the hook balance printed "", which is not a number such as 9.82`},
		{"echo 1e30", "", `the hook balance printed "1e30", which is too large: an amount is at most 1000000000000`},
		{"echo '[1]'", "path: '[1]'", `the hook balance printed "[1]", which has no number at [1]`},
		{"echo '<html>'", "path: a", `the hook balance printed "<html>", which is not JSON`},
		{"yes", "", "the hook balance printed more than 1 MiB"},
	} {
		hooks, _ := scripted(t, c.script, c.keys)
		_, err := hooks.Balance(t.Context(), alice)
		if fmt.Sprint(err) != c.want {
			t.Errorf("%s: %v", c.script, err)
		}
	}
	_, err := hooksIn(t, t.TempDir(), "balance: ./absent").Balance(t.Context(), alice)
	if !strings.HasPrefix(fmt.Sprint(err), "the hook balance could not be started: ") {
		t.Error(err)
	}
}

func TestAProgramThatHangsIsEndedWithItsChildren(t *testing.T) {
	hooks, dir := scripted(t, "sleep 20 & echo $! >child; wait", "timeout: 500ms")
	_, err := hooks.Balance(t.Context(), alice)
	if fmt.Sprint(err) != "the hook balance did not finish within 500ms" {
		t.Error(err)
	}
	pid, err := os.ReadFile(filepath.Join(dir, "child"))
	if err != nil {
		t.Skip("the machine was too busy to start the script in time")
	}
	for end := time.Now().Add(5 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		stat, gone := os.ReadFile("/proc/" + strings.TrimSpace(string(pid)) + "/stat")
		if gone != nil || strings.Contains(string(stat), ") Z ") {
			return
		}
		if time.Now().After(end) {
			t.Fatalf("the child lives on: %s", stat)
		}
	}
}

func TestARequestCarriesItsValuesWhole(t *testing.T) {
	t.Setenv("TOKEN", "s3cret")
	mux := http.NewServeMux()
	mux.HandleFunc("GET /accounts/{who}", func(w http.ResponseWriter, r *http.Request) {
		if r.PathValue("who") == awkward && r.FormValue("who") == awkward && r.Header.Get("Authorization") == "Bearer s3cret" {
			fmt.Fprint(w, `{"data": [{"balance": 1}, {"balance": "999999999999.999999"}]}`)
		}
	})
	put := make(chan []byte, 1)
	mux.HandleFunc("PUT /accounts", func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		put <- body
	})
	server := httptest.NewServer(mux)
	defer server.Close()
	hooks := hooksIn(t, ".", fmt.Sprintf(`balance: {url: "%s/accounts/{msisdn}?who={msisdn}", headers: {Authorization: "Bearer ${TOKEN}"}, path: "$.data[1].balance"}
  Set Balance: {method: put, url: "%[1]s/accounts", body: '{"who": "{msisdn}", "balance": {amount}}'}`, server.URL))

	balance, err := hooks.Balance(t.Context(), Account{MSISDN: awkward})
	if err != nil || balance != money.Max-1 {
		t.Error(balance, err)
	}
	err = hooks.SetBalance(t.Context(), Account{MSISDN: awkward}, 50*money.Cent)
	if err != nil {
		t.Fatal(err)
	}
	var got struct {
		Who     string
		Balance json.Number
	}
	err = json.Unmarshal(<-put, &got)
	if err != nil || got.Who != awkward || got.Balance != "0.5" {
		t.Error(got, err)
	}
}

func TestARequestsFailureNamesItsCauseAndNoSecret(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/refuse":
			http.Error(w, "bad key "+r.Header.Get("X-Key"), http.StatusForbidden)
		case "/echo":
			fmt.Fprint(w, r.Header.Get("X-Key"))
		case "/unknown":
			http.Error(w, "cannot GET "+r.URL.String(), http.StatusNotFound)
		case "/moved":
			w.Header().Set("Location", "/echo")
			w.WriteHeader(http.StatusFound)
		case "/flood":
			fmt.Fprint(w, strings.Repeat("1", maxOutput+1))
		case "/hang":
			<-r.Context().Done()
		default:
			panic(http.ErrAbortHandler)
		}
	}))
	defer server.Close()
	for _, c := range []struct{ path, timeout, want string }{
		{"/refuse", "9s", `the hook balance was answered with 403 Forbidden: "bad key (secret)"`},
		{"/echo", "9s", `the hook balance printed "(secret)", which is not a number such as 9.82`},
		{"/unknown?id={msisdn}&key=k3y%2Fk3y", "9s", `the hook balance was answered with 404 Not Found: "cannot GET /unknown?id=` + alice.MSISDN + `&key=(secret)"`},
		{"/moved", "9s", "the hook balance was answered with 302 Found"},
		{"/flood", "9s", "the hook balance printed more than 1 MiB"},
		{"/hang", "50ms", "the hook balance did not finish within 50ms"},
		{"/close?key=s3cret", "9s", "the hook balance got no answer: EOF"},
	} {
		hooks := hooksIn(t, ".", fmt.Sprintf(`balance: {url: "%s%s", headers: {X-Key: s3cret}, timeout: %s}`, server.URL, c.path, c.timeout))
		_, err := hooks.Balance(t.Context(), alice)
		if fmt.Sprint(err) != c.want {
			t.Errorf("%s: %v", c.path, err)
		}
	}
}

func TestAHookThatCannotWorkIsRefusedWhenRead(t *testing.T) {
	for hooks, want := range map[string]string{
		`balance: [./balance, {msisdn}]`:               "needs quotation marks",
		`balance: [./balance, "{msidsn}"]`:             "{msidsn} is no placeholder",
		`balance: ./balance {msisdn}`:                  "the program's name takes no placeholder",
		`balance: []`:                                  "give either a list of words",
		`balance:`:                                     "give either a list of words",
		`balance: {run: a, url: "http://127.0.0.1"}`:   "give either a list of words",
		`balance: {run: a, body: b}`:                   "belong to a url",
		`balance: {run: a, timeot: 1s}`:                `unknown key "timeot"`,
		`balance: [a, "{amount}"]`:                     "is given no {amount}",
		`set_balance: [a, "{msisdn}"]`:                 "say with {amount}",
		`balance: {url: "http://{msisdn}/"}`:           "placeholders only after it",
		`balance: {url: "127.0.0.1/a"}`:                "needs http://",
		`a: {url: "http://a", method: "G T"}`:          "is not one such as GET",
		`a: {url: "http://a", headers: {k: "${NO_}"}}`: "NO_ is not set",
	} {
		_, err := config.Parse("switch.yaml", []byte("tester:\n hooks:\n  "+hooks))
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v", hooks, err)
		}
	}
}
