package config_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

func TestTheCSIsOfNotifications(t *testing.T) {
	file := parse(t, `
profiles:
  told:
    ss_csi: {scf: "4999", services: [ect, cd, mpty]}
    m_csi: {scf: "4998", service_key: 300, events: [attach, detach, location_update, ms_detach]}
    tif_csi: true
subscribers:
  - {msisdn: "4917", profile: told}
  - {msisdn: "4918", profile: told, ss_csi: [], m_csi: [], tif_csi: false}
`)
	table, err := withTable(t, "msisdn,ss_csi.scf,ss_csi.services,m_csi.scf,m_csi.service_key,m_csi.events,tif_csi\n"+
		"4917,4999,ect cd mpty,4998,300,attach;detach;location_update,true\n4918\n")
	if err != nil {
		t.Fatal(err)
	}
	for _, cfg := range []*config.Config{file, table} {
		for msisdn, want := range map[tel.Digits]string{"4917": "&{4999 [49 36 81]} &{4998 300 [2 3 4 0 1]} true", "4918": "<nil> <nil> false"} {
			s := cfg.Directory.Subscriber(msisdn)
			if got := fmt.Sprint(s.SSCSI, s.MCSI, s.TIFCSI); got != want {
				t.Errorf("%s has %s, want %s", msisdn, got, want)
			}
		}
	}
}

func TestFaultyCSIsOfNotifications(t *testing.T) {
	for keys, want := range map[string]string{
		"ss_csi: {scf: 1, services: [ccbs]}":                        "mpty",
		"ss_csi: {scf: 1, services: []}":                            "services",
		"ss_csi: {scf: 1}":                                          "services",
		"ss_csi: [{scf: 1, services: cd}, {scf: 2, services: ect}]": "takes one gsmSCF",
		"m_csi: {scf: 1, service_key: 1, events: []}":               "events",
		"m_csi: {scf: 1, service_key: 1, events: [atach]}":          "attach",
		"m_csi: {scf: 1, service_key: 2147483648, events: attach}":  "service_key is at most 2147483647",
	} {
		if _, err := config.Parse("switch.yaml", []byte("subscribers: {msisdn: 49, "+keys+"}")); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v", keys, err)
		}
	}
}
