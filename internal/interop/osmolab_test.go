//go:build interop

package interop

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const (
	loopback                = "127.0.0.1"
	osmoAdmin, osmoAccounts = loopback + ":8080", loopback + ":8081"
	mgwVTY, mscVTY, hlrVTY  = "4243", "4254", "4258"
)

// osmocom is configs/osmocom at work, with three phones that have attached. Its ports are fixed, so it needs a network of its own.
type osmocom struct {
	t                 *testing.T
	dir               string
	bsc               *bsc
	msc, hlr          *process
	camelswitch       *runningSwitch
	alice, bob, carol *mobile
}

// osmocomChanges is how a test departs from the lab.
type osmocomChanges struct {
	// file is the switch's, if not the lab's, and yaml has pairs of text to replace in it.
	file string
	yaml []string
	// msc has further lines for that node of osmo-msc.cfg.
	msc string
	scp []string
	// authenticated has osmo-msc challenge every phone.
	authenticated bool
}

func startOsmocom(t *testing.T, c osmocomChanges) *osmocom {
	t.Helper()
	o := &osmocom{t: t, dir: t.TempDir(), bsc: startBSC(t)}
	if out, err := exec.Command("cc", "-shared", "-fPIC", "-o", filepath.Join(o.dir, "nosctp.so"), "testdata/nosctp.c").CombinedOutput(); err != nil {
		t.Fatalf("cc: %v\n%s", err, out)
	}
	saveFile(t, o.dir, "camelswitch.yaml", example(t, cmp.Or(c.file, "osmocom/camelswitch.yaml"), loopback, c.yaml...))
	saveFile(t, o.dir, "osmo-msc.cfg", example(t, "osmocom/osmo-msc.cfg", loopback, "\nmsc\n", "\n"+bscLink+"msc\n"+c.msc))
	for _, name := range []string{"osmo-hlr.cfg", "osmo-mgw.cfg"} {
		saveFile(t, o.dir, name, example(t, "osmocom/"+name, loopback))
	}
	startProcess(t, o.dir, "osmo-mgw", "-c", "osmo-mgw.cfg")
	o.startHLR()
	startSCP(t, "tcp://"+loopback+":2906", append([]string{"--api", osmoAccounts, "--records", filepath.Join(o.dir, "charges.jsonl")}, c.scp...)...)
	o.vty(hlrVTY, example(t, "osmocom/subscribers.vty", loopback))
	o.vty(mgwVTY, "")
	o.startSwitch()
	o.startMSC()
	o.alice, o.bob, o.carol = o.bsc.newMobile(t, 1, 600), o.bsc.newMobile(t, 2, 1100), o.bsc.newMobile(t, 3, 1500)
	o.comesUp()
	if c.authenticated {
		o.vty(mscVTY, "enable\nconfigure terminal\nnetwork\nauthentication required")
	}
	for _, m := range []*mobile{o.alice, o.bob, o.carol} {
		o.vty(hlrVTY, "enable\nsubscriber imsi "+m.imsi+" update aud2g xor ki "+strings.Repeat("0", 32))
		m.attach()
	}
	return o
}

// addMobile provisions one more subscriber, and returns her phone once that has attached.
func (o *osmocom) addMobile(n int, msisdn string) *mobile {
	o.t.Helper()
	m := o.bsc.newMobile(o.t, n, 1900)
	m.msisdn = msisdn
	o.vty(hlrVTY, fmt.Sprintf("enable\nsubscriber imsi %s create\nsubscriber imsi %[1]s update msisdn %s", m.imsi, msisdn))
	return m.attach()
}

func (o *osmocom) startHLR() { o.hlr = startProcess(o.t, o.dir, "osmo-hlr", "-c", "osmo-hlr.cfg") }

func (o *osmocom) startMSC() {
	o.msc = startProcess(o.t, o.dir, "env", "LD_PRELOAD=./nosctp.so", "osmo-msc", "-c", "osmo-msc.cfg")
}

func (o *osmocom) startSwitch() {
	o.t.Helper()
	s := &runningSwitch{dir: o.dir, capture: filepath.Join(o.dir, "switch.pcap")}
	s.process = startCamelswitch(o.t, o.dir, "run", "-c", "camelswitch.yaml", "--capture", s.capture)
	s.says("the switch is running", 1)
	s.says(linkActive, 1)
	o.camelswitch = s
}

