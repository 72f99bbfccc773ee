package gsupproxy_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The operation codes of TS 29.002 17.6.4.
const registerSS, eraseSS, activateSS, deactivateSS, interrogateSS = "0a", "0b", "0c", "0d", "0e"

// tlv gives hexadecimal octets a tag and a length.
func tlv(tag, octets string) string {
	return fmt.Sprintf("%s%02x %s", tag, len(strings.ReplaceAll(octets, " ", ""))/2, octets)
}

func invoke(imsi, operation, fields string) string {
	return "20" + imsi + "3004 20000001 310101" + tlv("35", tlv("a1", "020105 0201"+operation+tlv("30", fields)))
}

func (l *lab) answers(operation, fields, component string) {
	l.Helper()
	l.msc.say(invoke(alice, operation, fields))
	l.msc.expect("22" + alice + "0a0103 3004 20000001 310103" + tlv("35", component))
}

func (l *lab) performs(operation, fields, result string) {
	l.Helper()
	l.answers(operation, fields, tlv("a2", "020105"+tlv("30", "0201"+operation+result)))
}

// allowCodes restarts the switch, and has Alice attach.
func (l *lab) allowCodes(more ...string) {
	l.node.Close()
	l.hlr.expectClosed()
	l.start("127.0.0.1", append(more, "hlr: {forwarding_codes: true}")...)
	l.connect("MSC")
	l.attach(alice, aliceNumber)
}

// The octets are worked out from the ASN.1 of TS 29.002 17.7.4. The number is +49405678.
func TestAPhoneControlsItsForwarding(t *testing.T) {
	tell(t, func(l *lab) {
		l.allowCodes()
		l.performs(interrogateSS, "040121", "800104")
		l.performs(registerSS, "040121 8405 9194046587", "a011 040121 300c 300a 840107 8505 9194046587")
		if v, _ := l.node.Register.Visitor("15550001"); v.Forwarding.Unconditional == nil || v.Forwarding.Unconditional.Digits != "49405678" {
			t.Errorf("her calls meet %+v", v.Forwarding)
		}
		l.allowCodes() // it outlasts a restart
		l.performs(interrogateSS, "040121 830111 8400", "a30f 300d 830111 840107 8505 9194046587")
		l.performs(deactivateSS, "040121", "a011 040121 300c 300a 840106 8505 9194046587")
		l.performs(interrogateSS, "040121", "a30c 300a 840106 8505 9194046587")
		l.performs(activateSS, "040120", "a00a 040120 3005 3003 840107")
		l.performs(eraseSS, "040121", "a00a 040121 3005 3003 840104")

		// She dials 0405678 for all the conditional services, and then gives a time alone.
		l.performs(registerSS, "040128 830110 8405 814050 76f8 85010f", "a017 040128 3012 3010 830110 840107 8505 9194046587 87010f")
		l.performs(registerSS, "04012a 850119", "a014 04012a 300f 300d 840107 8505 9194046587 870119")
		l.performs(interrogateSS, "04012b", "a30c 300a 840107 8505 9194046587")
		l.performs(eraseSS, "040120", "a00a 040120 3005 3003 840104")
		l.performs(interrogateSS, "040129", "800104")

		l.allowCodes()
		var records []byte
		files, _ := filepath.Glob(filepath.Join(l.dir, "anytime", "*.jsonl"))
		for _, name := range files {
			b, _ := os.ReadFile(name) // the count tells
			records = append(records, b...)
		}
		if strings.Count(string(records), `"kind":"code","msisdn":"15550001"`) != 7 || strings.Count(string(records), `"outcome":"changed"`) != 7 {
			t.Errorf("seven changes have the records %s", records)
		}
	})
}

func TestForwardingIsRefusedWithTheStandardsErrors(t *testing.T) {
	tell(t, func(l *lab) {
		l.allowCodes(`subscribers: [{msisdn: "15550001", barring: outgoing_international}]`)
		for _, c := range []struct{ operation, fields, code string }{
			{registerSS, "040121", "23"},                        // dataMissing
			{registerSS, "040121 8403 813311", "24"},            // unexpectedDataValue: a short number
			{registerSS, "040121 8405 91940465b7", "24"},        // a # in it
			{registerSS, "04012a 8405 9194046587 850107", "24"}, // 7 s
			{registerSS, "040121 8405 9194046587 85010a", "24"}, // a time for all calls
			{registerSS, "040121 8403 8111f2", "10"},            // illegalSS-Operation: 112
			{registerSS, "040121 8405 91" + aliceNumber, "10"},  // her own
			{interrogateSS, "040128", "10"},                     // a group
			{registerSS, "040121 830160 8405 9194046587", "0b"}, // teleserviceNotProvisioned: facsimile
			{interrogateSS, "040121 820100", "0a"},              // bearerServiceNotProvisioned
			{activateSS, "040129", "11"},                        // ss-ErrorStatus
			{registerSS, "040120 8405 9133214365", "14"},        // ss-Incompatibility: France
		} {
			l.answers(c.operation, c.fields, "a306 020105 0201"+c.code)
		}
		if changed := l.node.AnyTime.Store().Subscribers(); len(changed) != 0 {
			t.Errorf("%v has changes", changed)
		}
	})
}

func TestOtherOperationsAndAllWithoutTheKeyAreTheHLRs(t *testing.T) {
	tell(t, func(l *lab) {
		l.attach(alice, aliceNumber)
		pass(l.msc, l.hlr, invoke(alice, registerSS, "040121 8405 9194046587"))
		pass(l.msc, l.hlr, invoke(alice, interrogateSS, "040121"))
		l.allowCodes()
		for _, other := range []string{
			invoke(alice, activateSS, "040141"),      // call waiting
			invoke(alice, interrogateSS, "040192"),   // barring
			invoke(alice, activateSS, "040124"),      // deflection
			invoke(alice, eraseSS, "040100"),         // all services
			invoke(alice, "11", "040121"),            // registerPassword
			invoke(alice, registerSS, "8403 813311"), // no SS code
			invoke(bob, interrogateSS, "040121"),     // the proxy has not learnt of him
		} {
			pass(l.msc, l.hlr, other)
		}
	})
}
