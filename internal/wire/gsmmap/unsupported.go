package gsmmap

import "slices"

// supportedSS has the services that a switch here applies, or that its phones do without it.
var supportedSS = []SSCode{
	AllSS, CLIP, AllForwardingSS, CFU, CD, AllCondForwardingSS, CFB, CFNRy, CFNRc, ECT, CW, Hold, MultiPTY, CUG,
	AllBarringSS, BarringOfOutgoingCalls, BAOC, BOIC, BOICExHC,
}

// Unsupported returns the result of an insertion: what it has that a [Profile] does not
// apply, so that the HLR can make up for that or restrict roaming (TS 29.002 8.8.1.3).
func (a *InsertSubscriberDataArg) Unsupported() *InsertSubscriberDataRes {
	var res InsertSubscriberDataRes
	for _, code := range a.TeleserviceList {
		// Speech, short messages and facsimile, and the compound groups that have them (TS 29.002 17.7.9).
		if group := code[0] & 0xf0; !slices.Contains([]byte{0x00, 0x10, 0x20, 0x60, 0x70, 0x80}, group) {
			res.TeleserviceList = append(res.TeleserviceList, code)
		}
	}
	for _, ss := range a.ProvisionedSS {
		if code, provisioned := ss.service(); provisioned && !slices.Contains(supportedSS, code) {
			res.SSList = append(res.SSList, []byte{byte(code)})
		}
	}
	if a.ODBData != nil {
		res.ODBGeneralData = a.ODBData.General &^ (AllOGCallsBarred | InternationalOGCallsBarred)
	}
	if a.RegionalSubscriptionData != nil {
		res.RegionalSubscriptionResponse = new(RegionalSubscNotSupported)
	}
	return &res
}

// service returns the service that ss tells of, and whether the subscriber has it.
func (ss ExtSSInfo) service() (code SSCode, provisioned bool) {
	switch {
	case ss.ForwardingInfo != nil:
		return ss.ForwardingInfo.SSCode, true
	case ss.CallBarringInfo != nil:
		return ss.CallBarringInfo.SSCode, true
	case ss.CUGInfo != nil:
		return CUG, true
	case ss.SSData != nil:
		return ss.SSData.SSCode, ss.SSData.SSStatus[0]&ssProvisioned != 0
	}
	return EMLPP, true
}
