package hlr

import (
	"fmt"
	"slices"
	"testing"
	"testing/synctest"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/hlrclient"
	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/service/ussd"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

func TestUSSDPassesBetweenAVLRAndAGsmSCF(t *testing.T) {
	lab(t, tel.Subscriber{UCSI: []tel.USSDService{{ServiceCode: "100", SCF: "4999"}}}, func(east, west msc) {
		heard, requests := make(chan string, 9), make(chan *mapdialogue.Request, 9)
		expect := func(want string) {
			t.Helper()
			synctest.Wait()
			got := ""
			for len(heard) > 0 {
				got += <-heard + ";"
			}
			if got != want {
				t.Fatalf("got %q, want %q", got, want)
			}
		}
		user := func(who string) mapdialogue.User {
			return mapdialogue.User{Serve: func(r *mapdialogue.Request) {
				text, _ := alphabet.DecodeUSSD(ussd.Argument(r).DCS, ussd.Argument(r).String)
				heard <- fmt.Sprint(who, " ", text, " ", ussd.Argument(r).MSISDN)
				requests <- r
			}}
		}
		outcome := func(v gsmmap.Value, err error) { heard <- fmt.Sprint(v, err) }
		text := func(s string) gsmmap.USSDArg {
			dcs, octets, _ := alphabet.EncodeUSSD(s)
			return gsmmap.USSDArg{DCS: dcs, String: octets}
		}
		// A title with no route may go to either switch, so both play the gsmSCF too.
		for _, m := range []msc{east, west} {
			for ssn, who := range map[ss7.SSN]string{mapdialogue.GsmSCF: "gsmSCF", mapdialogue.VLR: "VLR"} {
				e := mapdialogue.Endpoint{Stack: m.stack, SSN: ssn, Log: zap.NewNop()}
				if _, err := e.Listen(func() mapdialogue.User { return user(who) }, gsmmap.NetworkUnstructuredSS); err != nil {
					t.Fatal(err)
				}
			}
		}
		open := func(m msc, ssn ss7.SSN, who string, about *tel.BCDNumber) *mapdialogue.Dialogue {
			e := mapdialogue.Endpoint{Stack: m.stack, SSN: ssn, Log: zap.NewNop()}
			return e.OpenWith(ss7.Address{GlobalTitle: alice, SSN: ss7.HLR}, gsmmap.NetworkUnstructuredSS, gsmmap.References{Destination: about}, 0, user(who))
		}
		push := func() *mapdialogue.Dialogue {
			d := open(west, mapdialogue.GsmSCF, "gsmSCF", new(gsmmap.Address(alice)))
			d.Ask(new(gsmmap.UnstructuredSSNotifyArg(text("Hi"))), outcome)
			return d
		}
		dial := func(s string) {
			open(east, mapdialogue.VLR, "VLR", gsmmap.IMSIReference(aliceIMSI)).Ask(new(gsmmap.ProcessUnstructuredSSRequestArg(text(s))), outcome)
		}

		push()
		expect("<nil> MAP error absentSubscriber;")
		east.register()
		d := push()
		expect("VLR Hi <nil>;")
		(<-requests).Answer(&gsmmap.NoRes{})
		expect("&{} <nil>;")
		d.End()
		push()
		expect("VLR Hi <nil>;")
		(<-requests).Fail(&gsmmap.Error{Code: gsmmap.USSDBusy})
		expect("<nil> MAP error ussd-Busy;")

		dial("*101#")
		expect("<nil> MAP error unexpectedDataValue;")
		dial("*100#")
		expect("gsmSCF *100# +" + alice + ";")
		process := <-requests
		process.Dialogue.Ask(new(gsmmap.UnstructuredSSRequestArg(text("?"))), outcome)
		expect("VLR ? <nil>;")
		(<-requests).Answer(&gsmmap.USSDRes{DCS: 15, String: []byte{49}})
		expect("&{15 [49]} <nil>;")
		process.Answer(&gsmmap.USSDRes{DCS: 15, String: []byte{50}})
		expect("&{15 [50]} <nil>;")
	})
}

func TestAGsmSCFWithNoRouteIsSoughtOnlyOnTheLinksThatTheHLROpens(t *testing.T) {
	c := Config{Directory: &hlrclient.Directory{}, UGCSI: []tel.USSDService{{ServiceCode: "101", SCF: "4999"}, {ServiceCode: "102", SCF: "3399"}}}
	own := []tel.USSDService{{ServiceCode: "100", SCF: "4998"}, {ServiceCode: "103", SCF: "4999"}}
	if err := c.Directory.Add(hlrclient.Entry{Subscriber: tel.Subscriber{MSISDN: alice, UCSI: own}, Count: 1}); err != nil {
		t.Fatal(err)
	}
	got := c.SCFRoutes([]ss7.Route{{Prefix: "33", PointCode: 9}}, []ss7.LinkConfig{{PointCode: 2}})
	if want := []ss7.Route{{Prefix: "4999", PointCode: 2}, {Prefix: "4998", PointCode: 2}}; !slices.Equal(got, want) {
		t.Errorf("the routes are %v, want %v", got, want)
	}
}
