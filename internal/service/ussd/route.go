package ussd

import (
	"slices"
	"strings"

	"github.com/camelswitch/camelswitch/internal/engine/mapdialogue"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

// ServiceCode returns the code of a string such as *100# or *101*1234#, or nothing if it has
// another form: one to three of * and #, the code, perhaps a * and anything, and a last #.
func ServiceCode(text string) tel.Digits {
	const longestPrefix, longestCode = 3, 8
	body := strings.TrimLeft(text, "*#")
	rest := strings.TrimLeft(body, "0123456789")
	prefix, code := len(text)-len(body), body[:len(body)-len(rest)]
	closed := rest == "#" || strings.HasPrefix(rest, "*") && strings.HasSuffix(rest, "#")
	if prefix == 0 || prefix > longestPrefix || len(code) > longestCode || !closed {
		return ""
	}
	return tel.Digits(code)
}

// Route returns the gsmSCF of a string: by the subscriber's U-CSI, or else by the UG-CSI (TS 23.078 5.4.1).
func Route(text string, own, general []tel.USSDService) (scf ss7.Address, found bool) {
	code := ServiceCode(text)
	for _, csi := range [][]tel.USSDService{own, general} {
		if i := slices.IndexFunc(csi, func(s tel.USSDService) bool { return s.ServiceCode == code }); i >= 0 && code != "" {
			return ss7.Address{GlobalTitle: csi[i].SCF, SSN: mapdialogue.GsmSCF}, true
		}
	}
	return scf, false
}

// References returns those with which a node opens a dialogue about a subscriber (TS 29.002 7.3.1).
func References(sub *tel.Subscriber, node tel.Digits) gsmmap.References {
	r := gsmmap.References{Destination: gsmmap.IMSIReference(sub.IMSI), Origination: new(gsmmap.Address(node))}
	if sub.IMSI == "" {
		r.Destination = new(gsmmap.Address(sub.MSISDN))
	}
	return r
}

// Addressee returns the IMSI or MSISDN of the subscriber whom the first operation
// of a dialogue is about, or nothing. Either end of it may name her (TS 23.078 5.5.1).
func Addressee(r *mapdialogue.Request) tel.Digits {
	if to := r.Dialogue.References().Destination; to != nil {
		return to.Digits
	}
	if msisdn := Argument(r).MSISDN; msisdn != nil {
		return msisdn.Digits
	}
	return ""
}

// Argument returns what all three operations have.
func Argument(r *mapdialogue.Request) *gsmmap.USSDArg {
	switch arg := r.Argument.(type) {
	case *gsmmap.UnstructuredSSRequestArg:
		return (*gsmmap.USSDArg)(arg)
	case *gsmmap.UnstructuredSSNotifyArg:
		return (*gsmmap.USSDArg)(arg)
	}
	return (*gsmmap.USSDArg)(r.Argument.(*gsmmap.ProcessUnstructuredSSRequestArg)) // the context has no fourth
}
