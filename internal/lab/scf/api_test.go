package scf_test

import (
	"fmt"
	"net/http/httptest"
	"strings"
	"testing"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
)

func TestTheAPIReadsAndSetsBalancesButNotForOtherSites(t *testing.T) {
	accounts := &scf.Accounts{}
	api := scf.API(accounts, zap.NewNop())
	ask := func(method, msisdn, body, header, want string) {
		t.Helper()
		r, w := httptest.NewRequest(method, "http://127.0.0.1:8081/accounts/"+msisdn, strings.NewReader(body)), httptest.NewRecorder()
		if name, value, _ := strings.Cut(header, ": "); name == "Host" {
			r.Host = value
		} else if name != "" {
			r.Header.Set(name, value)
		}
		api.ServeHTTP(w, r)
		if got := fmt.Sprint(w.Code, " ", strings.Join(strings.Fields(w.Body.String()), " ")); !strings.HasPrefix(got, want) {
			t.Errorf("%s %s %.40s %s: got %s, want %s", method, msisdn, body, header, got, want)
		}
	}
	ask("GET", subscriber, "", "", `404 {"error":"491711000001 has no account"}`)
	ask("PUT", "+"+subscriber, `{"balance": 10.5}`, "", `200 { "msisdn": "491711000001", "balance": 10.50, "reserved": 0.00 }`)
	accounts.Reserve(subscriber, func(money.Amount) money.Amount { return 12 * money.Cent })
	for body, want := range map[string]string{
		"": "400", `{}`: "400", `{"balance": -1}`: "400", `{"balance": "x"}`: "400", `{"balance": 1e20}`: "400", `{"balance": 1, "reserved": 0}`: "400",
		`{"balance": 1` + strings.Repeat(" ", 5000) + "}": "413",
	} {
		ask("PUT", subscriber, body, "", want)
	}
	for _, header := range []string{"Origin: http://shop.example", "Origin: null", "Sec-Fetch-Site: cross-site", "Host: shop.example:8081"} {
		ask("PUT", subscriber, `{"balance": 1}`, header, "403")
		ask("GET", subscriber, "", header, "403")
	}
	ask("POST", subscriber, `{"balance": 1}`, "", "405")
	ask("GET", "alice", "", "", "400")
	ask("GET", subscriber, "", "", `200 { "msisdn": "491711000001", "balance": 10.38, "reserved": 0.12 }`)
}
