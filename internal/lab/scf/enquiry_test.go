package scf_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/platform/money"
	. "github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/trunks"
)

func TestRatesThatAskTheHLR(t *testing.T) {
	ported := filepath.Join(t.TempDir(), "ported.csv")
	if err := os.WriteFile(ported, []byte("msisdn,status\n49405678,ported_in\n49301234,ported_out\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	const tariffs = "name,only_if,prefix,per_minute\nplain,,,0.60\nfriends,on_net,,0.06\nhome,home_zone,4930,0.12\n"
	allowed := `hlr: {allowed_scfs: "491710000099", portability: ` + ported + "}\n"
	for name, c := range map[string]struct{ hlr, zone, want string }{
		"in the cell": {allowed, "001-01-1-2", "completed home 0.02, completed friends 0.01"},
		"in the area": {allowed, "001-01-1", "completed home 0.02, completed friends 0.01"},
		"elsewhere":   {allowed, "001-01-1-20", "completed plain 0.10, completed friends 0.01"},
		"not allowed": {"", "001-01-1-2", "completed plain 0.10, completed plain 0.10"},
	} {
		t.Run(name, func(t *testing.T) {
			p := newSystem(t, germany, 10*money.Unit, tariffs)
			p.HomeZone = []string{c.zone}
			Run(t, c.hlr+With(`location: {cell: {mcc: "001", mnc: "01", lac: 1, ci: 2}}, o_csi: `+CSI("")), func(s *Story) {
				scf.Serve(s.SCP, scf.Config{Address: "491710000099", Default: p.Serve})
				talk(s, Bob, 0, 10*time.Second)
				talk(s, "0405678", 0, 10*time.Second)
				Equal(s, p.charged(), c.want)
			})
		})
	}
}

func TestTheMenuDivertsHerCalls(t *testing.T) {
	const choices = "\n1 Divert\n2 Stop"
	p := newSystem(t, germany, 0, byPrefix)
	Run(t, With(`u_csi: {service_code: "102", scf: "491710000099"}`)+`hlr: {allowed_scfs: "491710000099"}`, func(s *Story) {
		scf.Serve(s.SCP, scf.Config{Address: "491710000099", Menu: &scf.Menu{Prepaid: &p.Prepaid}})
		phone := &screen{s: s}
		for number, want := range map[string]string{"112": "That change was not accepted.", "soon": "That is no number."} {
			phone.dial("*102#", "asked Your calls are not diverted."+choices)
			phone.reply("1", "asked Enter the number.")
			phone.reply(number, "ended "+want)
		}
		phone.dial("*102#", "asked Your calls are not diverted."+choices)
		phone.reply("1", "asked Enter the number.")
		phone.reply("0405678", "ended Your calls go to +49405678.")
		s.DialFrom("pstn", Bob, Alice)
		s.Called(Carol)
		phone.dial("*102#", "asked Your calls go to +49405678."+choices)
		phone.reply("2", "ended Your calls are not diverted.")
	})
}

func TestTheHomeZoneIsWhereSheIsNow(t *testing.T) {
	const (
		tariffs     = "name,only_if,per_minute\nplain,,0.60\nhome,home_zone,0.12\n"
		home, plain = "completed home 0.02", "completed plain 0.10"
	)
	callsFrom := func(ci uint16, serviceArea bool) func(*Story) *Call {
		return func(s *Story) *Call {
			cell := &tel.CellGlobalID{LocationArea: tel.LocationArea{MCC: "001", MNC: "01", LAC: 1}, CI: ci}
			return s.DialFrom("phones", Alice, Bob, func(setup *trunks.Setup) { setup.Access = trunks.Access{Cell: cell, ServiceArea: serviceArea} })
		}
	}
	isCalled := func(s *Story) *Call { return s.DialFrom("pstn", Bob, Alice) }
	const forwards = `forwarding: {unconditional: "+49405678"}, `
	for name, c := range map[string]struct {
		zone, keys string
		dial       func(*Story) *Call
		want       string
	}{
		"gone out since she registered":         {"001-01-1-2", "", callsFrom(3, false), plain},
		"come home since":                       {"001-01-1-3", "", callsFrom(3, false), home},
		"a service area with the cell's number": {"001-01-1-2", "", callsFrom(2, true), plain},
		"a service area in the location area":   {"001-01-1", "", callsFrom(2, true), home},
		"forwarding from home":                  {"001-01-1-2", forwards, isCalled, home},
		"forwarding while switched off":         {"001-01-1-2", forwards + `password: "not registered", `, isCalled, plain},
	} {
		t.Run(name, func(t *testing.T) {
			p := newSystem(t, germany, 10*money.Unit, tariffs)
			p.HomeZone = []string{c.zone}
			Run(t, With(c.keys+`location: {cell: {mcc: "001", mnc: "01", lac: 1, ci: 2}}, o_csi: `+CSI(""))+`hlr: {allowed_scfs: "491710000099"}`, func(s *Story) {
				scf.Serve(s.SCP, scf.Config{Address: "491710000099", Default: p.Serve})
				caller := c.dial(s)
				s.Arrivals()[0].Ring().Answer()
				s.Wait(10 * time.Second)
				caller.HangUp()
				Equal(s, p.charged(), c.want)
			})
		})
	}
}
