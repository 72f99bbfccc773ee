package config_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/camelswitch/camelswitch/internal/node/config"
	"github.com/camelswitch/camelswitch/internal/testkit"
)

func osmocomLab(t *testing.T) string {
	return readFile(t, filepath.Join(testkit.Root(t), "configs", "osmocom", "camelswitch.yaml"))
}

func TestTheOsmocomLabAndItsDefaults(t *testing.T) {
	cfg := parse(t, osmocomLab(t))
	msc := cfg.TrunkTo("any")
	got := fmt.Sprint(msc.Name, " ", msc.GuardTimeout, cfg.GSUP.DeliveryTimeout, cfg.GSUP.Networks(), cfg.Osmocom.Subscriber.OCSI != nil, cfg.Notices)
	if want := "msc 3m0s 30s [127.0.0.0/8 ::1/128] true []"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestMistakesInTheKeysForOsmocom(t *testing.T) {
	const socket, profile, pstn = "socket: mncc.sock", "\n  profile: prepaid", "name: pstn,"
	for _, c := range []struct{ old, mistake, want string }{
		{socket + ", ", "", `needs a socket: the path after "mncc external"`},
		{socket, socket + ", peer: 127.0.0.1", "an MNCC trunk has no peer"},
		{socket, "socket: /" + strings.Repeat("x", 107), "has 108 bytes, and the system takes 107"},
		{socket + ", role: access", socket, "needs role: access"},
		{socket, socket + ", guard_timeout: 500ms", "guard_timeout is from 1s to 255s"},
		{socket, socket + ", guard_timeout: 1h", "guard_timeout is from 1s to 255s"},
		{socket, socket + ", codecs: [gsm]", "keys that go with type: sip"},
		{socket, "sokcet: mncc.sock", `"socket"`},
		{pstn, pstn + " socket: other.sock,", "keys that go with type: mncc"},
		{pstn + " peer: 127.0.0.1:5072", pstn + " type: mncc, role: access, " + socket, "is given twice"},
		{pstn + " peer: 127.0.0.1:5072", pstn + " type: mncc, role: access, socket: other.sock", "mscs must give each MSC its trunk"},
		{"hlr: 127.0.0.1:4222", "", `"hlr" is missing`},
		{"hlr: 127.0.0.1:4222", "hlr: 127.0.0.1", "is not a host and a port"},
		{"127.0.0.1:4223", "127.0.0.1:4222", "listen and hlr are the same"},
		{"127.0.0.1:4223", "0.0.0.0:4223", "peers must say who may connect"},
		{profile, "\n  peers: [msc.example]", `"msc.example" is not an IP address`},
		{profile, "\n  profile: prepayd", `"prepayd" is not one of prepaid`},
		{profile, "\n  mscs: {MSC-lab: mcs}", `mscs: trunk "mcs"`},
		{profile, "\n  delivery_timeout: 1m", "delivery_timeout is from 1s to 40s"},
	} {
		_, err := config.Parse("switch.yaml", []byte(strings.Replace(osmocomLab(t), c.old, c.mistake, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) || !strings.HasPrefix(err.Error(), "switch.yaml:") {
			t.Errorf("%q gives %v, want %s", c.mistake, err, c.want)
		}
	}
}
