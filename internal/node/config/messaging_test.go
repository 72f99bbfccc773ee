package config_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

func messaging(s *tel.Subscriber) string { return fmt.Sprint(s.MOSMSCSI, s.MTSMSCSI, s.UCSI) }

func TestTheCSIsOfMessagesAndUSSD(t *testing.T) {
	const text = `
profiles:
  prepaid:
    mo_sms_csi: {scf: "4999", service_key: 200, phase: 3, default_sms_handling: continue}
    mt_sms_csi: {scf: "4999", service_key: 201, tpdu_types: status_report}
    u_csi: [{service_code: "100", scf: "4999"}, {service_code: [012, 13], scf: "4998"}]
subscribers:
  - {msisdn: "4917", profile: prepaid}
  - {msisdn: "4918", profile: prepaid, mo_sms_csi: [], u_csi: [], mt_sms_csi: {scf: 4997, service_key: 1}}
ug_csi: [{service_code: "101", scf: "4999"}]
`
	cfg := parse(t, text)
	for msisdn, want := range map[tel.Digits]string{
		"4917": "&{{4999 200 3 0} []} &{{4999 201 4 1} [2]} [{100 4999} {012 4998} {13 4998}]",
		"4918": "<nil> &{{4997 1 4 1} []} []",
	} {
		if got := messaging(cfg.Directory.Subscriber(msisdn)); got != want {
			t.Errorf("%s has %s, want %s", msisdn, got, want)
		}
	}
	merged, kept := cfg.Reloaded(parse(t, strings.Replace(text, `"101"`, "102", 1)))
	if got := fmt.Sprint(cfg.USSDServices(), merged.USSDServices(), kept); got != "[{101 4999}] [{102 4999}] []" {
		t.Errorf("before and after a reload: %s", got)
	}
}

func TestTheCSIsOfMessagesAndUSSDFromATable(t *testing.T) {
	cfg, err := withTable(t, "msisdn,mo_sms_csi.scf,mo_sms_csi.service_key,mt_sms_csi.scf,mt_sms_csi.service_key,mt_sms_csi.tpdu_types,u_csi.scf,u_csi.service_code,Service Code\n"+
		"4917,4999,200,4999,201,deliver,4998,100 102,gold\n4918\n")
	if err != nil {
		t.Fatal(err)
	}
	got := messaging(cfg.Directory.Subscriber("4917")) + "; " + messaging(cfg.Directory.Subscriber("4918"))
	if got != "&{{4999 200 4 1} []} &{{4999 201 4 1} [0]} [{100 4998} {102 4998}]; <nil> <nil> []" {
		t.Error(got)
	}
}

func TestFaultyCSIsOfMessagesAndUSSD(t *testing.T) {
	for keys, want := range map[string]string{
		"mo_sms_csi: {scf: 1, service_key: 1, phase: 2}":                   "mo_sms_csi: this trigger needs phase 3 or later",
		"mt_sms_csi: {scf: 1, service_key: 1, phase: 3}":                   "mt_sms_csi: this trigger needs phase 4 or later",
		"mt_sms_csi: {scf: 1, service_key: 2147483648}":                    "service_key is at most 2147483647",
		"mo_sms_csi: {scf: 1, service_key: 1, tpdu_types: deliver}":        "tpdu_types apply only to an mt_sms_csi",
		"mo_sms_csi: [{scf: 1, service_key: 1}, {scf: 2, service_key: 1}]": "takes one trigger",
		`u_csi: {scf: 1, service_code: "*100#"}`:                           "the code of *100# is 100",
		"u_csi: [{scf: 1, service_code: 7}, {scf: 2, service_code: 7}]":    `u_csi: service_code "7" is given twice`,
		"u_csi: {scf: 1}": "service_code",
	} {
		if _, err := config.Parse("switch.yaml", []byte("subscribers: {msisdn: 49, "+keys+"}")); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v", keys, err)
		}
	}
}
