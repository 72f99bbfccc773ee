package config_test

import (
	"strings"
	"testing"
)

func TestANotificationThatWouldLackItsIMSIIsNoted(t *testing.T) {
	for _, key := range []string{`ss_csi: {scf: "4999", services: [ect]}`, `m_csi: {scf: "4999", service_key: 1, events: [attach]}`, `notify: "4999"`} {
		notices := parse(t, `{node: {address: "4900"}, subscribers: [{msisdn: "4901", `+key+`}, {msisdn: "4902", imsi: "001012", `+key+`}]}`).Notices
		if len(notices) != 1 || !strings.HasPrefix(notices[0], "1 subscriber entries have ss_csi, m_csi or notify but no imsi") {
			t.Errorf("%s: the notices are %q", key, notices)
		}
	}
}
