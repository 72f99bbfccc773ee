package anytime_test

import (
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/alphabet"
)

func TestForwardingCodes(t *testing.T) {
	tell(t, `forwarding: {busy: "+49897654"}`, allowed, func(l *lab) {
		l.code("*#21#", "All calls: not forwarded")
		l.code("*21#", "Refused: no number is registered")
		l.code("**21*+49405678#", "All calls: to +49405678")
		l.goesTo(story.Carol)
		l.code("#21#", "All calls: off (+49405678)")
		l.goesTo(story.Alice)
		l.code("*21**11#", "All calls: to +49405678")
		l.code("*21*0049301111#", "All calls: to +49301111")
		l.code("##21#", "All calls: not forwarded")
		l.code("**61*0405678**15#", "If no reply: to +49405678 after 15 s")
		l.code("*61***25#", "If no reply: to +49405678 after 25 s")
		l.code("#004#", "If busy: off (+49897654)\nIf no reply: off (+49405678)\nIf not reachable: not forwarded")
		l.code("*002#", "All calls: not forwarded\nIf busy: to +49897654\nIf no reply: to +49405678 after 25 s\nIf not reachable: not forwarded")
		l.code("**62*49405678#", "If not reachable: to +49405678")
		l.code("##002#", "All calls: not forwarded\nIf busy: not forwarded\nIf no reply: not forwarded\nIf not reachable: not forwarded")

		const long = "+491234567890123"
		const longest = "All calls: to " + long + "\nIf busy: to " + long + "\nIf no reply: to " + long + " after 30 s\nIf not reachable: to " + long
		l.code("**002*"+long+"*10*30#", longest)
		if _, _, err := alphabet.EncodeUSSD(longest); err != nil {
			t.Error(err)
		}
	})
}

func TestCodesThatAreRefused(t *testing.T) {
	tell(t, "barring: outgoing_international", allowed, func(l *lab) {
		for code, why := range map[string]string{
			"**21*+33123456789#":      "such calls are barred",
			"**004*0033123456789#":    "such calls are barred",
			"**21*01711000001#":       "calls cannot be forwarded to the same number",
			"**67*112#":               "calls cannot be forwarded to an emergency number",
			"**67*+49112#":            "calls cannot be forwarded to an emergency number",
			"**21*3311#":              "that is no complete number",
			"**21*+0405678#":          "that is no complete number",
			"**21#":                   "that is no complete number",
			"**21*+#":                 "that is no complete number",
			"**21*040a#":              "that is no complete number",
			"**21*+4912345678901234#": "that is no complete number",
			"**61*0405678**17#":       "the time must be 5, 10, 15, 20, 25 or 30 seconds",
			"**61*0405678**261#":      "the time must be 5, 10, 15, 20, 25 or 30 seconds",
			"**61***10#":              "no number is registered",
			"**21*0405678**10#":       "the code has too many parts",
			"##21*0405678#":           "the code has too many parts",
			"**21*0405678*13#":        "only voice calls can be forwarded",
		} {
			l.code(code, "Refused: "+why)
		}
		story.Equal(l.Story, l.Node.AnyTime.Store().Subscribers(), "[]")
	})
}

func TestTIFCSILiftsTheChecksButTheLegIsStillBarred(t *testing.T) {
	tell(t, "tif_csi: true, barring: outgoing_international, o_csi: "+story.CSI(""), allowed, func(l *lab) {
		l.code("**21*3311#", "All calls: to 3311")
		l.DialFrom("pstn", story.Bob, story.Alice)
		scp := l.Asked()
		story.Equal(l.Story, scp.InitialDP.CalledPartyNumber.Digits, "3311")
		scp.End(story.Connect(story.Carol))
		l.Called(story.Carol)

		l.code("**21*+12025550100#", "All calls: to +12025550100")
		caller := l.DialFrom("pstn", story.Bob, story.Alice)
		l.Asked().End(story.Continue)
		l.NobodyCalled()
		caller.Is("released 21")
	})
}

func TestCodesNeedTheirKey(t *testing.T) {
	tell(t, "", "", func(l *lab) { story.Equal(l.Story, l.Node.USSD.Serves(alice, "*#21#"), "false") })
	tell(t, "", allowed, func(l *lab) {
		story.Equal(l.Story, []bool{l.Node.USSD.Serves(alice, "*#21#"), l.Node.USSD.Serves(alice, "*211#")}, "[true false]")
	})
}

// No service and no barring touches a call to an emergency number.
func TestTIFCSIForwardsToNoEmergencyNumber(t *testing.T) {
	tell(t, "tif_csi: true, o_csi: "+story.CSI(""), allowed, func(l *lab) {
		l.code("**21*112#", "Refused: calls cannot be forwarded to an emergency number")
	})
}

func TestSheCanReturnToTheOperatorsShortNumber(t *testing.T) {
	tell(t, `forwarding: {no_reply: "3311"}`, allowed, func(l *lab) {
		l.code("#61#", "If no reply: off (3311)")
		l.code("*61#", "If no reply: to 3311")
		l.code("**61*0405678#", "If no reply: to +49405678")
		l.code("**61*3311#", "If no reply: to 3311")
		story.Equal(l.Story, l.Node.AnyTime.Store().Subscribers(), "[]")
	})
	tell(t, `forwarding: {no_reply: "3311"}, barring: outgoing`, allowed, func(l *lab) {
		l.code("#61#", "If no reply: off (3311)")
		l.code("*61#", "Refused: such calls are barred")
	})
}
