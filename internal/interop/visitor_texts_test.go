//go:build interop

package interop

import (
	"testing"
)

// The HLR has no title_routes, which a file with one link does not need.
func TestAVisitorTextsAndTopsUpThroughHerHLR(t *testing.T) {
	t.Parallel()
	const (
		alice, bob = "+491721000001", "+491721000002"
		services   = `count: 1000
    mo_sms_csi: {scf: "491710000099", service_key: 200, phase: 3}
    mt_sms_csi: {scf: "491710000099", service_key: 201}
    u_csi: {service_code: "100", scf: "491710000099"}`
		general = `ug_csi: {service_code: "101", scf: "491710000099"}
links: {name: scp, connect: "127.0.0.1:2905", point_code: 2}
subscribers:`
	)
	host, home := ownHost(), t.TempDir()
	startSCP(t, "tcp://"+host+":2905", "--balance", "0.30", "--text-price", "0.10", "--voucher", "4711=0.50")
	file := saveFile(t, home, "hlr.yaml", example(t, "roaming/hlr.yaml", host, "count: 1000", services, "subscribers:", general))
	hlr := startCamelswitch(t, home, "hlr", "--dial", "--listen", "tcp://"+host+":2906", "-c", file)
	hlr.says(linkActive, 1)
	vmsc := startSwitch(t, example(t, "roaming/vmsc.yaml", host, "127.0.0.1:5062", "127.0.0.1:5060", "gmsc, peer: 127.0.0.1:5060", "gmsc, peer: 127.0.0.1:5062",
		"127.0.0.1:5071", "127.0.0.1", "password: lab-only", `password: open-sesame, u_csi: {service_code: "100", scf: "491710000099"}`))
	vmsc.says(linkActive, 2)
	hers, his := startTexter(t, host, "5070", alice, bob), startTexter(t, host, "5080", bob, alice)

	hers.types("/message From abroad")
	his.shows(alice, host, "From abroad")
	hers.types("/dial *100#")
	hers.shows("ussd", host, "Your balance is 0.20.")
	hers.types("/contact_next")
	hers.types("/message *101#")
	hers.shows("ussd", host, "1 Balance\n2 Top up")
	hers.types("/message 2")
	hers.shows("ussd", host, "Enter your voucher's code.")
	hers.types("/message 4711")
	hers.shows("ussd", host, "Topped up. Your balance is 0.70.")
	hers.types("/message *555*ж#")
	hers.shows("ussd", host, "USSD failed: the service refused the request")
	vmsc.stop()

	expectShown(t, `insertSubscriberData (7); mo-sms-CSI; serviceKey: 200; mt-sms-CSI; serviceKey: 201;
		initialDPSMS (60); serviceKey: 200; sms-CollectedInfo; IMSI: 001010000000001; o-smsSubmission`, dissect(t, vmsc.capture, "-Y", "tcap")...)
	expectShown(t, "initialDPSMS (60); serviceKey: 201; sms-DeliveryRequested; IMSI: 001010000000002", dissect(t, vmsc.capture, "-Y", "camel")...)
	expectShown(t, `SubSystem Number: HLR; SubSystem Number: VLR; networkUnstructuredSsContext-v2; destinationReference; 001010000000001;
		processUnstructuredSS-Request (59); USSD String: *100#; returnResultLast; USSD String: Your balance is 0.20.;
		processUnstructuredSS-Request (59); USSD String: *101#; unstructuredSS-Request (60); USSD String: 1 Balance; returnResultLast; USSD String: 2;
		unstructuredSS-Request (60); USSD String: Enter your voucher's code.; returnResultLast; USSD String: 4711;
		returnResultLast; USSD String: Topped up. Your balance is 0.70.; USSD String: *555*ж#; unexpectedDataValue`, dissect(t, vmsc.capture, "-Y", "gsm_map")...)
}
