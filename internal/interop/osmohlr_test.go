//go:build interop

package interop

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/camelswitch/camelswitch/hlrclient"
	"github.com/camelswitch/camelswitch/internal/testkit"
	"github.com/camelswitch/camelswitch/ss7/tel"
)

const (
	osmoMSISDN = "491721000001"
	osmoIMSI   = "001010000000001"
	osmoMSC    = "MSC-00-00-00-00-00-00"
)

// osmoHLR is the real program. Its ports are fixed, so it has a loopback address to itself.
type osmoHLR struct {
	t         *testing.T
	host, dir string
	stop      func()
}

func startOsmoHLR(t *testing.T) *osmoHLR {
	t.Helper()
	pid := os.Getpid()
	h := &osmoHLR{t: t, host: fmt.Sprintf("127.%d.%d.%d", 64+pid>>16, byte(pid>>8), byte(pid)), dir: t.TempDir()}
	example, err := os.ReadFile(filepath.Join(testkit.Root(t), "configs/osmo-hlr/osmo-hlr.cfg"))
	if err == nil {
		err = os.WriteFile(filepath.Join(h.dir, "osmo-hlr.cfg"), bytes.ReplaceAll(example, []byte("127.0.0.1"), []byte(h.host)), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	h.start()
	t.Cleanup(func() { h.stop() })
	h.vty("subscriber imsi "+osmoIMSI+" create", "subscriber imsi "+osmoIMSI+" update msisdn "+osmoMSISDN)
	return h
}

func (h *osmoHLR) start() {
	h.t.Helper()
	cmd := exec.Command("osmo-hlr", "-c", "osmo-hlr.cfg", "-l", "hlr.db")
	cmd.Dir, cmd.Stderr = h.dir, h.t.Output()
	if err := cmd.Start(); err != nil {
		h.t.Fatal(err)
	}
	h.stop = func() { _ = cmd.Process.Kill(); _ = cmd.Wait() }
	h.dial("4259").Close()
}

func (h *osmoHLR) dial(port string) net.Conn {
	h.t.Helper()
	deadline := time.Now().Add(20 * time.Second)
	for {
		conn, err := net.Dial("tcp", net.JoinHostPort(h.host, port))
		if err == nil {
			_ = conn.SetDeadline(deadline)
			return conn
		}
		if time.Now().After(deadline) {
			h.t.Fatal(err)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// vty returns once osmo-hlr has carried out the commands.
func (h *osmoHLR) vty(commands ...string) {
	h.t.Helper()
	conn := h.dial("4258")
	defer conn.Close()
	fmt.Fprintf(conn, "enable\n%s\nexit\n", strings.Join(commands, "\n"))
	if out, err := io.ReadAll(conn); err != nil {
		h.t.Fatalf("%v after %q", err, out)
	}
}

// The GSUP requests that an MSC makes here. A result's type is its request's plus two.
const gsupUpdateLocation, gsupPurgeMS, gsupInsertSubscriberData = 0x04, 0x0c, 0x10

// asMSC makes a request about the subscriber over GSUP, as osmo-msc does, and waits for its result.
func (h *osmoHLR) asMSC(request byte) {
	h.t.Helper()
	const ipaCCM, idGet, idResponse, serialNumber, unitID, ipaOsmocom, gsup = 0xfe, 4, 5, 0, 8, 0xee, 5
	conn := h.dial("4222")
	defer conn.Close()
	send := func(protocol byte, payload ...byte) {
		_, _ = conn.Write(append(append(binary.BigEndian.AppendUint16(nil, uint16(len(payload))), protocol), payload...)) // the next read tells
	}
	sendGSUP := func(kind byte) {
		imsiAndCSDomain := testkit.Hex(h.t, "0108 00010100000000f1 280102")
		send(ipaOsmocom, append([]byte{gsup, kind}, imsiAndCSDomain...)...)
	}
	identity := func(tag byte, text string) []byte { return append([]byte{0, byte(len(text) + 2), tag}, text+"\x00"...) }
	for {
		var header [3]byte
		_, err := io.ReadFull(conn, header[:])
		payload := make([]byte, binary.BigEndian.Uint16(header[:]))
		if err == nil {
			_, err = io.ReadFull(conn, payload)
		}
		switch {
		case err != nil:
			h.t.Fatal(err)
		case header[2] == ipaCCM && payload[0] == idGet:
			send(ipaCCM, append(append([]byte{idResponse}, identity(serialNumber, osmoMSC)...), identity(unitID, "0/0/0")...)...)
			sendGSUP(request)
		case header[2] != ipaOsmocom:
		case payload[1] == gsupInsertSubscriberData:
			sendGSUP(gsupInsertSubscriberData + 2)
		case payload[1] == request+2:
			return
		default:
			h.t.Fatalf("osmo-hlr answers %x", payload)
		}
	}
}

func TestOsmoHLRTellsEachStateOfASubscriber(t *testing.T) {
	h := startOsmoHLR(t)
	client, err := hlrclient.New(hlrclient.Config{
		Prefixes: []tel.Digits{"49172"}, OsmoHLR: &hlrclient.OsmoHLR{Control: h.host + ":4259", Trunks: map[string]string{osmoMSC: "msc"}},
	})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	expect := func(msisdn tel.Digits, want string) {
		t.Helper()
		answers := make(chan string, 1)
		client.HLR(msisdn).SendRoutingInfo(hlrclient.Request{MSISDN: msisdn}, func(r hlrclient.Routing, f *hlrclient.Failure) {
			if f != nil {
				answers <- fmt.Sprintf("cause %d: %s", f.Cause, f.Reason)
			} else {
				answers <- fmt.Sprintf("%s at %s", r.Subscriber.IMSI, r.Trunk)
			}
		})
		if got := <-answers; !strings.HasPrefix(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	expect("491729", "cause 1: osmo-hlr: No such subscriber")
	expect(osmoMSISDN, "cause 20: absent subscriber: notRegistered")
	h.asMSC(gsupUpdateLocation)
	expect(osmoMSISDN, osmoIMSI+" at msc")

	h.stop()
	expect(osmoMSISDN, "cause 41")
	h.start()
	expect(osmoMSISDN, osmoIMSI+" at msc")

	h.asMSC(gsupPurgeMS)
	expect(osmoMSISDN, "cause 20: absent subscriber: msPurged")
	h.vty("subscriber imsi " + osmoIMSI + " update network-access-mode ps")
	expect(osmoMSISDN, "cause 57")
}
