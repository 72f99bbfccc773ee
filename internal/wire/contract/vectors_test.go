package contract

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/internal/wire/capsms"
	"github.com/camelswitch/camelswitch/ss7/tel"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

func TestSMSVectors(t *testing.T) {
	seen, names := map[camel.Opcode]bool{}, 0
	for _, v := range testkit.Vectors(t, "cap_sms_gprs_arguments.tsv") {
		var name string
		var code camel.Opcode
		var phase tel.Phase
		if _, _ = fmt.Sscanf(v.Kind, "CAP %s arg op=%d phase=%d", &name, &code, &phase); !strings.Contains(name, "SMS") {
			continue
		}
		op, deviations, err := SMS.Decode(code, phase, v.Bytes)
		if err != nil || deviations != nil || !strings.EqualFold(name, code.String()) {
			t.Errorf("%s: %v, %v, %v", v.Kind, code, deviations, err)
			continue
		}
		if again, err := Encode(op, phase); err != nil || !bytes.Equal(again, v.Bytes) {
			t.Errorf("%s comes back as %x, %v", v.Kind, again, err)
		}
		v.CheckValue(t, op)
		seen[code] = true

		if _, sender, ok := strings.Cut(v.Kind, "alphanumeric sender "); ok {
			names++
			if got := senderOf(op).Name + ")"; got != sender {
				t.Errorf("%s: the sender is %q", v.Kind, got)
			}
		} else if code == capsms.OpInitialDPSMS && senderOf(op).Number != tel.International("491711000001") {
			t.Errorf("%s: the sender is %v", v.Kind, senderOf(op))
		}
	}
	if len(seen) != 8 || names == 0 {
		t.Errorf("the rows have %v, and %d alphanumeric senders", seen, names)
	}
}

func senderOf(op camel.Operation) *capsms.Address {
	if connect, ok := op.(*capsms.ConnectSMS); ok {
		return connect.CallingPartysNumber
	}
	return op.(*capsms.InitialDPSMS).CallingPartyNumber
}
