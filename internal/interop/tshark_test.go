//go:build interop

package interop

import (
	"bytes"
	"encoding/binary"
	"encoding/xml"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// exportedPDUs is the link type whose packets name their own dissector.
const exportedPDUs layers.LinkType = 252

// writeMessages returns the path of a capture with one packet for each message,
// which tshark hands to the named dissector, such as "tcap" or "m3ua".
func writeMessages(t *testing.T, dissector string, messages ...[]byte) string {
	t.Helper()
	const dissectorName, endOfOptions = 12, 0
	name := append([]byte(dissector), make([]byte, -len(dissector)&3)...)
	header := binary.BigEndian.AppendUint32(nil, dissectorName<<16|uint32(len(name)))
	header = binary.BigEndian.AppendUint32(append(header, name...), endOfOptions)

	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	if err := w.WriteFileHeader(1<<16, exportedPDUs); err != nil {
		t.Fatal(err)
	}
	for i, message := range messages {
		data := append(bytes.Clone(header), message...)
		info := gopacket.CaptureInfo{Timestamp: time.Unix(int64(i), 0), CaptureLength: len(data), Length: len(data)}
		if err := w.WritePacket(info, data); err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(t.TempDir(), dissector+".pcap")
	if err := os.WriteFile(path, file.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// dissection is a packet, protocol or field as tshark reads it.
type dissection struct {
	// Name is the display filter name, such as "camel.serviceKey".
	Name string `xml:"name,attr"`
	// Show is the value, Label the line that Wireshark displays, and Hex the octets.
	Show     string        `xml:"show,attr"`
	Label    string        `xml:"showname,attr"`
	Hex      string        `xml:"value,attr"`
	Children []*dissection `xml:",any"`
}

// runTshark returns what tshark prints of a capture, with its default settings and any further arguments.
func runTshark(t *testing.T, path string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "tshark", append([]string{"-n", "-r", path}, args...)...)
	cmd.Env = append(os.Environ(), "WIRESHARK_CONFIG_DIR="+t.TempDir())
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("tshark: %v\n%s", err, &stderr)
	}
	return string(out)
}

// dissect returns the packets of a capture as [runTshark] reads them.
func dissect(t *testing.T, path string, args ...string) []*dissection {
	t.Helper()
	out := runTshark(t, path, append([]string{"-T", "pdml"}, args...)...)
	var capture dissection
	if err := xml.Unmarshal([]byte(out), &capture); err != nil {
		t.Fatalf("tshark's output: %v", err)
	}
	return capture.Children
}

// all yields d and everything below it, in the order of the display.
func (d *dissection) all() iter.Seq[*dissection] {
	return func(yield func(*dissection) bool) { d.walk(yield) }
}

func (d *dissection) walk(yield func(*dissection) bool) bool {
	if !yield(d) {
		return false
	}
	for _, child := range d.Children {
		if !child.walk(yield) {
			return false
		}
	}
	return true
}

// values returns the value of every field with this name.
func (d *dissection) values(name string) []string {
	var values []string
	for field := range d.all() {
		if field.Name == name {
			values = append(values, field.Show)
		}
	}
	return values
}

// warnings returns every expert message, whatever its severity, and every mark
// of a malformed packet.
func (d *dissection) warnings() []string {
	var warnings []string
	for field := range d.all() {
		if field.Name == "_ws.expert" || field.Name == "_ws.malformed" {
			warnings = append(warnings, field.Label)
		}
	}
	return warnings
}
