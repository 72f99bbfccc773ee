//go:build interop

package interop

import (
	"fmt"
	"os"
	"strings"
	"testing"

	decoder "github.com/camelswitch/camelswitch/internal/dissect"
	"github.com/camelswitch/camelswitch/internal/testkit"
)

// Each capture is also read as Wireshark saves it, in pcapng.
func TestDecodeAgreesWithTshark(t *testing.T) {
	for name, field := range map[string]string{
		"camel.pcap": "camel.local", "camel2.pcap": "camel.local", "isup_load_generator.pcap": "isup.message_type",
	} {
		original, converted := testkit.Shared(t, "captures/"+name), t.TempDir()+"/converted.pcapng"
		want := runTshark(t, original, "-o", "camel.tcap.ssn:146,152,200", "-F", "pcapng", "-w", converted,
			"-P", "-T", "fields", "-e", "frame.number", "-e", "mtp3.opc", "-e", field)
		for _, path := range []string{original, converted} {
			if got := decodedCodes(t, path); got != want {
				t.Errorf("%s has\n%.500s\nbut tshark finds\n%.500s", path, got, want)
			}
		}
	}
}

// decodedCodes has a line for each message: its frame, its origin, and its ISUP type or operation codes.
func decodedCodes(t *testing.T, path string) string {
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var lines strings.Builder
	for p, err := range decoder.Read(file) {
		if err != nil || p.Malformed() {
			t.Fatal(err, p)
		}
		var codes []string
		if p.ISUP != nil {
			codes = append(codes, fmt.Sprint(uint8(p.ISUP.Type)))
		} else {
			for _, c := range p.TCAP.Components {
				codes = append(codes, fmt.Sprint(int32(c.Operation.Opcode())))
			}
		}
		fmt.Fprintf(&lines, "%d\t%d\t%s\n", p.Frame, p.Label.OPC, strings.Join(codes, ","))
	}
	return lines.String()
}
