package capture

import (
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/camelswitch/camelswitch/internal/wire/ipa"
	"github.com/camelswitch/camelswitch/trace"
)

// gsupPort is osmo-hlr's, which the proxy has in a capture so that Wireshark knows the protocol.
const gsupPort = 4222

// gsup returns the TCP segment of a message.
func (p *packetizer) gsup(e trace.Event) ([]gopacket.SerializableLayer, error) {
	frame, err := ipa.Frame{Stream: ipa.GSUP, Payload: e.Bytes[:min(len(e.Bytes), maxPayload)]}.Append(nil)
	if err != nil {
		return nil, err
	}
	e.Local = netip.AddrPortFrom(e.Local.Addr(), gsupPort)
	f := flowOf(&e, gsupPort)
	sent, received := p.sequenceOf(f), p.sequenceOf(flow{f.to, f.from})
	ip, tcp := f.ip(layers.IPProtocolTCP), &layers.TCP{
		SrcPort: layers.TCPPort(f.from.Port()), DstPort: layers.TCPPort(f.to.Port()),
		Seq: sent.tsn + 1, Ack: received.tsn + 1, ACK: true, PSH: true, Window: 0xffff,
	}
	sent.tsn += uint32(len(frame))
	return []gopacket.SerializableLayer{ip, tcp, gopacket.Payload(frame)}, tcp.SetNetworkLayerForChecksum(ip)
}
