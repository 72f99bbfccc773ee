package tester

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/inspect/report"
	"github.com/camelswitch/camelswitch/internal/lab/scf"
	"github.com/camelswitch/camelswitch/internal/tester/scenario"
	"github.com/camelswitch/camelswitch/internal/testkit/ss7test"
	"github.com/camelswitch/camelswitch/internal/wire/m3ua"
	"github.com/camelswitch/camelswitch/internal/wire/sccp"
	"github.com/camelswitch/camelswitch/internal/wire/tcap"
	"github.com/camelswitch/camelswitch/ssf/camel"
	"github.com/camelswitch/camelswitch/trace"
)

const france = `visited: {address: "33609000001", cell: 208-01-1-2, time_zone: "+05:45"}` + "\n"

// askers tells, for each InitialDP on the wire, its calling title and what it says of switches and places.
func askers(s *report.Scenario) (all []string) {
	for _, e := range s.Calls[0].Events {
		if e.Kind != trace.M3UA || e.Direction != trace.Sent {
			continue
		}
		carrier, _ := m3ua.Decode(e.Bytes)
		unit, _ := sccp.Decode(carrier.Data.Payload)
		if m, _ := tcap.Decode(unit.Data); m.Type == tcap.Begin {
			op, _, _ := camel.Decode(camel.OpInitialDP, 4, m.Components[0].Parameter)
			idp := op.(*camel.InitialDP)
			text := fmt.Sprint("title ", unit.Calling.Title.Digits, " MSC ", idp.MSCAddress.Digits)
			if gmsc := idp.InitialDPArgExtension.GMSCAddress; gmsc != nil {
				text += fmt.Sprint(" GMSC ", gmsc.Digits)
			}
			if l := idp.LocationInformation; l != nil {
				text += fmt.Sprint(" VLR ", l.VLRNumber.Digits, " in ", l.CellGlobalIDOrServiceAreaIDOrLAI.CellGlobalIDOrServiceAreaID)
			}
			if idp.LocationNumber != nil {
				text += fmt.Sprint(" near ", idp.LocationNumber.Digits)
			}
			if idp.TimeAndTimezone.Time.Format("-07:00") == "+05:45" {
				text += " in its zone"
			}
			all = append(all, strings.NewReplacer(string(ss7test.SwitchTitle), "home", "33609000001", "abroad").Replace(text))
		}
	}
	return all
}

// The expectations are those of TS 23.078 4.6.1.8.2.
func TestTheVisitedSwitchAsksWhereItWould(t *testing.T) {
	t.Parallel()
	const (
		mo, mt  = "title abroad MSC abroad VLR abroad in 208-01-1-2 near abroad in its zone", "title home MSC home VLR abroad in 208-01-1-2"
		vt      = "title abroad MSC abroad GMSC home VLR abroad in 208-01-1-2 in its zone"
		early   = "title home MSC home GMSC home"
		late    = "title abroad MSC abroad GMSC home in its zone"
		talk    = "\nsteps: [dial, answer]"
		trigger = `{scf: "` + string(ss7test.SCPTitle) + `", service_key: 1}`
	)
	for name, c := range map[string]struct {
		text, keys, sections string
		want                 []string
	}{
		"mo":               {talk, "o_csi: T", "", []string{mo}},
		"routed on SSN":    {talk, "o_csi: T", "title_routes: {point_code: 2, route_on: ssn}", []string{mo}},
		"dialled":          {talk, `d_csi: {scf: "` + string(ss7test.SCPTitle) + `", service_key: 1, numbers: "0800"}`, "", []string{mo}},
		"mt":               {"case: mt" + talk, "t_csi: T", "", []string{mt}},
		"vt":               {"case: vt" + talk, "t_csi: T, vt_csi: T", "", []string{mt, vt}},
		"forwarded early":  {"case: mf" + talk, "o_csi: T", "", []string{early}},
		"forwarded late":   {"case: mf\nforward: busy\nsteps: [dial, busy, answer]", "o_csi: T", "", []string{late}},
		"deflected":        {"case: vt\nsteps: [dial, deflect: '+4940', answer]", "o_csi: T, vt_csi: T", "", []string{vt, late}},
		"trunk originated": {"case: to" + talk, "o_csi: T", "trunks: {name: in, peer: 127.0.0.1:5070, to_csi: " + trigger + "}", []string{"title home MSC home"}},
		"in another cell":  {"steps: [dial: {cell: 208-01-7-7}, answer]", "o_csi: T", "", []string{strings.Replace(mo, "1-2", "7-7", 1)}},
	} {
		t.Run(name, func(t *testing.T) {
			l := serving(func(d *scf.Dialogue) func(scf.Event) {
				d.End(&camel.Continue{})
				return func(scf.Event) {}
			})
			l.keys, l.sections = strings.ReplaceAll(c.keys, "T", trigger), c.sections
			s := l.play(t, france+c.text)
			if got := askers(s); s.Verdict != report.Passed || !slices.Equal(got, c.want) {
				t.Errorf("got %q, want %q\n%s", got, c.want, explain(s))
			}
		})
	}
}

func TestWrongVisitedValuesAreNamed(t *testing.T) {
	t.Parallel()
	for keys, want := range map[string]string{
		`time_zone: "+01:10"`: "whole quarters", "time_zone: Paris": "offset from UTC", "cell: {mcc: '2'}": "cell: ", "address: France": "decimal digits",
	} {
		if _, err := scenario.Parse("s.yaml", []byte("steps: [dial]\nvisited: {"+keys+"}")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %s", keys, err, want)
		}
	}
}
