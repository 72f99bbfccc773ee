package sccp

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/camelswitch/camelswitch/internal/testkit"
)

func TestManagementRoundTrips(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		m := Management{ManagementType(rapid.Byte().Draw(t, "type")), rapid.Byte().Draw(t, "ssn"), rapid.Uint16Max(1<<14-1).Draw(t, "pc")}
		if got, err := DecodeManagement(m.Append(nil)); err != nil || got != m {
			t.Fatalf("got %+v, %v", got, err)
		}
	})
}

func FuzzDecodeManagement(f *testing.F) {
	f.Add([]byte{3, 146, 0xb9, 0xc0, 0})
	f.Fuzz(func(t *testing.T, b []byte) {
		if m, err := DecodeManagement(b); err == nil {
			if again, err := DecodeManagement(m.Append(nil)); err != nil || again != m {
				t.Errorf("%+v becomes %+v, %v", m, again, err)
			}
		}
	})
}