// comesUp waits until osmo-msc has its call control and its HLR.
func (o *osmocom) comesUp() {
	o.t.Helper()
	eventually(o.t, "the trunk", func() bool { return gauge(o.t, osmoAdmin, `trunk_up{trunk="msc"}`) == 1 })
	o.shows("status", `"peers":["MSC-lab"]`)
	eventually(o.t, "osmo-hlr to know osmo-msc", func() bool { return strings.Contains(o.vty(hlrVTY, "show gsup-connections"), "MSC-lab") })
}

// vty gives an Osmocom program commands, and returns what it prints.
func (o *osmocom) vty(port, commands string) string {
	o.t.Helper()
	out := osmoVTY(o.t, net.JoinHostPort(loopback, port), commands)
	if strings.Contains(out, "% Unknown command") {
		o.t.Fatalf("%q: %s", commands, out)
	}
	return out
}

func osmoVTY(t *testing.T, address, commands string) string {
	t.Helper()
	var conn net.Conn
	eventually(t, "a VTY at "+address, func() bool {
		conn, _ = net.Dial("tcp", address) // nil until there is one
		return conn != nil
	})
	defer conn.Close()
	if err := conn.SetDeadline(time.Now().Add(time.Minute)); err != nil {
		t.Fatal(err)
	}
	const last = "! done" // a comment, which is echoed after all else
	fmt.Fprintf(conn, "%s\n%s", commands, last)
	var out []byte
	for b := make([]byte, 4096); !bytes.Contains(out, []byte(last)); {
		out = append(out, b[:check(conn.Read(b))(t)]...)
	}
	return string(out)
}

func (o *osmocom) http(method, address, body string) string {
	o.t.Helper()
	response := check(http.DefaultClient.Do(check(http.NewRequest(method, "http://"+address, strings.NewReader(body)))(o.t)))(o.t)
	defer response.Body.Close()
	page := check(io.ReadAll(response.Body))(o.t)
	var compact bytes.Buffer
	if json.Compact(&compact, page) == nil {
		return compact.String()
	}
	return string(page)
}

// shows waits until a route of the switch's API has all of some texts.
func (o *osmocom) shows(route string, texts ...string) {
	o.t.Helper()
	o.pageShows(osmoAdmin+"/api/"+route, texts...)
}

func (o *osmocom) pageShows(address string, texts ...string) {
	o.t.Helper()
	var page string
	shown := false
	defer func() {
		if !shown {
			o.t.Logf("%s has:\n%s", address, page)
		}
	}()
	for _, text := range texts {
		eventually(o.t, text+" at "+address, func() bool {
			page = o.http(http.MethodGet, address, "")
			return strings.Contains(page, text)
		})
	}
	shown = true
}

func (o *osmocom) setBalance(m *mobile, seconds int) {
	o.t.Helper()
	o.http(http.MethodPut, osmoAccounts+"/accounts/"+m.msisdn, fmt.Sprintf(`{"balance": %d}`, seconds))
}

// charge is a record of the SCP's.
type charge struct {
	Usage, MSISDN, Outcome string
	Charged                float64
	Estimated              bool
}

// charges waits for the SCP to have written so many records, and returns them.
func (o *osmocom) charges(count int) (all []charge) {
	o.t.Helper()
	eventually(o.t, fmt.Sprint(count, " records of the SCP's"), func() bool {
		all = nil
		file := check(os.Open(filepath.Join(o.dir, "charges.jsonl")))(o.t)
		defer file.Close()
		for lines, r := json.NewDecoder(file), (charge{}); lines.Decode(&r) == nil; r = (charge{}) {
			all = append(all, r)
		}
		return len(all) >= count
	})
	return all
}

// hasNothingLeft waits until the switch, osmo-msc and osmo-mgw have no call, dialogue or port.
func (o *osmocom) hasNothingLeft() {
	o.t.Helper()
	for _, name := range []string{
		"calls_active", "dialogues_active", "rtp_streams_active", `trunk_legs_active{trunk="msc"}`, `sessions_active{service="sms"}`, `sessions_active{service="ussd"}`,
	} {
		eventually(o.t, name+" to be 0", func() bool { return gauge(o.t, osmoAdmin, name) == 0 })
	}
	eventually(o.t, "osmo-msc to have no connection", func() bool { return o.connections() == 0 })
	eventually(o.t, "osmo-mgw to have no port", func() bool { return o.gatewayPorts() == 0 })
}

func (o *osmocom) connections() int {
	return strings.Count(o.vty(mscVTY, "show connection\nshow transaction"), " #")
}

func (o *osmocom) gatewayPorts() int { return strings.Count(o.vty(mgwVTY, "show mgcp"), "CONN:") }
