package ccf_test

import (
	"testing"

	. "github.com/camelswitch/camelswitch/internal/testkit/story"
)

// Such a call would meet neither her barring nor her O-CSI, so TIF-CSI makes no exception.
func TestNoCallIsDeflectedToAnEmergencyNumber(t *testing.T) {
	for _, keys := range []string{"", "barring: outgoing", "tif_csi: true, o_csi: " + CSI("")} {
		Run(t, With(keys), func(s *Story) {
			for _, number := range []string{"112", "+911", "00112", "+49112"} {
				bob := s.DialFrom("pstn", Bob, Alice)
				s.Called(Alice).Send(deflection(number))
				s.NotAsked()
				s.NobodyCalled()
				bob.Is("released 21")
			}
			Equal(s, services(s), "")
		})
	}
}
