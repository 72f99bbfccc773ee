package anytime_test

import (
	"testing"

	"github.com/camelswitch/camelswitch/internal/testkit/story"
	"github.com/camelswitch/camelswitch/internal/wire/gsmmap"
	"github.com/camelswitch/camelswitch/ss7"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

func TestANationalMSISDNNamesTheSameNumber(t *testing.T) {
	tell(t, "", allowed, func(l *lab) {
		wanted := gsmmap.RequestedInfo{MNP: true}
		national := ati("1711000001", wanted)
		national.SubscriberIdentity.MSISDN.Nature = tel.NatureNational
		l.expect(national, l.askAt(ss7.HLR, ati(alice, wanted)))

		change := forward(gsmmap.CFU, story.Carol)
		change.SubscriberIdentity = national.SubscriberIdentity
		l.modify(change)
		l.goesTo(story.Carol)
	})
}
